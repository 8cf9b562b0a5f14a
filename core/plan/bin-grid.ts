import type { FrequencyRange } from '../model/detection-settings.ts';

/** Bin k is centred on startHz + k·stepHz. */
export interface Grid {
  startHz: number;
  stepHz: number;
  binCount: number;
}

/** The bins from `from` up to, but without, `to`. */
export interface Span {
  from: number;
  to: number;
}

/** The power of the whole band, in blocks far shorter than a slice, over all the samples of that slice's segments. */
export interface Envelope {
  powers: Float32Array;
  startSeconds: number;
  stepSeconds: number;
}

/** One row of the spectrogram: a few adjoining periodograms of a dwell, or a pass of a sweep. */
export interface Slice {
  /** Linear density per Hz. In a dwell it is lent for the length of a call. */
  density: Float32Array;
  /** How many periodograms were averaged in each bin; the least, if that varies. */
  segments: number;
  /** When it began, since the plan's sample 0. */
  elapsedSeconds: number;
  /** The time that it stands for. For a sweep that is the whole pass, up to the start of the next. */
  durationSeconds: number;
  /** Something was missed since the slice before. */
  afterGap: boolean;
  envelope?: Envelope | null;
  /** 1 in the bins that a pass did not hear. */
  missed?: Uint8Array | null;
}

/** A frequency in bins from the grid's lower edge, so that bin k reaches from k to k + 1. */
export function positionOf(grid: Grid, frequencyHz: number): number {
  return (frequencyHz - grid.startHz) / grid.stepHz + 0.5;
}

export function frequencyAt(grid: Grid, position: number): number {
  return grid.startHz + (position - 0.5) * grid.stepHz;
}

/** The bins that a range touches. */
export function spanOf(grid: Grid, range: FrequencyRange): Span {
  const clamp = (bin: number): number => Math.min(grid.binCount, Math.max(0, bin));
  // The slack keeps a range that ends on the border of two bins out of the second.
  return {
    from: clamp(Math.floor(positionOf(grid, range.lowHz) + 1e-6)),
    to: clamp(Math.ceil(positionOf(grid, range.highHz) - 1e-6)),
  };
}

/** How many bins lie between two spans; negative if they overlap. */
export function distance(a: Span, b: Span): number {
  return Math.max(a.from, b.from) - Math.min(a.to, b.to);
}

export function widthOf({ from, to }: Span): number {
  return to - from;
}

export function hull(a: Span, b: Span): Span {
  return { from: Math.min(a.from, b.from), to: Math.max(a.to, b.to) };
}

/** The bins opposite, about the centre of a dwell. */
export function mirrored({ from, to }: Span, binCount: number): Span {
  return { from: Math.min(binCount - 1, binCount + 1 - to), to: Math.min(binCount, binCount + 1 - from) };
}
