import type { Layout } from '../noise/layout.ts';
import { gammaLevel } from '../noise/noise-model.ts';
import type { Scan } from '../threshold/scan.ts';
import { edgeSeconds } from './edges.ts';
import { RAMP_SLICES } from './segment.ts';
import type { Spectrogram } from './spectrogram.ts';
import type { Track } from './track.ts';

/** Noise passes one test of a track in 3 million. */
const HOLD_Z = 5;
/** What is left 15 dB under a track's latest power, or 20 dB under its mean, is something else. */
const LEFT_OVER = { ofLatest: 0.03, ofMean: 0.01 };
/** It was keyed off if it fell 10 dB at once, from well clear of the noise, and stays there for a few slices. */
const KEYED = { fall: 0.1, z: 7, slices: 6 };
/** It is measured where it lies within 20 dB of its peak, since its skirts are where other signals come and go. */
const MEASURED_SHARE = 0.01;
/** With less of its power in view, it is neither on nor off. For so long it is taken to be still there. */
const LEAST_VISIBLE = 0.25;
/** Nor is it while its bins hold far more than it has ever given. */
const OUTSHONE = { power: 15, noise: 10 };
const MAX_HIDDEN_SECONDS = 10;
/** A long signal may pause for a twentieth of its age. One that sank into the noise is given the length of a fade. */
const AGE_SHARE = 0.05;
const FADE = { seconds: 0.3, ageShare: 4, longestSeconds: 5 };
/** A signal with a lower mean (−7 dBFS) only touches full scale at its peaks. */
const CLIPPING_POWER = 0.2;
/** In a long call whose level varies, the null of a fade can look like its end. */
const DEEP_FADE = { seconds: 0.06, ageSeconds: 0.25 };

/** Works out which parts of a track's core no other signal hides. */
export function lookAt(track: Track, known: Float64Array, scan: Scan): void {
  const { core } = track.outline;
  const visible: Track['visible'] = { spans: [], bins: 0, share: 0, others: 0 };
  let total = 0;
  for (let bin = core.from; bin < core.to; bin++) {
    const own = Math.max(0, track.recent.at(bin));
    const others = track.othersAt(bin, known);
    total += own;
    if (own < track.outline.peak * MEASURED_SHARE || track.isHiddenAt(bin, others, scan)) continue;
    const last = visible.spans.at(-1);
    if (last?.to === bin) last.to++;
    else visible.spans.push({ from: bin, to: bin + 1 });
    visible.bins++;
    visible.share += own;
    visible.others += others + track.underlying;
  }
  visible.share = total > 0 ? visible.share / total : 0;
  track.visible = visible;
}

/**
 * Decides whether a track is on in the slice in hand. Under the threshold, evidence adds up from slice to slice, so a
 * carrier that only now and then reaches it stays one event.
 */
export function follow(track: Track, spectrogram: Spectrogram, layout: Layout): void {
  const scan = spectrogram.at(0);
  // If it comes back, it does so as a patch, which must be in its place.
  if (!track.isPresent) return void (track.offSeconds += scan.durationSeconds);
  const { spans, bins, share, others } = track.visible;
  const { sustainRatio, sustainDensity } = scan.thresholds;
  let level = 0;
  let noise = 0;
  for (const span of spans) {
    level += scan.levelIn(span);
    noise += scan.noiseIn(span);
  }
  const guard = (noise * scan.guard) / (scan.height * scan.lift) + others;
  const least = Math.max(
    (track.isKeyedOff ? KEYED.fall : LEFT_OVER.ofLatest) * track.power,
    LEFT_OVER.ofMean * track.meanPower,
  );
  const needed = Math.max(sustainRatio * guard, noise + 2 * others + share * least, (sustainDensity * bins) / 4);
  const isVisible = share >= LEAST_VISIBLE && level < guard * OUTSHONE.noise + share * OUTSHONE.power * track.highPower;
  const shape = layout.noise.shape(scan.segments, bins);
  if (isVisible && level > needed && level > guard * (scan.isImpulse ? 1 : gammaLevel(shape, HOLD_Z))) {
    noteOn(track, (level - guard) / share, (2 * level * guard) / shape / share ** 2, spectrogram, layout);
    return;
  }
  const isDrowned =
    share * track.power < 2 * (guard - others - noise / scan.lift) ||
    (scan.isOverloaded && !isDominant(track.highPower * 10, scan));
  if ((!isVisible || isDrowned) && !track.isKeyedOff) {
    track.hiddenSeconds += scan.durationSeconds;
    if (track.hiddenSeconds > MAX_HIDDEN_SECONDS) track.offSeconds = Infinity;
    return;
  }
  const { lull } = track;
  lull.slices++;
  if (!track.isKeyedOff && !scan.isImpulse) {
    lull.level += scan.segments * level;
    lull.needed += scan.segments * needed;
    lull.noise += scan.segments * guard;
    lull.segments += scan.segments;
    if (
      lull.level > lull.needed &&
      lull.level > lull.noise * gammaLevel(layout.noise.shape(lull.segments, bins), HOLD_Z)
    ) {
      lull.slices--;
      noteOn(
        track,
        Math.max(least, (lull.level - lull.noise) / lull.segments / share),
        (2 * level * guard) / shape,
        spectrogram,
        layout,
      );
      return;
    }
    track.gather(scan);
  }
  if (!track.isKeyedOff && lull.slices <= RAMP_SLICES)
    noteStop(track, (noise + others) / Math.sqrt(shape), spectrogram, layout);
  track.offSeconds += scan.durationSeconds;
}

function noteOn(track: Track, power: number, noiseVariance: number, spectrogram: Spectrogram, layout: Layout): void {
  const scan = spectrogram.at(0);
  track.noteOn(power, noiseVariance, scan);
  track.gather(scan);
  track.clips ||= scan.isOverloaded && power * layout.grid.stepHz > CLIPPING_POWER;
  if (!layout.isSweep) track.mirror.add(track.outline.body, spectrogram);
  const limits = scan.brokenLimits;
  if (!limits) return;
  for (const { from, to } of track.visible.spans) {
    for (let bin = from; bin < to; bin++) track.overMask ||= scan.density[bin] > limits[bin];
  }
}

function isDominant(power: number, { sums }: Scan): boolean {
  return 3 * power > sums[sums.length - 1];
}

/** Sees whether a track that is not on was keyed off, and if so when. */
function noteStop(track: Track, scatter: number, spectrogram: Spectrogram, layout: Layout): void {
  const { spans, share, others } = track.visible;
  const after = spans.reduce((sum, span) => sum + spectrogram.power(span, 0, KEYED.slices - 1), -others);
  const before = share * track.power;
  if (before < KEYED.z * scatter || after > KEYED.fall * before) return;
  const [widest] = spans.toSorted((a, b) => track.recent.sum(b) - track.recent.sum(a));
  const last = Math.max(spectrogram.first, -track.lull.slices);
  track.endSeconds = edgeSeconds(spectrogram, widest, 0, last, -1, layout) ?? track.endSeconds;
  if (!layout.isSweep) track.mirror.noteEdge(track.outline.body, spectrogram, last, -1, layout);
  track.isKeyedOff = true;
}

/** A track that was on in the last slice before a gap may have ended within that slice. */
export function noteLastSight(track: Track, spectrogram: Spectrogram, layout: Layout): void {
  if (track.endSeconds < spectrogram.at(-1).endSeconds || (track.slices > KEYED.slices && !track.isSteady)) return;
  const endSeconds = edgeSeconds(spectrogram, track.outline.core, track.visible.others, -1, -1, layout);
  if (endSeconds !== null && endSeconds < track.endSeconds) [track.endSeconds, track.isKeyedOff] = [endSeconds, true];
}

/** How long a track may be off before it has ended: at least three slices, or two passes. */
export function holdSecondsOf(track: Track, sliceSeconds: number, { settings, isSweep }: Layout): number {
  if (settings.holdSeconds === 0) return 0;
  const ageSeconds = track.endSeconds - track.startSeconds;
  const aged = Math.min(AGE_SHARE * ageSeconds, track.isKeyedOff ? FADE.seconds : FADE.longestSeconds);
  const deepFade = ageSeconds > DEEP_FADE.ageSeconds && !track.isSteady ? DEEP_FADE.seconds : 0;
  const faded = track.isKeyedOff ? deepFade : Math.min(FADE.seconds, FADE.ageShare * ageSeconds);
  return Math.max(settings.holdSeconds, aged, faded, (isSweep ? 1.5 : 2.5) * sliceSeconds);
}
