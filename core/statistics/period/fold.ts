import type { Estimate } from '../../model/estimate.ts';
import { BatchMeans, type BatchMean, sumOf } from '../intervals/batch-means.ts';
import { cyclicMagnitude, HarmonicAccumulator, HIGHEST_ORDER } from './cyclic-means.ts';
import { batchMeans, powerInterval } from '../intervals/intervals.ts';
import type { PowerSeries } from '../power/power-series.ts';

const MAX_BATCHES = 32;
const MAX_PHASE_STEPS = 64;
/** A harmonic with fewer blocks than this to a cycle cannot be told from its aliases. */
const BLOCKS_PER_HARMONIC = 4;

/** Power over the whole periods of a series, linear. */
export interface Fold {
  samples: number;
  /** Of the mean. Its batches are whole periods, so the periodic swing is no part of it. */
  error: BatchMean;
  /** |Mₙ| from order 0, by dense sampling (§3.2.1). */
  means: Estimate[];
  profile: Estimate[];
}

/** `period` is in samples. Null if the series holds no whole period. */
export function fold(series: PowerSeries, period: number, confidence: number): Fold | null {
  const { blockSamples, sums, counts } = series;
  // A found period is never exact, and must not lose its last cycle for that.
  const cycles = Math.floor(series.spanSamples / period + 0.01);
  const length = Math.min(series.length, Math.round((cycles * period) / blockSamples));
  const samples = sumOf(counts.subarray(0, length));
  if (samples === 0) return null;
  const mean = sumOf(sums.subarray(0, length)) / samples;
  const blocksPerPeriod = period / blockSamples;
  const batchCount = Math.min(MAX_BATCHES, cycles);
  const stepCount = Math.max(1, Math.min(MAX_PHASE_STEPS, Math.floor(blocksPerPeriod + 0.01)));
  const table = (): Float64Array[] => Array.from({ length: stepCount }, () => new Float64Array(batchCount));
  const [stepSums, stepCounts] = [table(), table()];
  const highestOrder = Math.min(HIGHEST_ORDER, Math.floor(blocksPerPeriod / BLOCKS_PER_HARMONIC + 0.01));
  const harmonics = new HarmonicAccumulator(highestOrder, batchCount);
  for (let block = 0; block < length; block++) {
    const turns = (block + 0.5) / blocksPerPeriod;
    const cycle = Math.floor(turns);
    const batch = Math.min(batchCount - 1, Math.floor((cycle * batchCount) / cycles));
    const step = Math.floor((turns - cycle) * stepCount);
    stepSums[step][batch] += sums[block];
    stepCounts[step][batch] += counts[block];
    harmonics.add(batch, turns - cycle, sums[block] - mean * counts[block]);
  }
  const estimator = new BatchMeans(columnSums(stepCounts));
  const error = estimator.mean(columnSums(stepSums));
  return {
    samples,
    error,
    means: [
      powerInterval(error, confidence),
      ...harmonics.orders.map((order, k) =>
        cyclicMagnitude(order, estimator, confidence, blockGain((k + 1) / period, blockSamples)),
      ),
    ],
    profile: stepSums.map((row, step) => batchMeans(row, stepCounts[step], confidence)),
  };
}

function columnSums(rows: readonly Float64Array[]): Float64Array {
  return rows[0].map((_, column) => rows.reduce((sum, row) => sum + row[column], 0));
}

/** What averaging over a block does to a sinusoid of this many cycles a sample. */
function blockGain(frequency: number, blockSamples: number): number {
  return Math.sin(Math.PI * frequency * blockSamples) / (blockSamples * Math.sin(Math.PI * frequency));
}
