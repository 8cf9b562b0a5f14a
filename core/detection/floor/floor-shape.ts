import type { Span } from '../../plan/bin-grid.ts';
import type { Layout } from '../noise/layout.ts';
import { gammaLevel, gammaQuantile } from '../noise/noise-model.ts';
import { opening, smooth } from './opening.ts';

/** Anything steady that is wider than this share of the band, or than this many Hz, passes for noise. */
const WIDEST_SIGNAL_SHARE = 0.6;
const WIDEST_SIGNAL_HZ = 40e6;
const CHUNKS_IN_WIDEST_SIGNAL = 38;
const MIN_CHUNK_BINS = 8;
/** Real noise is not quite level: levels within 0.5 dB of each other count as one. */
const RIPPLE = 1.12;
/** How far a passband may bulge above the bar that fits under it: 6 dB. */
const MAX_BULGE = 4;
/** Averaging goes on until a level is worth this many independent values: 0.25 dB and 0.02 dB of scatter. */
const OUTLINE_SHAPE = 300;
const FLOOR_SHAPE = 40_000;
const WEAKEST_SHARE = 1 / 8;
const GATE_Z = 3.3;
/** Further under the strongest bin than this, single precision holds only rounding. */
const DYNAMIC_RANGE = 1e-11;

export interface FloorShape {
  density: Float32Array;
  /** How many independent values of noise it rests on. */
  shape: number;
}

/** The weakest level in a stretch of bins, over the outline. */
interface Chunk {
  centre: number;
  /** The outline at its centre. */
  height: number;
  ratio: number;
  shape: number;
}

/**
 * Finds the noise under a spectrum whose bins are each worth `shape` independent values. An outline from below gives the
 * passband's form but reads low. The mean of the bins that hold only noise then sets its height, free of bias.
 */
export function fitFloor(spectrum: Float32Array, shape: number, { grid, dc, noise }: Layout): FloorShape {
  const { binCount, stepHz } = grid;
  const levels = withoutHoles(spectrum, dc);
  const binsPerValue = 64 / (noise.shape(1, 64) / noise.shape(1, 1));
  const barBins = Math.max(1, Math.round(Math.min(WIDEST_SIGNAL_SHARE * binCount, WIDEST_SIGNAL_HZ / stepHz)));
  const smoothingBins = Math.min((binsPerValue * OUTLINE_SHAPE) / shape, binCount / 16);
  const outline = opening(smooth(levels, smoothingBins), barBins);
  for (let bin = 0; bin < binCount; bin++) levels[bin] /= outline[bin];

  const chunkCount = Math.ceil(binCount / Math.max(MIN_CHUNK_BINS, barBins / CHUNKS_IN_WIDEST_SIGNAL));
  const chunks = Array.from({ length: chunkCount }, (_, k): Chunk => {
    const [from, to] = [Math.round((k * binCount) / chunkCount), Math.round(((k + 1) * binCount) / chunkCount)];
    const { mean, count } = weakestLevel(levels.subarray(from, to), shape);
    const centre = (from + to - 1) / 2;
    return {
      centre,
      height: outline[Math.floor(centre)],
      ratio: mean,
      shape: shape * Math.max(1, count / binsPerValue),
    };
  });
  const quiet = quietChunks(chunks);
  scaleBy(outline, pooled(quiet));
  return { density: outline, shape: quiet.reduce((sum, chunk) => sum + chunk.shape, 0) };
}

/** One empty bin, or the notch that DC removal leaves, would pull the whole outline down. */
function withoutHoles(spectrum: Float32Array, dc: Span | null): Float32Array {
  let peak = 0;
  for (let bin = 0; bin < spectrum.length; bin++) if (spectrum[bin] > peak) peak = spectrum[bin];
  const least = Math.max(peak * DYNAMIC_RANGE, 1e-36);
  const levels = spectrum.map((level) => Math.max(level, least));
  if (dc) levels.fill(Math.min(levels[dc.from - 1], levels[dc.to]), dc.from, dc.to);
  return levels;
}

/** The mean of the lowest cluster of values. It sorts them. */
function weakestLevel(values: Float32Array, shape: number): { mean: number; count: number } {
  values.sort();
  const rank = Math.floor(values.length * WEAKEST_SHARE);
  const gate = Math.max(RIPPLE, gammaLevel(shape, GATE_Z));
  let mean = values[rank] / gammaQuantile(Math.min(Math.ceil(shape), 1e6), WEAKEST_SHARE);
  let [sum, count] = [0, 0];
  do {
    do sum += values[count++];
    while (count < values.length && values[count] <= gate * mean);
    mean = sum / count;
  } while (count < values.length && values[count] <= gate * mean);
  return { mean, count };
}

/** The outline lies closer under a slope than under a plateau, so a ratio holds only where the outline is as high. */
function isLevel(height: number, other: number): boolean {
  return Math.max(height / other, other / height) < RIPPLE;
}

/** The lowest chunks, and those that can be reached from them in small steps. A signal's edge is a large one. */
function quietChunks(chunks: Chunk[]): Chunk[] {
  const base = chunks.toSorted((a, b) => a.ratio - b.ratio)[Math.floor(chunks.length * WEAKEST_SHARE)];
  const continues = (last: Chunk, next: Chunk): boolean =>
    next.ratio <= last.ratio * (RIPPLE + 2 * Math.sqrt(1 / last.shape + 1 / next.shape));
  const quiet = new Set(chunks.filter((chunk) => continues(base, chunk)));
  for (const order of [chunks, chunks.toReversed()]) {
    let last: Chunk | undefined;
    for (const chunk of order) {
      if (last && continues(last, chunk) && chunk.ratio <= MAX_BULGE * base.ratio) quiet.add(chunk);
      if (quiet.has(chunk)) last = chunk;
    }
  }
  // A chunk beside a signal may hold some of its skirt, so it counts for no more than the one on its other side.
  return chunks.flatMap((chunk, k) => {
    const beside = [chunks[Math.max(0, k - 1)], chunks.at(k + 1) ?? chunk].filter((other) => quiet.has(other));
    if (!quiet.has(chunk)) return [];
    return beside.length === 1 && isLevel(chunk.height, beside[0].height)
      ? [{ ...chunk, ratio: Math.min(chunk.ratio, beside[0].ratio) }]
      : [chunk];
  });
}

/** Averages each chunk with as many neighbours as its scatter calls for. */
function pooled(chunks: Chunk[]): Chunk[] {
  return chunks.map(({ centre, height, ratio, shape }, k) => {
    let sum = ratio * shape;
    for (let apart = 1; apart <= 4 && shape < FLOOR_SHAPE; apart++) {
      for (const neighbour of [k - apart, k + apart].filter(
        (at) => at >= 0 && at < chunks.length && isLevel(chunks[at].height, height),
      )) {
        sum += chunks[neighbour].ratio * chunks[neighbour].shape;
        shape += chunks[neighbour].shape;
      }
    }
    return { centre, height, ratio: sum / shape, shape };
  });
}

/** By the chunks' ratios, joined with straight lines. */
function scaleBy(outline: Float32Array, chunks: Chunk[]): void {
  let bin = 0;
  chunks.forEach((right, k) => {
    const left = chunks[Math.max(0, k - 1)];
    const slope = k === 0 ? 0 : (right.ratio - left.ratio) / (right.centre - left.centre);
    for (; bin <= right.centre; bin++) {
      const asLeft = isLevel(outline[bin], left.height);
      const asRight = isLevel(outline[bin], right.height);
      outline[bin] *= asLeft === asRight ? right.ratio + slope * (bin - right.centre) : (asLeft ? left : right).ratio;
    }
  });
  for (; bin < outline.length; bin++) outline[bin] *= chunks[chunks.length - 1].ratio;
}
