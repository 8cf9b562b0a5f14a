import type { Span } from '../../plan/bin-grid.ts';
import type { Scan } from '../threshold/scan.ts';
import { GROUP_BINS } from '../threshold/thresholds.ts';

/** A signal that is being followed may rise this far over its recent highest before anything new is suspected. */
const HEADROOM = 1.5;

const SUSPECTS = new Uint16Array(65_536);

interface Seed extends Span {
  /** Its mean density. */
  level: number;
}

/**
 * The bins and groups of bins of a slice that stand out, strongest first: noise, and the known signals whose densities
 * have the prefix sums `known`, would hardly ever give so much.
 */
export function findSeeds({ busyBins, busyCount, sums, guard, thresholds }: Scan, known: Float64Array): Seed[] {
  const [ratios, noise, binCount] = [thresholds.openRatios, thresholds.floor.backgroundSums, sums.length - 1];
  const groupRatio = ratios.at(1) ?? Infinity;
  const seeds: Seed[] = [];
  let suspects = busyCount;
  for (let group = 0; group < ratios.length; group++) {
    const [bins, ratio] = [GROUP_BINS[group], ratios[group]];
    // A narrow group is tested only about the bins that stand out by as much as it would have to.
    const isNarrow = bins <= 4;
    const count = bins > binCount ? 0 : isNarrow ? suspects : Math.floor((2 * binCount) / bins) - 1;
    if (group === 0) suspects = 0;
    for (let k = 0; k < count; k++) {
      const from = isNarrow
        ? Math.max(0, Math.min(binCount - bins, (group === 0 ? busyBins : SUSPECTS)[k] - (bins >> 1)))
        : (k * bins) >> 1;
      const to = from + bins;
      const level = sums[to] - sums[from];
      const expected = guard * (noise[to] - noise[from]) + HEADROOM * (known[to] - known[from]);
      if (level > ratio * expected) seeds.push({ from, to, level: level / bins });
      if (group === 0 && level > groupRatio * expected) SUSPECTS[suspects++] = from;
    }
  }
  return seeds.length > 1 ? seeds.sort((a, b) => b.level - a.level) : seeds;
}
