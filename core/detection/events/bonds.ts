import { distance, mirrored, type Span, widthOf } from '../../plan/bin-grid.ts';
import { sumOf } from '../../statistics/intervals/batch-means.ts';
import { isAlike, LINE_BINS, type Meeting, startedTogether } from './joins.ts';
import { RAMP_SLICES } from './segment.ts';
import type { Spectrogram } from './spectrogram.ts';
import type { Track } from './track.ts';

/** A part with less than this share of the power lies beyond the edges of its event. */
const SLIGHT_SHARE = 1 / 200;

/**
 * The ways in which a hill of its own belongs to the same transmitter as a track. It is then followed apart, and
 * published as a part of that track's event for as long as it keeps time with it.
 */
export const BONDS: Record<string, (meeting: Meeting) => boolean> = {
  /** It is 10 dB weaker, close by, narrower unless the track is a bare carrier, and has a twin on the other side. */
  sideband(meeting) {
    const { patch, startSeconds, track, known } = meeting;
    const { body } = track.outline;
    if (track.isKeyedOff || patch.power > track.highPower / 10) return false;
    // Stations that are on from the first may lie on a raster.
    const isLater = startSeconds !== null && track.slices > RAMP_SLICES;
    if (distance(patch.body, body) >= (isLater ? 8 : 2) * Math.max(widthOf(body), LINE_BINS)) return false;
    if (widthOf(body) > LINE_BINS && widthOf(patch.body) > 0.7 * widthOf(body)) return false;
    const middle = body.from + body.to;
    const twin = { from: middle - patch.body.to - 1, to: middle - patch.body.from + 1 };
    if (twin.from < 0 || twin.to >= known.length || distance(twin, body) < 0) return false;
    const ratio = (startSeconds !== null ? risen(twin, meeting, 0, 1) : unclaimed(twin, meeting)) / patch.power;
    return ratio > 1 / 3 && ratio < 4;
  },

  /** It came on with the track, is 25 dB weaker, lies within a few of its widths, and not where its image would. */
  sideLobe(meeting) {
    const { patch, track, known } = meeting;
    const { core } = track.outline;
    if (
      meeting.spectrogram.at(patch.last).isOverloaded ||
      patch.power > track.highPower / 300 ||
      distance(patch.body, core) > 3 * widthOf(core)
    )
      return false;
    return startedTogether(meeting) === true && distance(mirrored(core, known.length - 1), patch.body) >= 0;
  },

  /**
   * They came on together, and the spectrum between them is as full as keying makes it: a keyed carrier's skirts fall
   * with the square of the distance. That holds the two tones of FSK and the lobes of a pulse together, and not two packets.
   * Where the noise hides the skirts, they must be alike and near, and go off together too.
   */
  keyedTogether(meeting) {
    const { patch, track, spectrogram, known, layout } = meeting;
    const { body } = track.outline;
    const stopsToo = (): boolean =>
      spectrogram.power(body, patch.last + 2, patch.last + 5) < spectrogram.power(body, patch.last - 3, patch.last) / 5;
    if (layout.isSweep || !(startedTogether(meeting) ?? stopsToo())) return false;
    const [low, high] = [patch.peakBin, track.outline.peakBin].sort((a, b) => a - b);
    if (2 * (high - low) > known.length) return false;
    const between = Array.from({ length: 8 }, (_, k) => ({
      from: Math.floor(low + ((k + 2) * (high - low)) / 12),
      to: Math.ceil(low + ((k + 3) * (high - low)) / 12) + 1,
    }));
    const gap = { from: Math.min(patch.body.to, body.to), to: Math.max(patch.body.from, body.from) };
    if (widthOf(gap) >= LINE_BINS) between.push(gap);
    // The click of a start fills the spectrum between any two signals.
    const settled = {
      ...meeting,
      patch: { ...patch, first: patch.first + (patch.last - patch.first > 2 * RAMP_SLICES ? RAMP_SLICES : 0) },
    };
    const level = Math.min(
      ...between.map(
        (span) => Math.min(unclaimed(span, settled), risen(span, settled, track.slices, 4)) / widthOf(span),
      ),
    );
    const noise = spectrogram.at(0).noiseIn(between[4]) / widthOf(between[4]);
    const widths = [patch.power / patch.peak, Math.min(track.power / track.outline.peak, widthOf(track.outline.body))];
    const skirts = (patch.power * widths[0] + track.power * widths[1]) / (high - low) ** 2;
    if (level > noise) return level > skirts / 20;
    return (
      stopsToo() && isAlike(patch.power, track.power, 4) && skirts < 20 * noise && high - low < 10 * Math.max(...widths)
    );
  },

  /** They share one transmitter's power: again and again, each gains what the other loses. */
  takingTurns({ patch, track, spectrogram, layout }) {
    const { body } = track.outline;
    if (layout.isSweep || spectrogram.last < 12 || !isAlike(patch.power, track.power, 10)) return false;
    if (distance(patch.body, body) < 0 || distance(patch.body, body) > spectrogram.at(0).density.length / 4)
      return false;
    const [own, other] = [changesIn(patch.core, spectrogram), changesIn(track.outline.core, spectrogram)];
    const products = own.map((change, k) => -change * other[k]);
    const scale = Math.hypot(...own) * Math.hypot(...other);
    if (!(sumOf(products) > 0.8 * scale)) return false;
    // A hop from one to the other is a single turn, so the largest changes do not count.
    return sumOf(products.sort((a, b) => b - a).slice(RAMP_SLICES)) > 0.3 * scale;
  },
};

/** Makes one event of a new track, the strongest that it met in a bond, and others that are as new. The strongest leads. */
export function bind(track: Track, meetings: readonly Meeting[], tracks: readonly Track[]): void {
  if (meetings.length === 0) return;
  const byPower = (a: Track, b: Track): number => b.highPower - a.highPower;
  const kin = meetings.map((meeting) => meeting.track.bond?.leader ?? meeting.track).sort(byPower);
  const leaders = [track, ...kin.filter(({ slices }, k) => k === 0 || slices <= RAMP_SLICES)];
  const leader = kin[0].sequence === null ? leaders.sort(byPower)[0] : kin[0];
  const turning = meetings.filter(BONDS.takingTurns).flatMap(({ track: kin }) => [kin, track]);
  for (const part of [track, ...tracks]) {
    if (part === leader || part.sequence !== null || !leaders.includes(part.bond?.leader ?? part)) continue;
    part.bond = { leader, takesTurns: turning.includes(part) || part.bond?.takesTurns === true };
  }
}

/**
 * One that takes turns keeps its leader's event open. Any other is a signal of its own after all if it goes on
 * without its leader, or if it is as strong and stops first.
 */
export function keepBond(part: Track, slackSeconds: number): void {
  if (!part.bond) return;
  const { leader, takesTurns } = part.bond;
  const lateSeconds = part.endSeconds - leader.endSeconds;
  if (takesTurns) {
    leader.offSeconds = Math.min(leader.offSeconds, part.offSeconds);
    if (part.offSeconds > 0 || lateSeconds > slackSeconds) leader.endSeconds += Math.max(0, lateSeconds);
  } else if (
    lateSeconds > slackSeconds
      ? leader.offSeconds > 0
      : -lateSeconds > slackSeconds && isAlike(part.meanPower, leader.meanPower, 8)
  ) {
    [part.bond, part.publishedAtSeconds] = [null, -Infinity];
  }
}

/** The parts of a track's event that shape it. */
export function partsOf(leader: Track, tracks: readonly Track[]): Track[] {
  return tracks.filter(({ bond, peakPower }) => bond?.leader === leader && peakPower > SLIGHT_SHARE * leader.peakPower);
}

/** From each slice to the next, from the one in hand on. */
function changesIn(span: Span, spectrogram: Spectrogram): number[] {
  const changes: number[] = [];
  for (let k = 0; k < spectrogram.last; k++) changes.push(spectrogram.power(span, k + 1) - spectrogram.power(span, k));
  return changes;
}

/** The power in some bins, while the patch lasts, that no other track accounts for. */
function unclaimed(span: Span, { patch, track, spectrogram, known }: Meeting): number {
  return (
    spectrogram.power(span, patch.first, patch.last) - (known[span.to] - known[span.from]) + track.recent.sum(span)
  );
}

/** The same, less some multiple of what they held some slices before it. */
function risen(span: Span, { patch, spectrogram }: Meeting, slices: number, multiple: number): number {
  const before = spectrogram.power(span, spectrogram.first, patch.first - slices - 2 * RAMP_SLICES) || 0;
  return spectrogram.power(span, patch.first, patch.last) - multiple * before;
}
