import type { BinActivity } from '../../model/activity.ts';
import type { Estimate } from '../../model/estimate.ts';
import type { QualityFlag } from '../../model/flags.ts';
import { AS_NORMAL_FROM, normalCritical } from '../../statistics/intervals/distributions.ts';
import { UNKNOWN } from '../../statistics/intervals/intervals.ts';
import { type Mean, UNOBSERVED } from '../../statistics/intervals/mean.ts';
import { toDb } from '../../units.ts';
import { addScaled, medianOf } from '../floor/arrays.ts';
import type { Layout } from '../noise/layout.ts';
import type { Scan } from '../threshold/scan.ts';
import type { Thresholds } from '../threshold/thresholds.ts';
import { toTrace } from '../trace.ts';

/**
 * What weak signals, leakage and the guess under wide signals may put into the floor, as a share of it: 0.1 dB in an
 * empty band, and twice that in a full one. It does not shrink with more data.
 */
const METHOD_ERROR = 0.023;
/** The floor is uncertain if it moved by 1.5 dB in a window, or was in doubt for a twentieth of it. */
const MOVED = 1.4;
const DOUBTED_SHARE = 0.05;

interface FloorFigures {
  estimate: Estimate;
  mean: Mean;
  traces: Pick<BinActivity, 'floorDb' | 'thresholdDb'>;
  flags: QualityFlag[];
  resolutionSeconds: number | null;
}

/** The mean of the floor and of the threshold over a window. */
export class FloorMeter {
  readonly #layout: Layout;
  readonly #floor: Float32Array;
  readonly #threshold: Float32Array;
  /** Seconds, and seconds times the floor's height, that are not yet in those sums. */
  #pending = { thresholds: null as Thresholds | null, seconds: 0, heightSeconds: 0 };
  #window = newWindow();

  constructor(layout: Layout) {
    this.#layout = layout;
    this.#floor = new Float32Array(layout.grid.binCount);
    this.#threshold = new Float32Array(layout.grid.binCount);
  }

  /** `usual` are the thresholds to report, since those of a short last slice are higher. */
  add({ durationSeconds: seconds, height, low, high }: Scan, usual: Thresholds): void {
    if (usual !== this.#pending.thresholds) this.#sum(usual);
    this.#pending.seconds += seconds;
    this.#pending.heightSeconds += seconds * height;
    const window = this.#window;
    const level = height * usual.floor.median;
    window.longestSeconds = Math.max(window.longestSeconds, seconds);
    window.least = Math.min(window.least, level);
    window.most = Math.max(window.most, level);
    if (low === 1 && high === 1) return;
    window.doubtedSeconds += seconds;
    window.lowest = Math.min(window.lowest, low * level);
    window.highest = Math.max(window.highest, high * level);
  }

  close(): FloorFigures {
    this.#sum(null);
    const { seconds, variance, longestSeconds, doubtedSeconds, ...levels } = this.#window;
    this.#window = newWindow();
    if (seconds === 0)
      return {
        estimate: { ...UNKNOWN },
        mean: UNOBSERVED,
        traces: { floorDb: [], thresholdDb: [] },
        flags: [],
        resolutionSeconds: null,
      };
    const [floor, threshold] = [this.#floor, this.#threshold];
    const mean = medianOf(floor) / seconds;
    const traces = { floorDb: toTrace(floor, 1 / seconds), thresholdDb: toTrace(threshold, 1 / seconds) };
    floor.fill(0);
    threshold.fill(0);
    const critical = normalCritical(this.#layout.confidence);
    const reach = Math.exp(critical * Math.sqrt(variance / seconds));
    const isDoubted = doubtedSeconds > DOUBTED_SHARE * seconds;
    const isUncertain = isDoubted || levels.most > MOVED * levels.least;
    const low = (isUncertain ? Math.min(mean, levels.least, isDoubted ? levels.lowest : mean) : mean) / reach;
    const high = (isUncertain ? Math.max(mean, levels.most, isDoubted ? levels.highest : mean) : mean) * reach;
    return {
      estimate: { value: toDb(mean), low: toDb(low), high: toDb(high) },
      mean: {
        seconds,
        mean,
        standardError: (mean * Math.log(Math.max(high / mean, mean / low))) / critical,
        degreesOfFreedom: AS_NORMAL_FROM,
      },
      traces,
      flags: isUncertain ? ['floor-uncertain'] : [],
      resolutionSeconds: longestSeconds,
    };
  }

  #sum(next: Thresholds | null): void {
    const { thresholds, seconds, heightSeconds } = this.#pending;
    this.#pending = { thresholds: next, seconds: 0, heightSeconds: 0 };
    if (!thresholds) return;
    const { busy, floor, fixed } = thresholds;
    addScaled(this.#floor, floor.density, heightSeconds);
    addScaled(this.#threshold, busy, fixed === null ? heightSeconds : seconds);
    const covered = 1 - floor.noise.reduce((sum, { from, to }) => sum + to - from, 0) / busy.length;
    this.#window.seconds += seconds;
    // A median scatters by π/2 times the variance of a mean.
    this.#window.variance += seconds * (Math.PI / 2 / floor.shape + (METHOD_ERROR * (1 + covered)) ** 2);
  }
}

/** `least` and `most` bound the floor as it was read, and `lowest` and `highest` its other readings. */
function newWindow(): Record<
  'seconds' | 'variance' | 'longestSeconds' | 'doubtedSeconds' | 'least' | 'most' | 'lowest' | 'highest',
  number
> {
  return {
    seconds: 0,
    variance: 0,
    longestSeconds: 0,
    doubtedSeconds: 0,
    least: Infinity,
    most: 0,
    lowest: Infinity,
    highest: 0,
  };
}
