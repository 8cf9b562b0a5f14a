import type { BinActivity } from '../../model/activity.ts';
import type { Estimate } from '../../model/estimate.ts';
import { UNKNOWN } from '../../statistics/intervals/intervals.ts';
import type { Layout } from '../noise/layout.ts';
import { Occupancy } from './occupancy.ts';
import type { Scan } from '../threshold/scan.ts';
import { type Share, UNOBSERVED_SHARE } from '../../statistics/intervals/share.ts';

type BinShares = Pick<BinActivity, 'occupancy' | 'occupancyLow' | 'occupancyHigh'>;

/** The occupancy of each bin, and of the band as a whole. */
export class BinMeter {
  readonly #binCount: number;
  /** The band comes after the bins. */
  readonly #occupancy: Occupancy;

  constructor({ grid, confidence }: Layout) {
    this.#binCount = grid.binCount;
    this.#occupancy = new Occupancy(grid.binCount + 1, confidence);
  }

  add({ busyBins, busyCount, slice }: Scan): void {
    const seconds = slice.durationSeconds;
    const row = this.#occupancy.busy.next(seconds);
    for (let k = 0; k < busyCount; k++) row[busyBins[k]] += seconds;
    row[this.#binCount] += (seconds * busyCount) / this.#binCount;
  }

  close(): { band: [Estimate, Share]; shares: BinShares } {
    const shares: BinShares = { occupancy: [], occupancyLow: [], occupancyHigh: [] };
    let band: [Estimate, Share] = [{ ...UNKNOWN }, UNOBSERVED_SHARE];
    if (this.#occupancy.busy.slices === 0) return { band, shares };
    this.#occupancy.close((bin, share, mergeable) => {
      if (bin === this.#binCount) band = [share, mergeable];
      else {
        // Four places keep the JSON short, and bounds are rounded outwards.
        shares.occupancy.push(Math.round(1e4 * (share.value ?? 0)) / 1e4);
        shares.occupancyLow.push(Math.floor(1e4 * share.low) / 1e4);
        shares.occupancyHigh.push(Math.ceil(1e4 * share.high) / 1e4);
      }
    });
    return { band, shares };
  }
}
