import type { Span } from '../../plan/bin-grid.ts';
import type { Layout } from '../noise/layout.ts';
import type { Scan } from '../threshold/scan.ts';
import { RAMP_SLICES } from './segment.ts';
import type { Spectrogram } from './spectrogram.ts';

/** A signal shows in the power of the whole band if it has a third of that, and is 6 dB over the band's quietest. */
const BAND_SHARE = 1 / 3;
const OVER_QUIETEST = 4;
const CLEAR = 4;

/**
 * When a signal crossed half its power: at its start if `inward` is 1, and at its end if -1. `outermost` is the first or
 * the last slice in which it was on, and `others` the power of other signals in its bins. Null if it was not seen to.
 */
export function edgeSeconds(
  spectrogram: Spectrogram,
  span: Span,
  others: number,
  outermost: number,
  inward: 1 | -1,
  layout: Layout,
): number | null {
  const has = (slice: number): boolean => slice >= spectrogram.first && slice <= spectrogram.last;
  const power = (slice: number): number => spectrogram.power(span, slice) - others;
  const outerEdge = (scan: Scan): number => (inward > 0 ? scan.elapsedSeconds : scan.endSeconds);
  if (layout.isSweep) return has(outermost - inward) ? outerEdge(spectrogram.at(outermost)) : null;
  let full = 0;
  for (let k = 0; k < RAMP_SLICES && has(outermost + k * inward); k++)
    full = Math.max(full, power(outermost + k * inward));
  let inside = outermost;
  while (full > 0 && power(inside) < full / 2) inside += inward;
  // One that comes up slowly begins where it left the noise.
  let foot = inside;
  const isLower = (slice: number): boolean =>
    power(slice) < power(slice + 1) / 1.5 && power(slice) > CLEAR * spectrogram.at(slice).noiseIn(span);
  while (inward > 0 && has(foot - 1) && isLower(foot - 1)) foot--;
  if (inside - foot > RAMP_SLICES) return spectrogram.at(foot).elapsedSeconds;

  const scan = spectrogram.at(inside);
  const isSeen = has(inside - inward);
  const outside = isSeen ? power(inside - inward) : 0;

  if (full > BAND_SHARE * scan.sums[scan.density.length]) {
    const scans = [scan];
    for (
      let k = inside - inward;
      has(k) && (k - outermost) * inward >= -RAMP_SLICES && power(k) > full / 100;
      k -= inward
    )
      scans.unshift(spectrogram.at(k));
    const seconds = crossingOf(scans, full * layout.grid.stepHz, inward);
    if (seconds !== null) return seconds;
  }
  if (!isSeen) return null;
  const share = (power(inside) - full / 2) / (power(inside) - outside);
  return outerEdge(scan) + inward * scan.durationSeconds * (0.5 - (share >= 0 && share <= 1 ? share : 0.5));
}

/** The same, from the envelopes of some slices, outermost first. Those are far finer, but are of the whole band. */
function crossingOf(scans: Scan[], power: number, inward: 1 | -1): number | null {
  const envelopes = scans.flatMap(({ envelope }) => envelope ?? []);
  const quietest = Math.min(...envelopes.map(({ powers }) => Math.min(...powers)));
  if (!(power > OVER_QUIETEST * quietest)) return null;
  const isOn = (blockPower: number): boolean => blockPower > quietest + power / 2;
  for (const { powers, startSeconds, stepSeconds } of envelopes) {
    const block = inward > 0 ? powers.findIndex(isOn) : powers.findLastIndex(isOn);
    if (block < 0) continue;
    const isOutermost = block === (inward > 0 ? 0 : powers.length - 1);
    return isOutermost ? null : startSeconds + stepSeconds * (inward > 0 ? block : block + 1);
  }
  return null;
}
