import type { Totals } from '../model/statistics.ts';
import type { Plan } from '../plan/cell.ts';
import { toDb } from '../units.ts';
import { estimateApd } from './apd/apd.ts';
import { BatchSums } from './batches/batch-sums.ts';
import { addLevelBatch, emptyLevelBatch, type LevelBatch, peakOf } from './batches/batch.ts';
import { Batches } from './batches/batches.ts';
import { AllanDeviation } from './drift/allan.ts';
import type { ActivityFigures } from './figures.ts';
import { sumOf } from './intervals/batch-means.ts';
import { estimateToDb, powerInterval, UNKNOWN } from './intervals/intervals.ts';
import { mergeShares, type Share, shareInterval } from './intervals/share.ts';
import type { PowerSeries } from './power/power-series.ts';
import { flagsOf, meanError } from './time-domain.ts';

export type LevelTotals = Omit<Totals, 'bandOccupancy' | 'channels'>;

/** Until there are this many windows, their scatter says too little, and their own errors are merged. */
const ENOUGH_WINDOWS = 8;

/** Power, its APD and its stability over all windows so far. */
export class RunningLevels {
  readonly #batches = new Batches(emptyLevelBatch, addLevelBatch);
  readonly #allan = new AllanDeviation();

  add(batches: readonly LevelBatch[], series: PowerSeries): void {
    for (const batch of batches) addLevelBatch(this.#batches.next(batch.samples), batch);
    this.#allan.add(series);
  }

  estimate({ analysis: { confidence }, tuning: { sampleRateHz } }: Plan): LevelTotals {
    const { batches } = this.#batches;
    const samples = sumOf(batches.map((batch) => batch.samples));
    const error = meanError(batches);
    const stability = this.#allan.estimate(error.mean, sampleRateHz, confidence);
    return {
      observedSeconds: samples / sampleRateHz,
      samples,
      power: estimateToDb(powerInterval(error, confidence)),
      peakDb: toDb(peakOf(batches)),
      apd: estimateApd(batches, confidence, samples / sampleRateHz).apd,
      stability,
      flags: [...flagsOf(error), ...(stability.limit ? ['drifting'] : [])],
    };
  }
}

/** The occupancy of the band and of each channel over all windows so far. */
export class RunningOccupancy {
  readonly #plan: Plan;
  readonly #loopSeconds: number;
  /** Of busy seconds. The band comes after the channels. */
  readonly #busy: BatchSums;
  readonly #doubtfulSeconds: Float64Array;
  readonly #overstatedSeconds: Float64Array;
  readonly #firstWindows: Share[][] = [];
  #latest: Share[] = [];

  /** A recording that is looped tells nothing new after `loopSeconds`. */
  constructor(plan: Plan, loopSeconds: number) {
    this.#plan = plan;
    this.#loopSeconds = loopSeconds;
    this.#busy = new BatchSums(plan.detection.channels.length + 1);
    this.#doubtfulSeconds = new Float64Array(plan.detection.channels.length + 1);
    this.#overstatedSeconds = this.#doubtfulSeconds.slice();
  }

  add({ bandOccupancy, channels }: ActivityFigures): void {
    const { seconds } = bandOccupancy;
    if (seconds === 0) return;
    this.#latest = [...channels.map(({ occupancy }) => occupancy), bandOccupancy];
    if (this.#firstWindows.length < ENOUGH_WINDOWS) this.#firstWindows.push(this.#latest);
    const busySeconds = this.#busy.next(seconds);
    this.#latest.forEach(({ mean, doubtful, overstated }, k) => {
      busySeconds[k] += mean * seconds;
      this.#doubtfulSeconds[k] += doubtful * seconds;
      this.#overstatedSeconds[k] += overstated * seconds;
    });
  }

  estimate(): Pick<Totals, 'bandOccupancy' | 'channels'> {
    const { analysis, detection, tuning, sliceSegments, strideSamples } = this.#plan;
    const { seconds, slices: windows } = this.#busy;
    const meanOf = this.#busy.means();
    const newSeconds = Math.min(seconds, this.#loopSeconds);
    const slices = (newSeconds * tuning.sampleRateHz) / (sliceSegments * strideSamples);
    const estimateAt = (k: number): Totals['bandOccupancy'] => {
      if (!this.#latest.at(k)?.seconds) return { ...UNKNOWN };
      const [doubtful, overstated] = [this.#doubtfulSeconds[k] / seconds, this.#overstatedSeconds[k] / seconds];
      const share =
        windows < ENOUGH_WINDOWS
          ? mergeShares(this.#firstWindows.map((shares) => shares[k]))
          : { ...meanOf(k), doubtful, overstated };
      return shareInterval({ ...share, seconds: newSeconds }, analysis.confidence, slices);
    };
    return {
      bandOccupancy: estimateAt(detection.channels.length),
      channels: detection.channels.map(({ name }, k) => ({ name, occupancy: estimateAt(k) })),
    };
  }
}
