import type { Workspace } from '../kernels/workspace.ts';
import type { Traces } from '../model/traces.ts';
import type { Cell } from './cell.ts';

/** A cell's samples at full scale 1, with DC removed if the plan says so. The arrays are lent for the length of a call. */
export interface CellSamples {
  /** These two start `lookBack` samples before the cell. */
  i: Float32Array;
  q: Float32Array;
  lookBack: number;
  /** I² + Q², for the cell alone. */
  power: Float32Array;
  /** Where the arrays lie. It has a little room to spare for scratch arrays. */
  workspace: Workspace;
}

/**
 * Counts of instantaneous power. A sample's bin is the top 16 bits of its power as a 32-bit float, which makes
 * 128 bins an octave, none wider than 0.034 dB. Bins below `firstBin` and beyond `counts` are empty.
 */
export interface PowerHistogram {
  /** Samples of exactly no power. They are in no bin. */
  zeros: number;
  firstBin: number;
  counts: Uint32Array | Float64Array;
}

/** Instantaneous power over every sample, linear. */
export interface LevelSummary {
  sum: number;
  sumOfSquares: number;
  peak: number;
  /** Samples with I or Q at 0.98 of full scale or more. */
  nearFullScale: number;
  /** Samples with I or Q at an integer limit. True floats have none. */
  clipped: number;
  /** Samples that held NaN or an infinity, and were taken as zero. */
  invalid: number;
  histogram: PowerHistogram;
}

/**
 * Periodograms of the segments that end in a cell: linear density per Hz, in ascending order of frequency, with DC at
 * bin fftSize / 2. Segments lie on one grid from the last gap, so they overlap cells and windows and miss no sample.
 */
export interface SpectrumSummary {
  /** Of those that lie wholly in the cell's window. Only these are in `sum`. */
  segments: number;
  /** These are empty if no segment ends in the cell. */
  sum: Float32Array;
  traces: Traces;
}

/** A cell's share of the spectrogram. Its first and last slices may be parts that other cells complete. */
interface CellSlices {
  /** The first slice's first segment, counted from the last gap. */
  firstSegment: number;
  segmentCounts: number[];
  /** One slice of fftSize mean densities after another. */
  densities: Float32Array;
}

/** What the estimators need from a cell's samples in their order. Blocks lie on a grid from the window's start. */
export interface SeriesSummary {
  blockSamples: number;
  /** Σ power and Σ position·power in turn, for each block that the cell touches. */
  blocks: Float64Array;
  /** One sparse sample for each block, if it falls in the cell: its index in the window and its power, in turn. */
  picks: Float64Array;
  /** As `blocks`, for each of `detailLayouts`; null once that series is full. */
  details: (Float64Array | null)[];
  /** As `blocks`, of `envelopeBlockSamples`. */
  envelope: Float64Array;
  /** Unbiased estimates of Σ conj(x[n − lag])·x[n] over the cell: real and imaginary parts in turn, from lag 0. */
  lagSums: Float64Array;
  /** How many samples went into them. */
  lagSamples: number;
}

/** What a worker makes of a cell. It is plain data. Its arrays may be reused once it has been added to an analyser. */
export interface CellSummary {
  cell: Cell;
  level: LevelSummary;
  spectrum: SpectrumSummary;
  slices: CellSlices;
  /** Null for a hop of a sweep. */
  series: SeriesSummary | null;
  /** One for each detailed channel in the band; null if none of its samples falls in the cell. */
  channels: (DetailSummary | null)[];
}

/** A cell of a detailed channel's own stream. */
export type DetailSummary = Pick<CellSummary, 'cell' | 'level' | 'series'>;
