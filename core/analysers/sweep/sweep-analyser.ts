import { Detector } from '../../detection/detector.ts';
import { Observer } from '../../emitters/observer.ts';
import type { SweepRange } from '../../model/radio-settings.ts';
import { mapTraces, SPECTRUM_TRACES } from '../../model/traces.ts';
import type { Grid } from '../../plan/bin-grid.ts';
import { type Hop, isoTimeAt } from '../../plan/cell.ts';
import type { LoggedPass } from '../../plan/logged-pass.ts';
import { unitOf } from '../../plan/plan.ts';
import type { CellSummary } from '../../plan/summary.ts';
import { sweepGrid } from '../../plan/sweep-grid.ts';
import { DriftWatch } from '../../statistics/drift/drift-watch.ts';
import { emptyStatistics } from '../../statistics/empty.ts';
import { ofLoop } from '../../statistics/figures.ts';
import { levelTraces } from '../../statistics/levels/bin-levels.ts';
import { LevelCounter } from '../../statistics/levels/level-counter.ts';
import type { Analyser, AnalysisContext, Loss } from '../analyser.ts';
import { QualityTally } from '../quality.ts';
import { ENOUGH_PASSES, PassAverage } from './pass-average.ts';
import { levelled, withRipple } from './ripple.ts';
import { type Pass, Stitcher } from './stitcher.ts';
import { SweepFrames } from './sweep-frames.ts';

interface OpenWindow {
  average: PassAverage;
  startSeconds: number;
  endSeconds: number;
  /** The time that its passes stand for, which leaves out the pauses of a log. */
  seconds: number;
  observedSeconds: number;
  hops: number;
}

/** The analysis of a receiver that sweeps. A window is as many whole passes as it takes to fill `windowSeconds`. */
export class SweepAnalyser implements Analyser {
  readonly #context: AnalysisContext;
  readonly #range: SweepRange;
  readonly #grid: Grid;
  readonly #stitcher: Stitcher;
  readonly #observer: Observer;
  readonly #detector: Detector;
  readonly #levels: LevelCounter;
  #frames: SweepFrames | null = null;
  readonly #drift = new DriftWatch();
  #tally = new QualityTally();
  #window: OpenWindow | null = null;
  /** The first and the latest hop of the open pass. */
  #hops: { first: Hop; last: Hop } | null = null;
  /** Losses since the latest hop. Only the next hop tells which pass they belong to. */
  #losses: Pick<Loss, 'sampleCount' | 'certainty'>[] = [];
  #lostSamples = { open: 0, previous: -1 };
  #loopSeconds = Infinity;

  constructor(context: AnalysisContext) {
    const { sweep } = context.plan.tuning;
    if (!sweep) throw new RangeError('A SweepAnalyser needs a plan that sweeps.');
    this.#context = context;
    this.#range = sweep;
    this.#grid = sweepGrid(sweep);
    this.#stitcher = new Stitcher(context.plan, this.#grid);
    this.#observer = new Observer(context, this.#grid);
    this.#levels = new LevelCounter(this.#grid.binCount);
    this.#detector = new Detector(this.#observer.between(context), this.#grid);
  }

  add(summary: CellSummary): void {
    const { hop } = summary.cell;
    if (!hop) throw new RangeError('In a sweep, every cell is a hop.');
    if (this.#hops && this.#hops.first.sweep !== hop.sweep) {
      this.#countLosses((hop.place ?? 0) * summary.cell.sampleCount);
      const pass = this.#stitcher.close();
      if (pass) this.#addPass(pass, this.#hops.first.elapsedSeconds, hop.elapsedSeconds);
      this.#hops = null;
    }
    this.#countLosses();
    this.#hops = { first: this.#hops?.first ?? hop, last: hop };
    this.#tally.add(summary);
    this.#stitcher.add(hop, summary.spectrum);
  }

  addLogged(logged: LoggedPass): void {
    const { density, hops, elapsedSeconds, durationSeconds, afterGap, loopSeconds = Infinity } = logged;
    const { log, analysis } = this.#context.plan;
    const segments = log?.averages ?? 1;
    if (afterGap && analysis.windowSeconds !== null) this.#closeWindow();
    this.#tally.addLogged(logged);
    this.#loopSeconds = loopSeconds;
    const pass = {
      density,
      traces: mapTraces(SPECTRUM_TRACES, () => density),
      averages: density.map((level) => (Number.isNaN(level) ? NaN : segments)),
      segments,
      hops,
      // A periodogram lasts as long as one cycle of its bins' width.
      observedSeconds: segments / this.#grid.stepHz,
      isComplete: !density.includes(NaN),
    };
    this.#addPass(pass, elapsedSeconds, elapsedSeconds + durationSeconds, afterGap);
  }

  lose({ sampleCount, certainty }: Loss): void {
    this.#losses.push({ sampleCount, certainty });
  }

  /** Charges the waiting losses to the open pass, but for the last `leftSamples` of them. */
  #countLosses(leftSamples = 0): void {
    let dueSamples = this.#losses.reduce((sum, { sampleCount }) => sum + sampleCount, -leftSamples);
    this.#losses = this.#losses.filter((loss) => {
      const sampleCount = Math.min(loss.sampleCount, dueSamples);
      if (sampleCount <= 0) return true;
      this.#tally.lose(sampleCount, loss.certainty);
      this.#lostSamples.open += sampleCount;
      dueSamples -= sampleCount;
      return (loss.sampleCount -= sampleCount) > 0;
    });
  }

  /** A pass that was cut short is left out. */
  finish(): void {
    this.#countLosses();
    const pass = this.#stitcher.close();
    if (pass?.isComplete && pass.hops > 1 && this.#hops) {
      const [startSeconds, lastSeconds] = [this.#hops.first.elapsedSeconds, this.#hops.last.elapsedSeconds];
      this.#addPass(pass, startSeconds, lastSeconds + (lastSeconds - startSeconds) / (pass.hops - 1));
    }
    this.#observer.report();
    this.#closeWindow();
    this.#detector.finish();
  }

  resume(): void {
    this.#hops = null;
    this.#tally = new QualityTally();
    this.#lostSamples = { open: 0, previous: -1 };
  }

  resetTotals(): void {
    // A sweep keeps no totals.
  }

  learnMask(seconds: number): void {
    this.#detector.learnMask(seconds);
  }

  #addPass(pass: Pass, startSeconds: number, endSeconds: number, afterPause = false): void {
    const { density, segments } = pass;
    const durationSeconds = endSeconds - startSeconds;
    // A hop that is lost in every pass is a hole in the range, and no gap in time for the rest of it.
    const { open, previous } = this.#lostSamples;
    const slice = {
      density,
      segments,
      elapsedSeconds: startSeconds,
      durationSeconds,
      afterGap: afterPause || open > previous,
    };
    this.#lostSamples = { open: 0, previous: open };
    this.#observer.add(slice);
    this.#levels.add(slice);
    this.#detector.add(levelled(slice, this.#context.plan));
    this.#frames = this.#context.listener.frame ? (this.#frames ?? new SweepFrames(this.#context, this.#grid)) : null;
    this.#frames?.add(slice);

    this.#window ??= {
      average: new PassAverage(this.#grid, { hasHoles: this.#context.plan.log !== undefined }),
      startSeconds,
      endSeconds,
      seconds: 0,
      observedSeconds: 0,
      hops: 0,
    };
    const window = this.#window;
    window.average.add(pass);
    window.endSeconds = endSeconds;
    window.seconds += durationSeconds;
    window.observedSeconds += pass.observedSeconds;
    window.hops = Math.max(window.hops, pass.hops);
    if (endSeconds - window.startSeconds >= (this.#context.plan.analysis.windowSeconds ?? Infinity))
      this.#closeWindow();
  }

  #closeWindow(): void {
    const [window, tally] = [this.#window, this.#tally];
    if (!window) return;
    this.#window = null;
    this.#tally = new QualityTally();
    const { receiver, plan, origin, listener } = this.#context;
    const { confidence } = plan.analysis;
    const { average, startSeconds, seconds } = window;
    const durationSeconds = window.endSeconds - startSeconds;
    const { spectrum, power, figures } = average.close(seconds, confidence);
    const { figures: detected, flags, ...activity } = this.#detector.closeWindow();
    if (average.passes < ENOUGH_PASSES) flags.unshift('few-sweeps');
    if (this.#drift.drifts(figures.power)) flags.push('drifting');
    if (seconds > this.#loopSeconds) flags.push('repeated-samples');
    const levels = this.#levels.close();
    const empty = emptyStatistics();
    listener.window({
      plan,
      figures: ofLoop({ ...figures, ...detected, levels, peak: 0, apd: null }, this.#loopSeconds),
      measurement: {
        receiver,
        start: isoTimeAt(origin, startSeconds),
        offsetSeconds: origin.offsetSeconds + startSeconds,
        durationSeconds,
        samples: tally.samples,
        centerHz: plan.tuning.centerHz,
        sampleRateHz: plan.tuning.sampleRateHz,
        unit: unitOf(plan),
        confidence,
        ...empty,
        power: { ...empty.power, dense: power },
        spectrum,
        ...activity,
        bins: { ...withRipple(activity.bins, plan), levels: levelTraces(levels) },
        sweep: {
          lowHz: this.#range.lowHz,
          highHz: this.#range.highHz,
          sweeps: average.passes,
          hops: window.hops,
          revisitSeconds: seconds / average.passes,
          observedFraction: Math.min(1, window.observedSeconds / durationSeconds),
        },
        quality: tally.quality(this.#context, flags),
      },
    });
  }
}
