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
