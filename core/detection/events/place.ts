import { distance, hull, widthOf } from '../../plan/bin-grid.ts';
import type { Layout } from '../noise/layout.ts';
import { bind, BONDS } from './bonds.ts';
import type { Broadband } from './broadband.ts';
import { edgeSeconds } from './edges.ts';
import { isClick, isOneHill, JOINS, LINE_BINS, type Meeting } from './joins.ts';
import { type Patch, RAMP_SLICES } from './segment.ts';
import type { Spectrogram } from './spectrogram.ts';
import { Track } from './track.ts';
import type { Tracks } from './tracks.ts';

/** A patch of this many slices counts in full, however weak. */
const LASTING_SLICES = 16;

/** Gives a patch to the nearest track that it is more of, or makes it a track. */
export function place(
  patch: Patch,
  tracks: Tracks,
  broadband: Broadband,
  spectrogram: Spectrogram,
  layout: Layout,
): void {
  const [scan, slices] = [spectrogram.at(0), patch.last - patch.first + 1];
  const startSeconds = edgeSeconds(spectrogram, patch.core, patch.knownPower, patch.first, 1, layout);
  const candidates = meetingsOf({ patch, startSeconds, spectrogram, layout, known: tracks.known }, tracks.all);
  // Within a line's width of two tracks, it is the stronger one's.
  const apart = ({ track }: Meeting): number => Math.max(2, distance(track.outline.body, patch.body));
  const owner = thatHold(JOINS, candidates)
    .sort((a, b) => apart(a) - apart(b) || b.track.highPower - a.track.highPower)
    .at(0)?.track;
  if (owner) {
    // A click on its skirt, or its tail, tells nothing of where it is.
    const isOutside = distance(patch.body, owner.outline.core) > 0 && 2 * slices <= LASTING_SLICES;
    if (patch.power < owner.power / 50 && (owner.isKeyedOff || isOutside)) return;
    const share = Math.min(1, Math.max(patch.power / owner.power, slices / LASTING_SLICES));
    tracks.change(hull(owner.recent, patch.profile), scan, () => owner.absorb(patch.profile, share, scan));
    return;
  }
  if (!layout.isSweep && (isClick(patch, spectrogram) || broadband.hasLump(patch, spectrogram))) return;
  const first = spectrogram.at(patch.first);
  const track = new Track(patch, startSeconds ?? first.elapsedSeconds, startSeconds === null && first.afterGap);
  if (!layout.isSweep) track.mirror.noteEdge(patch.body, spectrogram, patch.first, 1, layout);
  const before = spectrogram.power(patch.core, spectrogram.first, patch.first - RAMP_SLICES) - patch.knownPower;
  if (before > 0 && before < patch.power / 4) track.underlying = before / widthOf(patch.core);
  track.isNested = tracks.all.some((other) => isOneHill(patch, patch.profile, other, spectrogram));
  bind(track, thatHold(BONDS, candidates), tracks.all);
  tracks.change(patch.profile, scan, () => tracks.all.push(track));
}

/** With each track that the patch could belong to. */
function meetingsOf(
  { patch, startSeconds, spectrogram, layout, known }: Omit<Meeting, 'track'>,
  tracks: readonly Track[],
): Meeting[] {
  let strongest = 0;
  for (const { isPresent, recent, highPower } of tracks)
    if (isPresent && distance(recent, patch.profile) <= LINE_BINS) strongest = Math.max(strongest, highPower);
  const meetings: Meeting[] = [];
  for (const track of tracks) {
    // On the skirt of a far stronger signal, what far outdoes a weak one is not that one's.
    const isOutdone = strongest > 100 * track.highPower && patch.power > 5 * track.highPower;
    if (!isOutdone && !isSpikeUnder(track, patch, layout))
      meetings.push({ patch, startSeconds, track, spectrogram, layout, known });
  }
  return meetings;
}

function thatHold(rules: typeof JOINS, meetings: readonly Meeting[]): Meeting[] {
  const tests = Object.values(rules);
  return meetings.filter((meeting) => tests.some((holds) => holds(meeting)));
}

/** The DC spike is followed like any line, but a signal that comes on around it is not its own. */
function isSpikeUnder({ outline: { body }, startUnseen }: Track, patch: Patch, { dc }: Layout): boolean {
  return dc !== null && startUnseen && widthOf(hull(body, dc)) === widthOf(dc) && widthOf(patch.body) > 2 * widthOf(dc);
}
