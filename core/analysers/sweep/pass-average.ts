import type { Grid } from '../../plan/bin-grid.ts';
import type { Estimate } from '../../model/estimate.ts';
import type { Spectrum } from '../../model/statistics.ts';
import { BatchMeans, type MeanError, sumOf } from '../../statistics/intervals/batch-means.ts';
import { chiSquareQuantile } from '../../statistics/intervals/distributions.ts';
import {
  chiSquareError,
  chiSquareInterval,
  estimateToDb,
  powerInterval,
} from '../../statistics/intervals/intervals.ts';
import { addTraces, type Traces, unseenTraces } from '../../model/traces.ts';
import { Batches } from '../../statistics/batches/batches.ts';
import type { Figures } from '../../statistics/figures.ts';
import { meanOver, UNOBSERVED } from '../../statistics/intervals/mean.ts';
import { spectrumOf } from '../../statistics/spectrum/mean-spectrum.ts';
import type { Pass } from './stitcher.ts';

/** From this many passes on, their scatter alone gives a useful interval. */
export const ENOUGH_PASSES = 8;
/** With fewer, a bin is taken for steady noise unless it scatters more than such noise does this often. */
const STEADY_PROBABILITY = 0.95;

/** Adjoining passes. */
interface Batch {
  passes: number;
  sum: Float32Array;
  /** How many of them missed each bin; null if none missed any. */
  missed: Float32Array | null;
}

/**
 * The mean of a window's passes, with an interval for each bin. That comes from the scatter between batches of passes,
 * which holds for intermittent signals too. With too few passes for that, it is χ², or wider where they disagree.
 */
export class PassAverage {
  passes = 0;
  readonly #grid: Grid;
  readonly #hasHoles: boolean;
  readonly #traces: Traces;
  /** Σ 1 / averages: the variance of the sum of the passes, for steady noise of density 1. */
  readonly #noiseVariance: Float64Array;
  readonly #batches: Batches<Batch>;
  #segments = 0;

  /** A range that `hasHoles` has the power of the bins that were seen. Any other has none without them all. */
  constructor(grid: Grid, { hasHoles = false } = {}) {
    this.#hasHoles = hasHoles;
    this.#grid = grid;
    this.#traces = unseenTraces(grid.binCount);
    this.#batches = new Batches<Batch>(() => ({ passes: 0, sum: new Float32Array(grid.binCount), missed: null }), join);
    this.#noiseVariance = new Float64Array(grid.binCount);
  }

  add({ density, traces, averages, segments, isComplete }: Pass): void {
    for (let bin = 0; bin < density.length; bin++) this.#noiseVariance[bin] += 1 / averages[bin] || 0;
    const missed = isComplete ? null : density.map((level) => Number(Number.isNaN(level)));
    join(this.#batches.next(1), { passes: 1, sum: density, missed });
    addTraces(this.#traces, traces);
    this.passes++;
    this.#segments += segments;
  }

  /** The spectrum and the power of the whole range, in dB and as they merge. */
  close(
    seconds: number,
    confidence: number,
  ): { spectrum: Spectrum; power: Estimate; figures: Pick<Figures, 'spectrum' | 'power'> } {
    const { batches } = this.#batches;
    const estimator = new BatchMeans(batches.map(({ passes }) => passes));
    const [sums, powerSums] = [new Float64Array(batches.length), new Float64Array(batches.length)];
    const window = { seconds, segments: this.#segments, traces: this.#traces };
    const { spectrum, mergeable } = spectrumOf(this.#grid, window, (bin) => {
      const seen = gather(batches, bin, sums);
      if (seen > 0 || !this.#hasHoles)
        for (let k = 0; k < sums.length; k++) powerSums[k] += sums[k] * this.#grid.stepHz;
      return this.#estimate(bin, seen, estimator.mean(sums), confidence);
    });
    const error = estimator.mean(powerSums);
    const power = estimateToDb(powerInterval(error, confidence));
    return {
      spectrum,
      power,
      figures: { spectrum: mergeable, power: error.mean >= 0 ? meanOver(seconds, error) : UNOBSERVED },
    };
  }

  #estimate(bin: number, seen: number, error: MeanError, confidence: number): [Estimate, MeanError] {
    // The means that stand in for missed passes add no scatter, and no knowledge either.
    error.standardError *= this.passes / seen;
    error.degreesOfFreedom = Math.min(error.degreesOfFreedom, seen - 1);
    const averages = (seen * seen) / this.#noiseVariance[bin];
    const scatter = (seen - 1) * averages * (error.standardError / error.mean) ** 2;
    const isSteady =
      seen === 1 || (seen > 1 && seen < ENOUGH_PASSES && !(scatter > chiSquareQuantile(STEADY_PROBABILITY, seen - 1)));
    if (!isSteady) return [powerInterval(error, confidence), error];
    // Two digits of freedom are plenty, and let thousands of bins share a few quantiles.
    const freedom = Number((2 * averages).toPrecision(2));
    return [chiSquareInterval(error.mean, freedom, confidence), chiSquareError(error.mean, freedom)];
  }
}

/** Fills in one bin's sum for each batch, with its mean for the passes that missed it. Returns how many saw it. */
function gather(batches: readonly Batch[], bin: number, sums: Float64Array): number {
  let seen = 0;
  for (let k = 0; k < sums.length; k++) {
    sums[k] = batches[k].sum[bin];
    seen += batches[k].passes - (batches[k].missed?.[bin] ?? 0);
  }
  const mean = sumOf(sums) / seen;
  for (let k = 0; k < sums.length; k++) sums[k] += (batches[k].missed?.[bin] ?? 0) * mean;
  return seen;
}

function join(total: Batch, { passes, sum, missed }: Batch): void {
  if (missed) total.missed = missed.map((count, bin) => count + (total.missed?.[bin] ?? 0));
  for (let bin = 0; bin < sum.length; bin++) total.sum[bin] += sum[bin] || 0;
  total.passes += passes;
}
