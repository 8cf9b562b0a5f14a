import type { Estimate } from '../../model/estimate.ts';
import { normalCritical } from '../../statistics/intervals/distributions.ts';
import { effectiveTrials, proportionInterval } from '../../statistics/intervals/intervals.ts';
import { Batches } from './batches.ts';

/** How many windows are remembered, and how many of them are taken to be worth one independent one. */
const REMEMBERED_WINDOWS = 64;
const WINDOWS_PER_TRIAL = 4;
/** What never changed in a window is taken to have been tried this many times; in a long one, this often. */
const STEADY_TRIALS = 32;
const STEADY_TRIAL_SECONDS = 10;
const ENOUGH_BATCHES = 16;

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
  /** Add busy seconds to its row. */
  readonly batches: Batches;
  readonly #confidence: number;
  readonly #critical: number;
  readonly #means: Float32Array;
  readonly #variances: Float32Array;
  #windows = 0;

  constructor(width: number, confidence: number) {
    this.batches = new Batches(width);
    this.#confidence = confidence;
    this.#critical = normalCritical(confidence);
    this.#means = new Float32Array(width);
    this.#variances = new Float32Array(width);
  }

  /** Reports each one's share of a window that has at least one look, and starts the next. */
  close(report: (index: number, share: Estimate & Bounds) => void): void {
    const { batches } = this;
    const [confidence, means, variances] = [this.#confidence, this.#means, this.#variances];
    const [totals, errorOf] = [batches.totals(), batches.errors()];
    const steadyTrials = Math.min(batches.looks, Math.max(STEADY_TRIALS, batches.seconds / STEADY_TRIAL_SECONDS));
    const unseen = proportionInterval(0, steadyTrials, confidence).high ?? 1;
    const weight = 1 / Math.min(++this.#windows, REMEMBERED_WINDOWS);
    for (let index = 0; index < totals.length; index++) {
      const value = withinUnit(totals[index] / batches.seconds);
      const share = { value, low: Math.min(value, 1 - unseen), high: Math.max(value, unseen) };
      if (value > 0 && value < 1) {
        const error = errorOf(index);
        const trials = Math.min(effectiveTrials(error, confidence), batches.looks);
        const { low, high } = proportionInterval(value, trials, confidence);
        // One short spell tells no more of the long ones that were missed than none does.
        if (!error.lopsided && batches.count >= ENOUGH_BATCHES) share.low = share.high = value;
        share.low = Math.min(share.low, low ?? 0);
        share.high = Math.max(share.high, high ?? 1);
      }
      const change = value - means[index];
      means[index] += weight * change;
      variances[index] = (1 - weight) * (variances[index] + weight * change * change);
      if (2 * this.#critical * Math.sqrt(variances[index]) > share.high - share.low) {
        const recent = this.recent(index);
        share.low = Math.min(share.low, recent.low);
        share.high = Math.max(share.high, recent.high);
      }
      report(index, share);
    }
    batches.reset();
  }

  /** Bounds on the mean share over recent windows. */
  recent(index: number): Bounds {
    const trials = Math.max(1, Math.min(this.#windows, REMEMBERED_WINDOWS) / WINDOWS_PER_TRIAL);
    const reach = this.#critical * Math.sqrt(this.#variances[index] / trials);
    return { low: Math.max(0, this.#means[index] - reach), high: Math.min(1, this.#means[index] + reach) };
  }
}

/** Sums of seconds are rounded, and what was always busy must read exactly 1. */
function withinUnit(share: number): number {
  return share > 1 - 1e-9 ? 1 : Math.max(0, share);
}
