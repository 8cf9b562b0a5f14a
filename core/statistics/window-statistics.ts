import type { Plan } from '../plan/cell.ts';
import type { CellSummary, PowerHistogram } from '../plan/summary.ts';
import type { Statistics, StatisticsFlag, Totals } from '../model/statistics.ts';
import { toDb } from '../units.ts';
import { estimateApd } from './apd/apd.ts';
import { addBatch, addLevelBatch, batchOfCell, emptyBatch, emptyLevelBatch, peakOf } from './batches/batch.ts';
import { BatchStore } from './batches/batch-store.ts';
import { sumOf } from './intervals/batching.ts';
import { estimateCovariance } from './power/covariance.ts';
import { estimateToDb, powerInterval } from './intervals/intervals.ts';
import { estimateSpectrum } from './spectrum/spectrum.ts';
import { estimateTimeDomain, flagsOf, meanError } from './time-domain.ts';
import { WindowSeries } from './power/window-series.ts';

export interface ClosedWindow {
  statistics: Statistics;
  flags: StatisticsFlag[];
  histogram: PowerHistogram;
}

/** Gathers the cells of one window after another, in bounded memory, and makes every estimate from them. */
export class WindowStatistics {
  readonly #plan: Plan;
  readonly #batches = new BatchStore(emptyBatch, addBatch);
  readonly #totals = new BatchStore(emptyLevelBatch, addLevelBatch);
  readonly #series: WindowSeries;
  readonly #maxDensity: Float32Array;
  /** A segment lay wholly in the window and still none was summed, so the caller makes no spectrum. */
  #hadRoomForSegment = false;

  constructor(plan: Plan) {
    this.#plan = plan;
    this.#series = new WindowSeries(plan);
    this.#maxDensity = new Float32Array(plan.fftSize);
  }

  /** Cells come in the order of their samples. The summary is neither kept nor changed. */
  add(summary: Omit<CellSummary, 'rows' | 'channels'>): void {
    const { cell, spectrum, series } = summary;
    if (series === null || cell.sampleCount === 0) return;
    addBatch(this.#batches.next(cell.sampleCount), batchOfCell(summary, series));
    this.#series.add(cell, series);
    const maxDensity = this.#maxDensity;
    for (let bin = 0; bin < spectrum.max.length; bin++) {
      if (spectrum.max[bin] > maxDensity[bin]) maxDensity[bin] = spectrum.max[bin];
    }
    const run = Math.min(cell.runOffset, cell.startIndex - cell.windowStartIndex) + cell.sampleCount;
    this.#hadRoomForSegment ||= run >= this.#plan.fftSize + this.#plan.strideSamples;
  }

  /** Ends the window, and is ready for the next. A window of no samples gives nulls. */
  close(): ClosedWindow {
    const plan = this.#plan;
    const { batches } = this.#batches;
    const { power, cyclic, flags } = estimateTimeDomain(batches, this.#series, plan);
    const { spectrum, isThin } = estimateSpectrum(batches, this.#maxDensity, plan);
    if (isThin && (spectrum.segments > 0 || !this.#hadRoomForSegment)) flags.push('few-samples');
    const { apd, histogram } = estimateApd(batches, plan.analysis.confidence);
    const covariance = estimateCovariance(batches, plan.tuning.sampleRateHz);
    for (const batch of batches) addLevelBatch(this.#totals.next(batch.samples), batch);

    this.#batches.clear();
    this.#series.clear();
    this.#maxDensity.fill(0);
    this.#hadRoomForSegment = false;
    const statistics = { power, spectrum, apd, covariance, cyclic, totals: this.#estimateTotals() };
    return { statistics, flags: [...new Set(flags)], histogram };
  }

  /** The totals start again with the window that is open. */
  resetTotals(): void {
    this.#totals.clear();
  }

  #estimateTotals(): Totals {
    const { analysis, tuning } = this.#plan;
    const { batches } = this.#totals;
    const samples = sumOf(batches.map((batch) => batch.samples));
    const error = meanError(batches);
    return {
      observedSeconds: samples / tuning.sampleRateHz,
      samples,
      power: estimateToDb(powerInterval(error, analysis.confidence)),
      peakDb: toDb(peakOf(batches)),
      apd: estimateApd(batches, analysis.confidence).apd,
      flags: flagsOf(error),
    };
  }
}
