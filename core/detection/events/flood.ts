import type { Span } from '../../plan/bin-grid.ts';
import type { Scan } from '../threshold/scan.ts';
import type { Track } from './track.ts';

/** What is 10 dB stronger than a settled flood ever was is another. */
const NEW_FLOOD_POWER = 10;
/** A track whose power changes by this factor from one slice to the next is being keyed. */
const KEYING_STEP = 1.25;

/**
 * Gives a slice in which the whole band is raised to the one track that caused it, or to a new one from `start`.
 * Other tracks keep their own bins if they still stand out, and otherwise wait until they can be seen again.
 * Returns true if the flood is only a higher noise level, on which runs should be dealt with as usual.
 */
export function dealFlood(
  scan: Scan,
  tracks: readonly Track[],
  covered: Uint8Array,
  start: (span: Span) => Track | undefined,
): boolean {
  const band = { from: 0, to: covered.length };
  const source = sourceOf(scan, tracks, band) ?? start(band);
  if (!source) return false;
  source.floodedLook = scan.number;
  source.claim(0, 0, scan);
  Object.assign(source.reach, band);
  if (source.isRisenNoise) return true;

  const standing = tracks.filter((track) => {
    if (track === source) return false;
    if (!track.isSplash || track.isSettled) track.maskedLook = scan.number;
    return (
      !track.isSplash &&
      covered.subarray(track.core.from, track.core.to).includes(1) &&
      track.isLikeItself(scan.powerIn(track.core))
    );
  });
  covered.fill(0);
  for (const track of standing) {
    track.claim(track.core.from, track.core.to, scan);
    covered.fill(1, track.core.from, track.core.to);
  }
  return false;
}

function sourceOf(scan: Scan, tracks: readonly Track[], band: Span): Track | undefined {
  let unexplained = scan.powerIn(band, 1);
  let strongest: { track: Track; power: number } | undefined;
  let splash: Track | undefined;
  for (const track of tracks) {
    if (track.isSplash) {
      if (!splash || track.peakPower > splash.peakPower) splash = track;
      continue;
    }
    const power = Math.min(scan.powerIn(track.core), track.isSettled ? 2 * track.peakPower : Infinity);
    unexplained -= Math.max(0, power);
    if (!strongest || power > strongest.power) strongest = { track, power };
  }
  if (strongest) {
    const { track, power } = strongest;
    const before = track.lastLook === scan.number - 1 ? track.power : 0;
    const isKeyed = power > KEYING_STEP * before || KEYING_STEP * power < before;
    // Its power may have left its core, as when a preamble gives way to modulation.
    const isStrongEnough = Math.max(power, before) > unexplained;
    if (isStrongEnough && (isKeyed || track.floodedLook === scan.number - 1 || track.floodsOften)) return track;
  }
  return splash && (!splash.isSettled || unexplained < NEW_FLOOD_POWER * splash.peakPower) ? splash : undefined;
}
