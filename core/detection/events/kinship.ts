import { IMPULSE_LOOKS } from './disturbance.ts';
import { distance, type Span } from '../../plan/bin-grid.ts';
import type { Layout } from '../noise/layout.ts';
import type { Track } from './track.ts';

/** An image is at least 20 dB under its signal, even in a poor receiver. */
const IMAGE_REJECTION = 100;
/** What starts or stops with something 30 dB stronger is a spur of it. */
const SPUR = 1000;
/** A key click need be only 20 dB weaker. */
const CLICK = 100;
/** So is what lies on its skirt, or flickers this near to it. */
const SKIRT_BINS = 8;
/** So is what is 10 dB weaker than a burst that splatters over the whole band. */
const UNDER_SPLATTER = 10;
/** Under this SNR, a signal comes and goes with the noise, and its edges are unsure. */
const MARGINAL_SNR = 6;
const MARGINAL_GAP_BINS = 3;
/** A signal over −10 dBFS overloads a receiver, and what comes with it 40 dB down is a spur: 30 dB at full scale. */
const OVERLOAD_POWER = 0.1;
const OVERLOAD_SPUR = 10_000;
/** A symmetric line with this share of its power at the centre is the DC spike. */
const SPIKE_SHARE = 0.9;
const SPIKE_OFFSET_BINS = 0.5;

export type Kinship = 'piece' | 'image' | 'by-product' | 'none';

/** What a track is to another. Times within `slackSeconds` of each other count as the same. */
export function kinshipOf(
  track: Track,
  other: Track,
  layout: Layout,
  nowSeconds: number,
  slackSeconds: number,
): Kinship {
  const [lateBy, earlyBy] = [track.startSeconds - other.startSeconds, other.endSeconds - track.endSeconds];
  const sameStart = Math.abs(lateBy) <= slackSeconds;
  const sameEnd = Math.abs(earlyBy) <= slackSeconds;
  const within = Math.min(lateBy, earlyBy) >= -slackSeconds * (track.snr < MARGINAL_SNR ? 3 : 1);
  const keyedWith = (sameStart && !other.startUnseen) || (sameEnd && other.endSeconds < nowSeconds);
  const weakerBy = other.peakPower / track.peakPower;

  const overlapInTime = track.startSeconds <= other.endSeconds && other.startSeconds <= track.endSeconds;
  const alike = track.broadband === other.broadband && track.isSplash === other.isSplash;
  if (alike && overlapInTime && touches(track, other, layout) && isPieceOf(track, other, sameStart)) return 'piece';
  if (!within || !(weakerBy > 1)) return 'none';
  if (weakerBy >= IMAGE_REJECTION && (sameStart || !other.startUnseen) && mirrors(track, other, layout)) return 'image';
  if (weakerBy >= CLICK && isOnSkirt(track, other)) return 'by-product';
  // Passes are far apart, and unrelated things happen between the same two.
  if (layout.isSweep) return 'none';
  const isClick = (keyedWith && track.slices <= IMPULSE_LOOKS) || (track.isSplash && other.floodedLook >= 0);
  const overload = other.startUnseen ? 0 : (other.peakPower * layout.grid.stepHz) / OVERLOAD_POWER;
  const isByProduct =
    (track.isSplash && (other.isSplash || keyedWith)) ||
    (weakerBy >= CLICK && isClick) ||
    (weakerBy >= SPUR && keyedWith) ||
    (weakerBy >= UNDER_SPLATTER && other.floodsOften && other.ownsBins && !other.startUnseen) ||
    (overload > 1 && weakerBy >= OVERLOAD_SPUR / overload);
  return isByProduct ? 'by-product' : 'none';
}

/** Their bodies meet, and not just their skirts; or only the centre parts them, where nothing opens. */
function touches(track: Track, other: Track, { dc }: Layout): boolean {
  const apart = distance(track.core, other.core);
  if (Math.min(track.snr, other.snr) < MARGINAL_SNR && apart <= MARGINAL_GAP_BINS) return true;
  if (apart <= 1) {
    const body = other.profile.body();
    // A spectrum that slopes gently, like that of speech on FM, has no edge at which something else could begin.
    if (widthOf(body) < widthOf(other.core) / 2 || distance(track.profile.body(), body) <= 1) return true;
  }
  return dc !== null && distance(track.core, dc) <= 1 && distance(other.core, dc) <= 1;
}

function isOnSkirt(track: Track, other: Track): boolean {
  if (!other.ownsBins || distance(track.core, other.core) > Math.max(SKIRT_BINS, widthOf(other.core))) return false;
  return track.sharedLooks > track.slices / 2 || track.snr < MARGINAL_SNR;
}

/** Tracks that touch are one emission, unless one came later and is much the stronger. */
function isPieceOf(track: Track, other: Track, sameStart: boolean): boolean {
  const [older, younger] = track.startSeconds < other.startSeconds ? [track, other] : [other, track];
  return sameStart || younger.meanPower < 2 * older.meanPower || !older.isSettled;
}

function mirrors(track: Track, other: Track, { grid, dc }: Layout): boolean {
  if (!dc || distance(other.core, dc) < 0 || widthOf(track.core) < widthOf(other.core) / 4) return false;
  const mirrored = { from: grid.binCount + 1 - track.core.to, to: grid.binCount + 1 - track.core.from };
  const peakBin = grid.binCount - track.peakBin;
  const slack = 2 + widthOf(other.core) / 2;
  return (
    peakBin >= other.core.from &&
    peakBin < other.core.to &&
    mirrored.from >= other.core.from - slack &&
    mirrored.to <= other.core.to + slack
  );
}

export function isDcSpike({ profile, summedPower }: Track, { dc, grid }: Layout): boolean {
  if (!dc || profile.sum(dc) < SPIKE_SHARE * summedPower) return false;
  return Math.abs(profile.centroid(dc) - 0.5 - grid.binCount / 2) <= SPIKE_OFFSET_BINS;
}

function widthOf(span: Span): number {
  return span.to - span.from;
}
