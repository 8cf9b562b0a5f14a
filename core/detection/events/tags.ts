import { positionOf, type Span, widthOf } from '../../plan/bin-grid.ts';
import { fromDb } from '../../units.ts';
import type { Layout } from '../noise/layout.ts';
import type { Track } from './track.ts';

/** A track as a whole, when it is published. */
interface Suspect {
  track: Track;
  core: Span;
  snr: number;
  /** Those that are open, and those that have just ended. */
  others: readonly Track[];
  sliceSeconds: number;
  layout: Layout;
}

/** Under this SNR a signal comes and goes with the noise, and its times are unsure. */
const MARGINAL_SNR = 6;
/** A known spur may have changed by this factor since the reference, and a taper spreads it over this many bins. */
const KNOWN_SPUR = { change: 3, bins: 10 };

/** The rules that mark an event as no signal of its own. */
const ARTEFACTS: { name: string; tag: string; applies: (suspect: Suspect) => boolean }[] = [
  { name: 'known spur', tag: 'by-product', applies: isKnownSpur },
  { name: 'image', tag: 'likely-image', applies: ({ track, snr, core }) => track.mirror.isImage(snr, core) },
  {
    // It is keyed with a signal that clips, and is 6 dB weaker; or with any that is 33 dB stronger.
    name: 'spur',
    tag: 'by-product',
    applies: (suspect) => hasParent(suspect, (parent) => (parent.clips ? 4 : 2000), isKeyedWith),
  },
  {
    // It comes and goes within a burst that clips and is 15 dB stronger, or that splatters over the band and is 20 dB stronger.
    name: 'splatter',
    tag: 'by-product',
    applies: (suspect) =>
      hasParent(
        suspect,
        (parent) => (parent.clips ? 30 : parent.splatterSlices > 2 + parent.slices / 4 ? 100 : Infinity),
        liesWithin,
      ),
  },
];

/** That of the first rule that applies, if any. */
export function artefactTags(suspect: Suspect): string[] {
  const rule = ARTEFACTS.find(({ applies }) => applies(suspect));
  return rule ? [rule.tag] : [];
}

/** It has the place, the width and the power of spurs in the reference. A signal on top of one has more of something. */
function isKnownSpur({ track, core, snr, layout: { grid, settings } }: Suspect): boolean {
  const spurs = settings.reference?.spurs.filter(({ frequencyHz }) => {
    const position = positionOf(grid, frequencyHz);
    return position > core.from - 1 && position < core.to + 1;
  });
  if (!spurs?.length) return false;
  const spurBins = spurs.reduce((sum, { widthHz }) => sum + widthHz / grid.stepHz + KNOWN_SPUR.bins, 0);
  const spurPower = spurs.reduce((sum, { powerDb }) => sum + fromDb(powerDb), 0) / grid.stepHz;
  const power = track.total.sum(track.total) / track.slices;
  // A weak spur is seen only while the noise adds to it.
  const noise = power / snr;
  return (
    widthOf(core) <= spurBins &&
    power > spurPower / KNOWN_SPUR.change &&
    power < KNOWN_SPUR.change * spurPower + Math.min(noise, 3 * spurPower)
  );
}

/** Passes of a sweep are far apart, and unrelated things happen between the same two. */
function hasParent(
  suspect: Suspect,
  leastRatio: (parent: Track) => number,
  isTimed: (suspect: Suspect, parent: Track) => boolean,
): boolean {
  const { track, others, layout } = suspect;
  return (
    !layout.isSweep &&
    others.some((parent) => parent.peakPower > leastRatio(parent) * track.peakPower && isTimed(suspect, parent))
  );
}

function liesWithin({ track, sliceSeconds }: Suspect, parent: Track): boolean {
  const slackSeconds = 3 * sliceSeconds;
  return (
    !parent.startUnseen &&
    track.startSeconds > parent.startSeconds - slackSeconds &&
    track.endSeconds < parent.endSeconds + slackSeconds
  );
}

function isKeyedWith(suspect: Suspect, parent: Track): boolean {
  const { track, snr, sliceSeconds } = suspect;
  const slackSeconds = Math.max(
    2 * sliceSeconds,
    snr < MARGINAL_SNR ? Math.max(16 * sliceSeconds, (parent.endSeconds - parent.startSeconds) / 8) : 0,
  );
  const apart = Math.max(
    Math.abs(track.startSeconds - parent.startSeconds),
    Math.abs(track.endSeconds - parent.endSeconds),
  );
  return apart <= slackSeconds && (!parent.startUnseen || parent.isKeyedOff);
}
