import type { BinActivity } from '../../model/activity.ts';
import type { Estimate } from '../../model/estimate.ts';
import { UNKNOWN } from '../../statistics/intervals/intervals.ts';
import type { Layout } from '../noise/layout.ts';
import { Doubt } from './doubt.ts';
import { Occupancy } from './occupancy.ts';
import type { Scan } from '../threshold/scan.ts';
import { type Share, UNOBSERVED_SHARE } from '../../statistics/intervals/share.ts';

type BinShares = Pick<BinActivity, 'occupancy' | 'occupancyLow' | 'occupancyHigh'>;

/** The occupancy of each bin, and of the band as a whole. */
export class BinMeter {
  readonly #binCount: number;
  /** The band comes after the bins. */
  readonly #occupancy: Occupancy;
  readonly #doubt: Doubt;
  /** Counts the slices that are no impulses, and holds for each bin the last of them in which it was busy. */
  #slice = 1;
  readonly #lastBusy: Float64Array;

  constructor({ grid, confidence }: Layout) {
    this.#binCount = grid.binCount;
    this.#occupancy = new Occupancy(grid.binCount + 1, confidence);
    this.#doubt = new Doubt(this.#occupancy);
    this.#lastBusy = new Float64Array(grid.binCount);
  }

  add(scan: Scan): void {
    const { busyBins, busyCount, density, durationSeconds: seconds, isImpulse, missed } = scan;
    const { busy, fixed } = scan.thresholds;
    const [binCount, lastBusy] = [this.#binCount, this.#lastBusy];
    const row = this.#occupancy.busy.next(seconds);
    const slice = isImpulse ? this.#slice : ++this.#slice;
    const guard = fixed === null ? scan.guard : scan.guard / scan.height;
    let count = 0;
    for (let k = 0; k < busyCount; k++) {
      const bin = busyBins[k];
      // An impulse leaves an idle bin idle.
      if (!isImpulse) lastBusy[bin] = slice;
      else if (lastBusy[bin] !== slice && density[bin] <= guard * busy[bin]) continue;
      row[bin] += seconds;
      count++;
    }
    row[binCount] += (seconds * count) / binCount;
    if (!scan.isInDoubt) return;
    for (let bin = 0; bin < binCount; bin++) {
      const ratio = fixed === null ? density[bin] / (scan.height * busy[bin]) : NaN;
      this.#doubt.add(bin, ratio, lastBusy[bin] === slice, missed?.[bin] === 1, scan);
      this.#doubt.add(binCount, ratio, lastBusy[bin] === slice, missed?.[bin] === 1, scan, 1 / binCount);
    }
  }

  close(): { band: [Estimate, Share]; shares: BinShares } {
    const shares: BinShares = { occupancy: [], occupancyLow: [], occupancyHigh: [] };
    let band: [Estimate, Share] = [{ ...UNKNOWN }, UNOBSERVED_SHARE];
    if (this.#occupancy.busy.slices === 0) return { band, shares };
    this.#occupancy.close((bin, share, mergeable) => {
      const isSeen = this.#doubt.close(bin, mergeable.seconds) < 1;
      if (bin === this.#binCount) band = [share, mergeable];
      else {
        // Four places keep the JSON short, and bounds are rounded outwards.
        shares.occupancy.push(isSeen ? Math.round(1e4 * (share.value ?? 0)) / 1e4 : null);
        shares.occupancyLow.push(Math.floor(1e4 * share.low) / 1e4);
        shares.occupancyHigh.push(Math.ceil(1e4 * share.high) / 1e4);
      }
    });
    return { band, shares };
  }
}
