import { distance, hull, mirrored, widthOf } from '../../plan/bin-grid.ts';
import { IMAGE_REJECTION, type Layout } from '../noise/layout.ts';
import { PROMINENCE } from './hill.ts';
import type { Outline, Profile } from './profile.ts';
import { type Patch, RAMP_SLICES } from './segment.ts';
import type { Spectrogram } from './spectrogram.ts';
import type { Track } from './track.ts';

const BRIEF_SECONDS = 0.02;
/** The first symbols of FSK may all be on one tone. */
const PREAMBLE_SLICES = 8;
const YOUNG_SLICES = 24;
export const LINE_BINS = 4;

/** A patch, and a track that it may be a part of. */
export interface Meeting {
  patch: Patch;
  /** When the patch began; null if it was on when observation did. */
  startSeconds: number | null;
  track: Track;
  spectrogram: Spectrogram;
  layout: Layout;
  /** The prefix sums of the densities of all that are followed. */
  known: Float64Array;
}

/** The ways in which a patch is more of a signal that is already followed. One is enough. */
export const JOINS: Record<string, (meeting: Meeting) => boolean> = {
  /** Nothing parts them, and no other transmitter has come on: it has moved, widened, swollen or come back. */
  sameHill: (meeting) =>
    isOneHill(meeting.patch, meeting.patch.profile, meeting.track, meeting.spectrogram) && !isNewcomer(meeting),

  /** They are alike, and what parts them is narrow beside their width. */
  notch({ patch, track, ...meeting }) {
    const { body, peak } = track.outline;
    const isNarrow =
      distance(patch.body, body) <=
        Math.min(widthOf(hull(patch.body, body)) / 24, 2 * LINE_BINS + widthOf(body) / 32) &&
      distance(patch.body, body) >= 0;
    const areWide = Math.min(widthOf(body), widthOf(patch.body)) >= 8;
    return (
      isNarrow && areWide && isAlike(peak, patch.peak, 4) && startedTogether({ patch, track, ...meeting }) !== false
    );
  },

  /** It is there for a moment, beside the track and with the power that this has lost, as a chirp is. */
  sweep(meeting) {
    const { patch, track, layout } = meeting;
    const { body } = track.outline;
    if (
      layout.isSweep ||
      patch.last - patch.first >= RAMP_SLICES ||
      !track.isPresent ||
      !isAlike(patch.power, track.highPower, 4)
    )
      return false;
    // One that has moved already may jump back.
    const reach = widthOf(body) > 2 * widthOf(patch.body) ? 4 * widthOf(body) : widthOf(patch.body);
    return distance(patch.body, body) <= reach && addedPower(meeting) < patch.power / 2;
  },

  /** It lies on the track's skirt, and is brief and 10 dB weaker, or has its power from the track, as a syllable on FM does. */
  excursion(meeting) {
    const { patch, track, spectrogram } = meeting;
    const { durationSeconds } = spectrogram.at(0);
    const around = { from: patch.profile.from - LINE_BINS, to: patch.profile.to + LINE_BINS };
    if (
      !track.isPresent ||
      track.recent.sum(around) <= spectrogram.at(0).noiseIn({ from: patch.peakBin, to: patch.peakBin + 1 })
    )
      return false;
    const [bins, apart] = [widthOf(track.outline.body), distance(patch.body, track.outline.body)];
    const isNear = apart < Math.max(bins, Math.min(widthOf(patch.body), 4 * bins), LINE_BINS);
    const isBrief = patch.last - patch.first < Math.max(RAMP_SLICES, isNear ? BRIEF_SECONDS / durationSeconds : 0);
    if (isBrief && patch.power < track.highPower / (isNear ? 10 : 100)) return true;
    const staysOn = spectrogram.power(track.outline.core, patch.first + 1, patch.last + 1) > track.power / 5;
    // Beside the track's own ups and downs, what a weak one adds cannot be told.
    const isTelling = patch.power > track.power / 8 || patch.last < spectrogram.last;
    return isNear && staysOn && isTelling && addedPower(meeting) < patch.power / 2;
  },
};

export function isAlike(a: number, b: number, ratio: number): boolean {
  return a < ratio * b && b < ratio * a;
}

/** Null if neither start was seen. */
export function startedTogether({ patch, startSeconds, track, spectrogram }: Meeting): boolean | null {
  if (track.startUnseen) return startSeconds === null ? null : false;
  if (startSeconds === null) return track.slices === 0;
  const lateSlices = Math.abs(startSeconds - track.startSeconds) / spectrogram.at(0).durationSeconds;
  if (lateSlices <= 1.5 || lateSlices > PREAMBLE_SLICES) return lateSlices <= 1.5;
  const share = spectrogram.power(track.outline.core, patch.first + 1, patch.last) / track.highPower;
  return share > 0.1 && share < 0.75 && patch.power > track.highPower / 30;
}

/** No trough lies between the peak of a profile and the body of a track. */
export function isOneHill(
  { peakBin, peak, body: own }: Outline,
  profile: Profile,
  track: Track,
  spectrogram: Spectrogram,
): boolean {
  const { body } = track.outline;
  if (distance(profile, track.recent) > 0) return false;
  const gap = distance(own, body);
  const narrower = Math.min(widthOf(own), widthOf(body));
  if (gap >= -2 && gap <= Math.min(narrower / 4, 3 + narrower / 32) && isAlike(peak, track.outline.peak, 10))
    return true;
  if (own.from <= track.outline.peakBin && track.outline.peakBin < own.to && peak < track.outline.peak) return true;
  const noise = spectrogram.at(0).noiseIn({ from: peakBin, to: peakBin + 1 });
  if (!track.isKeyedOff && track.recent.at(peakBin) > Math.max(noise, track.outline.peak / 100)) return true;
  const start = Math.max(
    own.from,
    Math.min(own.to - 1, peakBin < body.from ? own.to : peakBin >= body.to ? own.from : peakBin),
  );
  const shore = Math.max(body.from, Math.min(body.to - 1, start));
  const reach = Math.abs(shore - start) >> 3;
  const levelAt = (bin: number): number => {
    const span = { from: bin - reach, to: bin + reach + 1 };
    return noise + Math.max(profile.sum(span), track.recent.sum(span)) / widthOf(span);
  };
  const least = (noise + Math.min(profile.sum(own) / widthOf(own), track.outline.peak / 2)) / PROMINENCE;
  for (let bin = Math.min(shore, start); bin <= Math.max(shore, start); bin++) if (levelAt(bin) < least) return false;
  return true;
}

/** How much more the bins of both hold than they did just before. */
function addedPower({ patch, track, spectrogram }: Meeting): number {
  const both = hull(patch.core, track.outline.core);
  const before = spectrogram.power(both, patch.first - 8, patch.first - RAMP_SLICES);
  return (
    spectrogram.power(both, patch.first, patch.last) - (track.slices < 8 || Number.isNaN(before) ? track.power : before)
  );
}

/** It brings power of its own, and more than the track's own ups and downs account for. */
function isNewcomer(meeting: Meeting): boolean {
  const { patch, track } = meeting;
  const { body, peak, peakBin } = track.outline;
  if (track.isKeyedOff) {
    const isInPlace = track.recent.at(patch.peakBin) > peak / 10 && patch.profile.at(peakBin) > patch.peak / 30;
    return patch.power > 10 * track.highPower || isLeftOver(meeting) || !(track.isPresent || isInPlace);
  }
  const added = addedPower(meeting);
  if (added < patch.power / 2) return false;
  const isInside = patch.peakBin >= body.from && patch.peakBin < body.to;
  if (isInside && 3 * Math.max(widthOf(patch.body), LINE_BINS + 2) <= widthOf(body) && patch.peak > 4 * peak)
    return true;
  const isSwell = isInside && widthOf(patch.body) < 2 * widthOf(body);
  const scan = meeting.spectrogram.at(0);
  const isYoung = scan.elapsedSeconds - track.startSeconds < YOUNG_SLICES * scan.durationSeconds;
  if (track.isSteady) return added > (isSwell ? 3 : 0.7) * track.power;
  return added > (isYoung || hasItsForm(meeting) ? 100 : 5) * track.highPower;
}

/** It has the track's own edges, as the next syllable of speech has, and nothing opposite could have made either as an image. */
function hasItsForm({ patch, track, spectrogram, known }: Meeting): boolean {
  const { body } = track.outline;
  const opposite = spectrogram.power(mirrored(body, known.length - 1), -RAMP_SLICES, 0);
  const isCongruent = widthOf(body) > LINE_BINS && widthOf(hull(body, patch.body)) <= -1.4 * distance(body, patch.body);
  return isCongruent && opposite < IMAGE_REJECTION * Math.min(patch.power, track.power);
}

/** It lay under a track that has stopped. Unlike the bottom of a fade, it stays as it is. */
function isLeftOver(meeting: Meeting): boolean {
  const { patch, startSeconds, track, spectrogram } = meeting;
  const middle = spectrogram.last >> 1;
  const isLevel = isAlike(
    spectrogram.power(patch.core, 0, middle),
    spectrogram.power(patch.core, middle, spectrogram.last),
    2,
  );
  return (
    isLevel &&
    patch.power <
      Math.max(track.power, track.meanPower) /
        (startSeconds === null && (track.isSteady || !hasItsForm(meeting)) ? 4 : 100)
  );
}

/** A brief patch is a key click if some signal's switching could spread that much so far. */
export function isClick({ first, last, body, power }: Patch, spectrogram: Spectrogram): boolean {
  const [from, to] = [Math.max(spectrogram.first, first - 2), Math.min(spectrogram.last, last + 2)];
  if (last - first >= RAMP_SLICES) return false;
  const [before, after] = [spectrogram.at(from).density, spectrogram.at(to).density];
  const during = spectrogram.at(first).density;
  const middle = (body.from + body.to) / 2;
  let spread = 0;
  for (let bin = 0; bin < during.length; bin++) {
    const apart = Math.abs(bin - middle);
    if (apart <= widthOf(body) / 2 + 2) continue;
    spread += (Math.max(before[bin], during[bin], after[bin]) - Math.min(before[bin], after[bin])) / (apart * apart);
  }
  return power / widthOf(body) < (0.7 * spread) / Math.sqrt(spectrogram.at(0).segments);
}
