import type { Share } from '../../statistics/intervals/share.ts';
import type { Scan } from '../threshold/scan.ts';
import type { Bounds, Occupancy } from './occupancy.ts';

/** The time in which each of many things was missed, or would read otherwise under another reading of the floor. */
export class Doubt {
  readonly #occupancy: Occupancy;
  /** Counted as busy, but perhaps idle. The estimator keeps the opposite. */
  readonly #overstatedSeconds: Float64Array;
  readonly #missedSeconds: Float64Array;

  constructor(occupancy: Occupancy) {
    this.#occupancy = occupancy;
    this.#overstatedSeconds = new Float64Array(occupancy.doubtfulSeconds.length);
    this.#missedSeconds = new Float64Array(occupancy.doubtfulSeconds.length);
  }

  /** `ratio` is its level over its threshold; NaN if that is fixed. It stands for a `share` of the thing. */
  add(index: number, ratio: number, isBusy: boolean, isMissed: boolean, scan: Scan, share = 1): void {
    const seconds = share * scan.durationSeconds;
    if (isMissed) this.#missedSeconds[index] += seconds;
    if (isBusy && (isMissed || ratio <= scan.high)) this.#overstatedSeconds[index] += seconds;
    if (!isBusy && (isMissed || (scan.low < 1 && ratio > scan.low))) this.#occupancy.doubtfulSeconds[index] += seconds;
  }

  /** Lowers the lower bound, starts afresh, and returns the share of the window in which the thing was missed. */
  close(index: number, bounds: Bounds, share: Share): number {
    const [overstated, missed] = [
      this.#overstatedSeconds[index] / share.seconds,
      this.#missedSeconds[index] / share.seconds,
    ];
    bounds.low = Math.max(0, bounds.low - overstated);
    if (overstated > 0) share.standardError = Math.max(share.standardError || 0, overstated / 2);
    this.#overstatedSeconds[index] = this.#missedSeconds[index] = 0;
    return missed > 1 - 1e-9 ? 1 : missed;
  }
}
