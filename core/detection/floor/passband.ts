import type { Layout } from '../noise/layout.ts';
import { medianOf } from './arrays.ts';

/** A receiver's filter is taken to be flat out to this share of the way from the centre to an edge. */
export const FLAT_REACH = 0.82;
/** A filter's skirt falls to the edge of the band, and does not level out this far down (4 dB) for this long. */
const STEP = 2.5;
const SHELF_SHARE = 0.08;
const SHELF_RIPPLE = 1.3;
/** A shorter shelf will do behind a cliff: a step within this share of the band. */
const CLIFF_SHARE = 1 / 64;
/** Over a shelf that lies 30 dB down, a stop band is likelier than a signal. */
const STOP_BAND = 1000;
/** How far the noise near an edge may lie under that of the passband: 8 dB. At the very edge, it is twice that at most. */
export const DROOP = 6.3;

/** How to read a band whose middle stands on a plateau. */
export interface Plateau {
  /** The floor lies no higher. */
  ceiling: number;
  /** It begins with a cliff, and the floor is taken from the shelf beside that. */
  isBesideCliff?: boolean;
  /** The other readings of the floor, as multiples of this one. */
  low: number;
  high: number;
}

/** From 0 at the centre of a dwell to 1 at its edges. A sweep is cut from the flat parts of its hops. */
export function edgeShare(bin: number, { grid, isSweep }: Layout): number {
  return isSweep ? 0 : Math.abs((2 * bin) / grid.binCount - 1);
}

/**
 * A signal that fills most of the band, and a filter with a quiet stop band, both show as a plateau between shelves.
 * The 8-bit radios have no sharp filters, so there a cliff is a signal's. For others, both readings stand.
 */
export function plateauOf(outline: Float32Array, levels: Float32Array, layout: Layout): Plateau | null {
  const shelves = [shelfOf(outline, levels) ?? [], shelfOf(outline.toReversed(), levels.toReversed()) ?? []].flat();
  if (shelves.length === 0) return layout.hasGentleFilter ? steepPlateauOf(outline) : null;
  const [shelf] = shelves.sort((a, b) => b.level - a.level);
  const height = outline[outline.length >> 1] / shelf.level;
  // Signals on a filter's skirt leave steps in the outline, but small ones, and seldom on both sides.
  if (shelves.length === 1 && shelf.isCliff && shelf.step < STEP ** 2) return null;
  const isAtEdge = edgeShare(shelf.endBin, layout) > FLAT_REACH;
  if (!layout.hasGentleFilter && isAtEdge && !shelf.isCliff) return null;
  // Troughs between signals, no higher than the passband's noise may be, are that noise.
  if (isAtEdge && height < SHELF_RIPPLE * DROOP && medianOf(levels) > STEP * height * shelf.level) return null;
  if (!layout.hasGentleFilter && (isAtEdge || height > STOP_BAND))
    return { ceiling: Infinity, low: 1 / height, high: 1 };
  const droop = isAtEdge ? Math.min(DROOP, height) : 1;
  const high = layout.hasGentleFilter && shelf.isCliff ? droop : height;
  return { ceiling: shelf.level, isBesideCliff: shelf.isCliff, low: 1, high };
}

/** It falls at both edges, further than a gentle filter can. */
function steepPlateauOf(outline: Float32Array): Plateau | null {
  const [edge, shoulder] = [0, Math.round(((1 - FLAT_REACH) * outline.length) / 2)].map((bin) =>
    Math.max(outline[bin], outline[outline.length - 1 - bin]),
  );
  return shoulder > DROOP ** 2 * edge
    ? { ceiling: DROOP * edge, low: 1 / DROOP, high: outline[outline.length >> 1] / edge }
    : null;
}

function shelfOf(
  fromEdge: Float32Array,
  levels: Float32Array,
): { level: number; endBin: number; step: number; isCliff: boolean } | null {
  const [cliffBins, shelfBins] = [CLIFF_SHARE, SHELF_SHARE].map((share) => Math.ceil(share * fromEdge.length));
  const top = fromEdge[fromEdge.length >> 1];
  const rise = (from: number, to: number): number => fromEdge[to] / fromEdge[from];
  let shelf = null;
  for (let bin = cliffBins; bin < fromEdge.length / 2 && STEP * fromEdge[bin] < top; bin++) {
    const [behind, ahead] = [rise(Math.max(0, bin - 2 * cliffBins), bin), rise(bin, bin + cliffBins)];
    const isCliff = ahead > STEP && ahead > behind ** 2 && rise(0, bin) < DROOP && ahead ** 1.5 > top / fromEdge[bin];
    const isLong = bin >= shelfBins && rise(bin - shelfBins, bin) < SHELF_RIPPLE;
    // A narrow signal on a filter's skirt hides the slope, and so leaves a step in the outline.
    if (isCliff && isBump(levels.subarray(bin + cliffBins, bin + shelfBins), fromEdge[bin + cliffBins])) return shelf;
    if (isCliff || isLong) shelf = { level: fromEdge[bin], endBin: bin, step: ahead, isCliff };
    if (isCliff) break;
  }
  return shelf;
}

function isBump(levels: Float32Array, base: number): boolean {
  return levels[0] > 2 * base && levels.some((level) => level < SHELF_RIPPLE * base);
}
