import { Arena, withScratch } from '../kernels/arena.ts';
import type { Statistics, StatisticsFlag } from '../model/statistics.ts';
import { addTraces, type Traces, unseenTraces } from '../model/traces.ts';
import type { Plan } from '../plan/cell.ts';
import type { CellSummary } from '../plan/summary.ts';
import { estimateApd } from './apd/apd.ts';
import { addBatch, batchOfCell, emptyBatch, peakOf } from './batches/batch.ts';
import { Batches } from './batches/batches.ts';
import { DriftWatch } from './drift/drift-watch.ts';
import type { ActivityFigures, Figures } from './figures.ts';
import { sumOf } from './intervals/batch-means.ts';
import { meanOver } from './intervals/mean.ts';
import { estimateCovariance } from './power/covariance.ts';
import { WindowSeries } from './power/window-series.ts';
import { estimateSpectrum } from './spectrum/spectrum.ts';
import { estimateTimeDomain } from './time-domain.ts';
import { type LevelTotals, RunningLevels } from './totals.ts';

export interface ClosedWindow {
  statistics: Omit<Statistics, 'totals'>;
  totals: LevelTotals;
  flags: StatisticsFlag[];
  figures: Omit<Figures, keyof ActivityFigures>;
}

/** Holds the 32 batches of a usual window, with their spectra and histograms, and what is read from them. */
const ARENA = { bytes: 2 * 2 ** 20, bytesPerBin: 32 * Float64Array.BYTES_PER_ELEMENT };

/** Gathers the cells of one window after another, in bounded memory, and makes every estimate from them. */
export class WindowStatistics {
  readonly #plan: Plan;
  readonly #batches = new Batches(emptyBatch, addBatch);
  readonly #arena: Arena;
  readonly #drift = new DriftWatch();
  #totals = new RunningLevels();
  readonly #series: WindowSeries;
  #traces: Traces;
  /** A segment lay wholly in the window and still none was summed, so the caller makes no spectrum. */
  #hadRoomForSegment = false;

  constructor(plan: Plan) {
    this.#plan = plan;
    this.#arena = new Arena(new ArrayBuffer(ARENA.bytes + ARENA.bytesPerBin * plan.fftSize));
    this.#series = new WindowSeries(plan);
    this.#traces = unseenTraces(plan.fftSize);
  }

  /** Cells come in the order of their samples. The summary is neither kept nor changed. */
  add(summary: Omit<CellSummary, 'slices' | 'channels'>): void {
    const { cell, spectrum, series } = summary;
    if (series === null || cell.sampleCount === 0) return;
    addBatch(this.#batches.next(cell.sampleCount), batchOfCell(summary, series), this.#arena);
    this.#series.add(cell, series);
    addTraces(this.#traces, spectrum.traces);
    const run = Math.min(cell.runOffset, cell.startIndex - cell.windowStartIndex) + cell.sampleCount;
    this.#hadRoomForSegment ||= run >= this.#plan.fftSize + this.#plan.strideSamples;
  }

  /** Ends the window, and is ready for the next. A window of no samples gives nulls. */
  close(): ClosedWindow {
    const plan = this.#plan;
    const { batches } = this.#batches;
    const seconds = sumOf(batches.map(({ samples }) => samples)) / plan.tuning.sampleRateHz;
    const { power, cyclic, periods, flags, error } = withScratch(() => estimateTimeDomain(batches, this.#series, plan));
    const { spectrum, mergeable, isThin } = estimateSpectrum(batches, this.#traces, plan);
    if (isThin && (spectrum.segments > 0 || !this.#hadRoomForSegment)) flags.push('few-samples');
    const { apd, mergeable: distribution } = estimateApd(batches, plan.analysis.confidence, seconds, {
      memory: this.#arena,
      fullSamples: Number.isFinite(plan.windowSamples) ? plan.windowSamples : undefined,
    });
    const levels = { power: meanOver(seconds, error), peak: peakOf(batches) };
    const figures = { ...levels, spectrum: spectrum.segments > 0 ? mergeable : null, apd: distribution };
    const covariance = estimateCovariance(batches, plan.tuning.sampleRateHz);
    if (this.#drift.drifts(figures.power)) flags.push('drifting');
    this.#totals.add(batches, this.#series.whole);

    this.#batches.clear();
    this.#arena.usedBytes = 0;
    this.#series.clear();
    this.#traces = unseenTraces(plan.fftSize);
    this.#hadRoomForSegment = false;
    const statistics = { power, spectrum, apd, covariance, cyclic, periods };
    return { statistics, totals: this.#totals.estimate(plan), flags: [...new Set(flags)], figures };
  }

  /** The totals, and the watch for drift, start again with the window that is open. */
  resetTotals(): void {
    this.#totals = new RunningLevels();
    this.#drift.clear();
  }
}
