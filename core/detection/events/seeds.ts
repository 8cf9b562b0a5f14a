import type { Span } from '../../plan/bin-grid.ts';
import type { Scan } from '../threshold/scan.ts';
import { GROUP_BINS } from '../threshold/thresholds.ts';

/** A signal that is being followed may rise this far over its recent highest before anything new is suspected. */
const HEADROOM = 1.5;

export interface Seed extends Span {
  /** Its mean density. */
  level: number;
}

/** Whether noise, and the known signals whose densities have the prefix sums `known`, would hardly ever give so much. */
function standsOut(scan: Scan, known: Float64Array, from: number, to: number, ratio: number): boolean {
  const noise = scan.thresholds.floor.backgroundSums;
  const expected = scan.guard * (noise[to] - noise[from]) + HEADROOM * (known[to] - known[from]);
  return scan.sums[to] - scan.sums[from] > ratio * expected;
}

/** The bins and groups of bins of a slice that stand out, strongest first. */
export function findSeeds(scan: Scan, known: Float64Array): Seed[] {
  const { busyBins, busyCount, density } = scan;
  const { openRatios } = scan.thresholds;
  const seeds: Seed[] = [];
  for (let group = 0; group < openRatios.length; group++) {
    const bins = GROUP_BINS[group];
    // A narrow group cannot stand out unless a bin of it is busy.
    const count = bins <= 4 ? busyCount : (2 * density.length) / bins - 1;
    for (let k = 0; k < count && bins <= density.length; k++) {
      const from = Math.max(
        0,
        Math.min(density.length - bins, bins <= 4 ? busyBins[k] - (bins >> 1) : (k * bins) >> 1),
      );
      const to = from + bins;
      if (standsOut(scan, known, from, to, openRatios[group]))
        seeds.push({ from, to, level: scan.levelIn({ from, to }) / bins });
    }
  }
  return seeds.length > 1 ? seeds.sort((a, b) => b.level - a.level) : seeds;
}
