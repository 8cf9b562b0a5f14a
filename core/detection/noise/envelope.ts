// What the envelope of a slice tells that its spectrum cannot.
import type { Slice } from '../../plan/bin-grid.ts';

/** A converter that is driven this hard (−3 dBFS) makes noise of its own, or squeezes the true noise out. */
const OVERLOAD_POWER = 0.5;
/** I and Q at full scale give 2. Floats that pass this were never scaled to a converter's limits. */
const UNSCALED_POWER = 2.2;
const NONE = new Float32Array(0);

export function peakPowerOf({ envelope }: Slice): number {
  const powers = envelope?.powers ?? NONE;
  let peak = 0;
  for (let k = 0; k < powers.length; k++) if (powers[k] > peak) peak = powers[k];
  return peak;
}

export function isOverloaded(slice: Slice): boolean {
  const peak = peakPowerOf(slice);
  return peak > OVERLOAD_POWER && peak < UNSCALED_POWER;
}

/** Part of it is digital silence: only that gives two blocks the same power. */
export function hasDropout({ envelope }: Slice): boolean {
  const powers = envelope?.powers ?? NONE;
  for (let k = 1; k < powers.length; k++) if (Math.abs(powers[k] - powers[k - 1]) <= 1e-6 * powers[k]) return true;
  return false;
}

/** The power of the band in the quietest eighth of a slice. */
export function quietPowerOf({ envelope }: Slice): number {
  const powers = envelope?.powers ?? NONE;
  const blocks = Math.max(1, Math.ceil(powers.length / 8));
  let least = Infinity;
  for (let from = 0; from + blocks <= powers.length; from += blocks) {
    let sum = 0;
    for (let k = from; k < from + blocks; k++) sum += powers[k];
    if (sum > 0 && sum < least) least = sum;
  }
  return least / blocks;
}
