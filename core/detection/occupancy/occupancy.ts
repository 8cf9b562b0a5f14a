import type { Estimate } from '../../model/estimate.ts';
import { normalCritical } from '../../statistics/intervals/distributions.ts';
import { BatchSums } from '../../statistics/batches/batch-sums.ts';
import { type Share, shareInterval } from '../../statistics/intervals/share.ts';
import { Steadiness } from '../../statistics/intervals/steadiness.ts';

/** How many windows are remembered, and how many of them are taken to be worth one independent one. */
const REMEMBERED_WINDOWS = 64;
const WINDOWS_PER_TRIAL = 4;

export interface Bounds {
  low: number;
  high: number;
}

/**
 * Busy time of many things, window by window. Traffic is correlated, so an interval counts independent trials, and the
 * scatter within the window tells how many those are. Spells longer than a window do not show in that scatter. So when
 * recent windows differ by more than the interval allows, it is stretched to hold their mean.
 */
export class Occupancy {
  /** Of busy seconds. */
  readonly busy: BatchSums;
  /** Time that was not counted as busy, but may have been. */
  readonly doubtfulSeconds: Float64Array;
  /** Time that was counted as busy, but may have been idle. */
  readonly overstatedSeconds: Float64Array;
  readonly #confidence: number;
  readonly #critical: number;
  readonly #means: Float32Array;
  readonly #variances: Float32Array;
  readonly #steadiness: Steadiness;
  #windows = 0;

  constructor(width: number, confidence: number) {
    this.busy = new BatchSums(width);
    this.doubtfulSeconds = new Float64Array(width);
    this.overstatedSeconds = new Float64Array(width);
    this.#confidence = confidence;
    this.#critical = normalCritical(confidence);
    this.#means = new Float32Array(width);
    this.#variances = new Float32Array(width);
    this.#steadiness = new Steadiness(width);
  }

  /** Reports each one's share of a window that has at least one slice, and starts the next. */
  close(report: (index: number, estimate: Estimate & Bounds, share: Share) => void): void {
    const { busy, doubtfulSeconds, overstatedSeconds } = this;
    const { seconds } = busy;
    const [means, variances, meanOf] = [this.#means, this.#variances, busy.means()];
    const weight = 1 / Math.min(++this.#windows, REMEMBERED_WINDOWS);
    for (let index = 0; index < means.length; index++) {
      const { mean, standardError, degreesOfFreedom } = meanOf(index);
      const doubtful = doubtfulSeconds[index] / seconds;
      const overstated = overstatedSeconds[index] / seconds;
      const share = { seconds, mean, standardError, degreesOfFreedom, doubtful, overstated };
      const steadyTrials = this.#steadiness.trialsAfter(index, share.mean, busy);
      const estimate = shareInterval(share, this.#confidence, busy.slices, steadyTrials);
      const change = estimate.value - means[index];
      means[index] += weight * change;
      variances[index] = (1 - weight) * (variances[index] + weight * change * change);
      if (2 * this.#critical * Math.sqrt(variances[index]) > estimate.high - estimate.low) {
        const recent = this.recent(index);
        estimate.low = Math.min(estimate.low, recent.low);
        estimate.high = Math.max(estimate.high, recent.high);
        share.standardError = Math.max(share.standardError, Math.sqrt(variances[index]));
      }
      report(index, estimate, share);
    }
    busy.clear();
    doubtfulSeconds.fill(0);
    overstatedSeconds.fill(0);
  }

  /** Bounds on the mean share over recent windows. */
  recent(index: number): Bounds {
    const trials = Math.max(1, Math.min(this.#windows, REMEMBERED_WINDOWS) / WINDOWS_PER_TRIAL);
    const reach = this.#critical * Math.sqrt(this.#variances[index] / trials);
    return { low: Math.max(0, this.#means[index] - reach), high: Math.min(1, this.#means[index] + reach) };
  }
}
