import type { Scan } from '../threshold/scan.ts';
import type { Occupancy } from './occupancy.ts';

/** The time in which each of many things was missed, or would read otherwise under another reading of the floor. */
export class Doubt {
  readonly #occupancy: Occupancy;
  readonly #missedSeconds: Float64Array;

  constructor(occupancy: Occupancy) {
    this.#occupancy = occupancy;
    this.#missedSeconds = new Float64Array(occupancy.doubtfulSeconds.length);
  }

  /** `ratio` is its level over its threshold; NaN if that is fixed. It stands for a `share` of the thing. */
  add(index: number, ratio: number, isBusy: boolean, isMissed: boolean, scan: Scan, share = 1): void {
    const seconds = share * scan.durationSeconds;
    if (isMissed) this.#missedSeconds[index] += seconds;
    if (isBusy && (isMissed || ratio <= scan.high)) this.#occupancy.overstatedSeconds[index] += seconds;
    if (!isBusy && (isMissed || (scan.low < 1 && ratio > scan.low))) this.#occupancy.doubtfulSeconds[index] += seconds;
  }

  /** Starts afresh, and returns the share of the window in which the thing was missed. */
  close(index: number, windowSeconds: number): number {
    const missed = this.#missedSeconds[index] / windowSeconds;
    this.#missedSeconds[index] = 0;
    return missed > 1 - 1e-9 ? 1 : missed;
  }
}
