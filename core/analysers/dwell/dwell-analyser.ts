import { Detector } from '../../detection/detector.ts';
import { Observer } from '../../emitters/observer.ts';
import { windowStartAt } from '../../plan/cell-grid.ts';
import { isoTimeAt } from '../../plan/cell.ts';
import type { CellSummary } from '../../plan/summary.ts';
import { ofLoop } from '../../statistics/figures.ts';
import { levelTraces } from '../../statistics/levels/bin-levels.ts';
import { LevelCounter } from '../../statistics/levels/level-counter.ts';
import { RunningOccupancy } from '../../statistics/totals.ts';
import { WindowStatistics } from '../../statistics/window-statistics.ts';
import type { Analyser, AnalysisContext, Loss } from '../analyser.ts';
import { QualityTally } from '../quality.ts';
import { DetailStatistics } from './detail-statistics.ts';
import { FrameMaker } from './frames.ts';
import { SliceJoiner } from './slices.ts';

/** The analysis of a receiver that stays on one frequency. */
export class DwellAnalyser implements Analyser {
  readonly #context: AnalysisContext;
  readonly #statistics: WindowStatistics;
  readonly #details: DetailStatistics;
  readonly #observer: Observer;
  readonly #detector: Detector;
  readonly #levels: LevelCounter;
  #frames: FrameMaker | null = null;
  readonly #slices: SliceJoiner;
  readonly #loopSeconds: number;
  #occupancy: RunningOccupancy;
  #tally = new QualityTally();
  #windowStartIndex = 0;
  #endIndex = 0;
  #resumedIndex = 0;

  constructor(context: AnalysisContext) {
    this.#context = context;
    this.#statistics = new WindowStatistics(context.plan);
    this.#loopSeconds = (context.loopSamples ?? Infinity) / context.plan.tuning.sampleRateHz;
    this.#occupancy = new RunningOccupancy(context.plan, this.#loopSeconds);
    this.#details = new DetailStatistics(context.plan);
    this.#observer = new Observer(context);
    this.#detector = new Detector(this.#observer.between(context));
    this.#levels = new LevelCounter(context.plan.fftSize);
    this.#slices = new SliceJoiner(context.plan, (slice) => {
      this.#observer.add(slice);
      this.#levels.add(slice);
      this.#detector.add(slice);
      this.#frames = context.listener.frame ? (this.#frames ?? new FrameMaker(context)) : null;
      this.#frames?.add(slice);
    });
  }

  add(summary: CellSummary): void {
    this.#tally.add(summary);
    this.#statistics.add(summary);
    this.#details.add(summary);
    this.#slices.add(summary);
    this.#advanceTo(summary.cell.startIndex + summary.cell.sampleCount);
  }

  /** A window that is lost whole yields no Measurement, so its loss is reported with the next one. */
  lose({ startIndex, sampleCount, certainty }: Loss): void {
    this.#slices.interrupt();
    const inThisWindow = Math.min(sampleCount, this.#windowStartIndex + this.#context.plan.windowSamples - startIndex);
    this.#tally.lose(inThisWindow, certainty);
    this.#advanceTo(startIndex + inThisWindow);
    this.#tally.lose(sampleCount - inThisWindow, certainty);
    this.#advanceTo(startIndex + sampleCount);
  }

  finish(): void {
    this.#slices.interrupt();
    this.#frames?.flush();
    this.#observer.report();
    this.#closeWindow();
    this.#detector.finish();
  }

  resume(index: number): void {
    this.#resumedIndex = index;
    this.#advanceTo(index);
  }

  resetTotals(): void {
    this.#statistics.resetTotals();
    this.#occupancy = new RunningOccupancy(this.#context.plan, this.#loopSeconds);
  }

  learnMask(seconds: number): void {
    this.#detector.learnMask(seconds);
  }

  #advanceTo(index: number): void {
    this.#endIndex = index;
    const windowStartIndex = windowStartAt(this.#context.plan, index);
    if (windowStartIndex === this.#windowStartIndex) return;
    this.#closeWindow();
    this.#windowStartIndex = windowStartIndex;
  }

  #closeWindow(): void {
    const tally = this.#tally;
    if (tally.samples === 0) return;
    this.#tally = new QualityTally();
    const { receiver, plan, origin, listener, loopSamples = Infinity } = this.#context;
    const { centerHz, sampleRateHz } = plan.tuning;
    const { statistics, totals, flags, figures } = this.#statistics.close();
    if (totals.samples > loopSamples) totals.flags.push('repeated-samples');
    const { figures: detected, flags: doubts, ...activity } = this.#detector.closeWindow();
    this.#occupancy.add(detected);
    const levels = this.#levels.close();
    const startIndex = Math.max(this.#windowStartIndex, this.#resumedIndex);
    const elapsedSeconds = startIndex / sampleRateHz;
    listener.window({
      plan,
      figures: ofLoop({ ...figures, ...detected, levels }, this.#loopSeconds),
      measurement: {
        receiver,
        start: isoTimeAt(origin, elapsedSeconds),
        offsetSeconds: origin.offsetSeconds + elapsedSeconds,
        durationSeconds: (this.#endIndex - startIndex) / sampleRateHz,
        samples: tally.samples,
        centerHz,
        sampleRateHz,
        unit: 'dBFS',
        confidence: plan.analysis.confidence,
        ...statistics,
        totals: { ...totals, ...this.#occupancy.estimate() },
        ...activity,
        bins: { ...activity.bins, levels: levelTraces(levels) },
        channels: this.#details.close(activity.channels),
        quality: tally.quality(this.#context, [...flags, ...doubts]),
      },
    });
  }
}
