import type { Clues } from '../../core/listening/guess-mode.ts';
import { fromDb } from '../../core/units.ts';
import { highestPeak, type Bins } from '../plots/bins.ts';
import type { Range } from '../plots/range.ts';

/** A signal reaches as far as it stays this much over the floor, and within this much of its peak. */
const OVER_FLOOR_DB = 4;
const UNDER_PEAK_DB = 20;
/** The taper alone makes a carrier this many bins wide. */
const TAPER_BINS = 3;

/** The strongest signal in a range, or null if there is none. Its centre of power is far finer than a bin, and is the carrier of AM and FM. */
export function signalWithin(trace: Bins, range: Range, floorDb: number): Clues | null {
  const peak = highestPeak(trace, range);
  if (!peak || peak.levelDb < floorDb + OVER_FLOOR_DB) return null;
  const leastDb = Math.max(floorDb + OVER_FLOOR_DB, peak.levelDb - UNDER_PEAK_DB);
  const levelAt = (bin: number): number => trace.levels[bin] ?? -Infinity;
  let first = Math.round((peak.frequencyHz - trace.startHz) / trace.stepHz);
  let last = first;
  while (levelAt(first - 1) >= leastDb) first--;
  while (levelAt(last + 1) >= leastDb) last++;
  let [power, moment] = [0, 0];
  for (let bin = first - 1; bin <= last + 1; bin++) {
    const excess = Math.max(0, fromDb(levelAt(bin)) - fromDb(floorDb));
    power += excess;
    moment += excess * bin;
  }
  const bandwidthHz = Math.max(0, last + 1 - first - TAPER_BINS) * trace.stepHz;
  return { centerHz: trace.startHz + (moment / power) * trace.stepHz, bandwidthHz };
}
