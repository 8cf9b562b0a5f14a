import { type Allocator, HEAP } from '../../kernels/workspace.ts';
import type { CellSummary, PowerHistogram, SeriesSummary } from '../../plan/summary.ts';
import { addHistogram, emptyHistogram } from './histogram.ts';

/** Instantaneous power over a stretch of a record, linear. */
export interface LevelBatch {
  samples: number;
  sum: number;
  sumOfSquares: number;
  peak: number;
  histogram: PowerHistogram;
}

/** Everything that is summed over a stretch of a window. An array stays empty until something is added to it. */
export interface Batch extends LevelBatch {
  segments: number;
  densitySums: Float32Array | Float64Array;
  lagSums: Float64Array;
  lagSamples: number;
}

const NOTHING = new Float64Array(0);

export function emptyLevelBatch(): LevelBatch {
  return { samples: 0, sum: 0, sumOfSquares: 0, peak: 0, histogram: emptyHistogram() };
}

export function emptyBatch(): Batch {
  return { segments: 0, densitySums: NOTHING, lagSums: NOTHING, lagSamples: 0, ...emptyLevelBatch() };
}

/** Shares the summary's arrays, so it may be added to a batch but not added to. */
export function batchOfCell(
  { cell, level, spectrum }: Pick<CellSummary, 'cell' | 'level' | 'spectrum'>,
  series: SeriesSummary,
): Batch {
  const { sum, sumOfSquares, peak, histogram } = level;
  const { lagSums, lagSamples } = series;
  const { segments, sum: densitySums } = spectrum;
  return { samples: cell.sampleCount, sum, sumOfSquares, peak, histogram, segments, densitySums, lagSums, lagSamples };
}

export function peakOf(batches: readonly LevelBatch[]): number {
  return Math.max(0, ...batches.map(({ peak }) => peak));
}

export function addLevelBatch(total: LevelBatch, part: LevelBatch, memory: Allocator = HEAP): void {
  total.samples += part.samples;
  total.sum += part.sum;
  total.sumOfSquares += part.sumOfSquares;
  total.peak = Math.max(total.peak, part.peak);
  addHistogram(total.histogram, part.histogram, memory);
}

export function addBatch(total: Batch, part: Batch, memory: Allocator = HEAP): void {
  addLevelBatch(total, part, memory);
  total.segments += part.segments;
  if (part.segments > 0) total.densitySums = added(total.densitySums, part.densitySums, memory);
  total.lagSums = added(total.lagSums, part.lagSums, memory);
  total.lagSamples += part.lagSamples;
}

function added<Sums extends Float32Array | Float64Array>(
  total: Sums,
  part: Sums,
  memory: Allocator,
): Sums | Float64Array {
  if (total.length === 0) {
    const copy = memory.allocate(Float64Array, part.length);
    copy.set(part);
    return copy;
  }
  for (let k = 0; k < part.length; k++) total[k] += part[k];
  return total;
}
