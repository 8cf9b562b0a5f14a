import type { Grid } from '../../plan/bin-grid.ts';
import type { Estimate } from '../../model/estimate.ts';
import type { Spectrum } from '../../model/statistics.ts';
import { Batching, sumOf } from '../../statistics/intervals/batching.ts';
import { chiSquareQuantile } from '../../statistics/intervals/distributions.ts';
import {
  batchMeans,
  chiSquareInterval,
  estimateToDb,
  powerInterval,
  UNKNOWN,
} from '../../statistics/intervals/intervals.ts';
import { toDb } from '../../units.ts';
import type { Pass } from './stitcher.ts';

const MAX_BATCHES = 64;
/** From this many passes on, their scatter alone gives a useful interval. */
export const ENOUGH_PASSES = 8;
/** With fewer, a bin is taken for steady noise unless it scatters more than such noise does this often. */
const STEADY_PROBABILITY = 0.95;

/** Adjoining passes. */
interface Batch {
  passes: number;
  sum: Float32Array;
  /** How many of them saw each bin; null if all saw every bin. */
  counts: Float32Array | null;
}

/**
 * The mean of a window's passes, with an interval for each bin. That comes from the scatter between batches of passes,
 * which holds for intermittent signals too. With too few passes for that, it is χ², or wider where they disagree.
 */
export class PassAverage {
  passes = 0;
  readonly #grid: Grid;
  readonly #max: Float32Array;
  /** Σ 1 / averages: the variance of the sum of the passes, for steady noise of density 1. */
  readonly #noiseVariance: Float64Array;
  #batches: Batch[] = [];
  #passesPerBatch = 1;
  #segments = 0;

  constructor(grid: Grid) {
    this.#grid = grid;
    this.#max = new Float32Array(grid.binCount);
    this.#noiseVariance = new Float64Array(grid.binCount);
  }

  add({ density, max, averages, segments, isComplete }: Pass): void {
    const sum = new Float32Array(density.length);
    for (let bin = 0; bin < density.length; bin++) {
      if (Number.isNaN(density[bin])) continue;
      sum[bin] = density[bin];
      this.#max[bin] = Math.max(this.#max[bin], max[bin]);
      this.#noiseVariance[bin] += 1 / averages[bin];
    }
    const batch = { passes: 1, sum, counts: isComplete ? null : density.map((level) => Number(!Number.isNaN(level))) };
    const last = this.#batches.at(-1);
    if (last && last.passes < this.#passesPerBatch) join(last, batch);
    else this.#batches.push(batch);
    if (this.#batches.length > MAX_BATCHES) this.#halve();
    this.passes++;
    this.#segments += segments;
  }

  /** The spectrum, and the power of the whole range in dB. */
  figures(confidence: number): { spectrum: Spectrum; power: Estimate } {
    const { startHz, stepHz, binCount } = this.#grid;
    const weights = this.#batches.map(({ passes }) => passes);
    const batching = new Batching(weights);
    const spectrum: Spectrum = { startHz, stepHz, segments: this.#segments, db: [], lowDb: [], highDb: [], maxDb: [] };
    const sums = new Float64Array(weights.length);
    const powerSums = new Float64Array(weights.length);
    let isWhole = true;
    for (let bin = 0; bin < binCount; bin++) {
      const seen = this.#gather(bin, sums);
      const { value, low, high } = seen === 0 ? UNKNOWN : this.#interval(bin, seen, sums, batching, confidence);
      spectrum.db.push(toDb(value ?? 0));
      spectrum.lowDb.push(toDb(low ?? 0));
      spectrum.highDb.push(toDb(high ?? 0));
      spectrum.maxDb.push(toDb(this.#max[bin]));
      isWhole &&= seen > 0;
      for (let k = 0; k < sums.length; k++) powerSums[k] += sums[k] * stepHz;
    }
    return { spectrum, power: estimateToDb(isWhole ? batchMeans(powerSums, weights, confidence) : UNKNOWN) };
  }

  /** Fills in one bin's sum for each batch, with its mean for the passes that missed it. Returns how many saw it. */
  #gather(bin: number, sums: Float64Array): number {
    let seen = 0;
    for (let k = 0; k < sums.length; k++) {
      const { sum, counts, passes } = this.#batches[k];
      sums[k] = sum[bin];
      seen += counts ? counts[bin] : passes;
    }
    if (seen === 0 || seen === this.passes) return seen;
    const mean = sumOf(sums) / seen;
    this.#batches.forEach(({ counts, passes }, k) => (sums[k] += counts ? (passes - counts[bin]) * mean : 0));
    return seen;
  }

  #interval(bin: number, seen: number, sums: Float64Array, batching: Batching, confidence: number): Estimate {
    const error = batching.error(sums);
    // The means that stand in for missed passes add no scatter, and no knowledge either.
    error.standardError *= this.passes / seen;
    error.degreesOfFreedom = Math.min(error.degreesOfFreedom, seen - 1);
    if (seen >= ENOUGH_PASSES) return powerInterval(error, confidence);
    const averages = (seen * seen) / this.#noiseVariance[bin];
    const scatter = (seen - 1) * averages * (error.standardError / error.mean) ** 2;
    if (seen > 1 && scatter > chiSquareQuantile(STEADY_PROBABILITY, seen - 1)) return powerInterval(error, confidence);
    // Two digits of freedom are plenty, and let thousands of bins share a few quantiles.
    return chiSquareInterval(error.mean, Number((2 * averages).toPrecision(2)), confidence);
  }

  #halve(): void {
    this.#batches = this.#batches.filter((batch, k, all) => {
      if (k % 2 === 1) join(all[k - 1], batch);
      return k % 2 === 0;
    });
    this.#passesPerBatch *= 2;
  }
}

function join(batch: Batch, next: Batch): void {
  if (batch.counts ?? next.counts) {
    batch.counts = batch.sum.map(
      (_, bin) => (batch.counts?.[bin] ?? batch.passes) + (next.counts?.[bin] ?? next.passes),
    );
  }
  for (let bin = 0; bin < batch.sum.length; bin++) batch.sum[bin] += next.sum[bin];
  batch.passes += next.passes;
}
