import type { Layout } from '../noise/layout.ts';
import { gammaLevel } from '../noise/noise-model.ts';
import type { Scan } from '../threshold/scan.ts';
import { type Lull, newLull, type Track } from './track.ts';

/** Noise passes one such test in 3 million. */
const HOLD_Z = 5;
/** What is left 20 dB under a track's mean, and under the threshold too, is something else. */
const LEFT_OVER = 0.01;
/** A long emission rides out a longer fade: a twentieth of its age, up to a second. */
const AGE_SHARE = 0.05;
const MAX_AGED_HOLD_SECONDS = 1;

/**
 * Hysteresis: whether a track that no run touched is still on, under the threshold. Evidence adds up from slice to slice,
 * so a carrier that only now and then reaches the threshold stays one event. It is sought over the track's whole width,
 * and at its peak.
 */
export function isSustained(track: Track, scan: Scan, covered: Uint8Array, layout: Layout): boolean {
  const [core, peak] = (track.lulls ??= [newLull(), newLull()]);
  const { from, to } = track.core;
  const least = LEFT_OVER * track.meanPower;
  return (
    addsUp(core, from, to, least, scan, covered, layout) ||
    addsUp(peak, track.peakBin, track.peakBin + 1, least, scan, covered, layout)
  );
}

function addsUp(
  lull: Lull,
  from: number,
  to: number,
  least: number,
  scan: Scan,
  covered: Uint8Array,
  layout: Layout,
): boolean {
  const { density, segments } = scan.slice;
  const { sustain, floor } = scan.thresholds;
  let [level, noise, needed, bins] = [0, 0, 0, 0];
  for (let bin = from; bin < to; bin++) {
    if (covered[bin] === 1) continue;
    level += density[bin];
    noise += floor.background[bin];
    needed += sustain[bin];
    bins++;
  }
  if (bins === 0) return false;
  lull.level += level * segments;
  lull.noise += scan.lift * noise * segments;
  lull.sustain += Math.max(scan.raise * needed, scan.lift * noise + least) * segments;
  lull.segments += segments;
  if (lull.level <= lull.sustain) return false;
  return lull.level > lull.noise * gammaLevel(layout.noise.shape(lull.segments, bins), HOLD_Z);
}

/** How long a track may be off before it has ended: at least three slices, or two passes. */
export function holdSecondsOf(track: Track, lookSeconds: number, { settings, isSweep }: Layout): number {
  if (settings.holdSeconds === 0 || !track.confirmed) return 0;
  const aged = Math.min(MAX_AGED_HOLD_SECONDS, AGE_SHARE * (track.endSeconds - track.startSeconds));
  return Math.max(settings.holdSeconds, aged, (isSweep ? 1.5 : 2.5) * lookSeconds);
}
