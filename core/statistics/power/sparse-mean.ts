import type { Estimate } from '../../model/estimate.ts';
import { type BatchMean, sumOf } from '../intervals/batch-means.ts';
import { powerInterval, UNKNOWN } from '../intervals/intervals.ts';
import type { PowerSeries } from './power-series.ts';
import { PHASE_STEP, type SparseSample } from './sparse-sampling.ts';

/** What every sample of the window says about its power. */
export interface DensePower {
  error: BatchMean;
  /** γ(0), the variance of instantaneous power. */
  variance: number;
  series: PowerSeries;
}

/** A sparse mean this many standard errors from the dense one did not get there by chance. */
const LOCK_THRESHOLD = 6;

/**
 * The mean of sparse samples (§3.1, §3.2.2, §3.2.3), linear. Its error is that of the dense mean, together with what
 * leaving samples out adds. `strays` says that it lies further from the dense mean than that explains.
 */
export function sparseMean(
  sample: SparseSample,
  dense: DensePower,
  confidence: number,
): { estimate: Estimate; strays: boolean } {
  const count = sample.powers.length;
  if (count === 0) return { estimate: { ...UNKNOWN }, strays: false };
  const mean = sumOf(sample.powers) / count;
  const { standardError, degreesOfFreedom, skewness } = dense.error;
  if (degreesOfFreedom < 1 || count < 2) return { estimate: { value: mean, low: null, high: null }, strays: false };

  const stepped = sample.scheme === 'phase-stepped';
  const added = (stepped ? varianceAtFixedPhase(sample) : varianceWithin(sample.spacingSamples, dense)) / count;
  const variance = standardError ** 2 + added;
  // Satterthwaite's rule. The variance within strata is from every sample, and as good as known.
  const doubt = standardError ** 4 / degreesOfFreedom + (stepped ? (1.5 * added ** 2) / (count - 1) : 0);
  const freedom = Math.max(1, Math.round(variance ** 2 / doubt) || Infinity);
  const error = { ...dense.error, mean, standardError: Math.sqrt(variance), degreesOfFreedom: freedom, skewness };
  return {
    estimate: powerInterval(error, confidence),
    strays: Math.abs(mean - dense.error.mean) > LOCK_THRESHOLD * Math.sqrt(added) + 1e-5 * mean,
  };
}

/**
 * The variance of power about the mean of its own stratum. It is taken from every sample, because the sparse ones
 * may all miss the rare impulses that make up most of it.
 */
function varianceWithin(spacingSamples: number, { error, variance, series }: DensePower): number {
  const blocksEach = spacingSamples / series.blockSamples;
  let between = 0;
  let samples = 0;
  for (let first = 0; first < series.length; first += blocksEach) {
    let sum = 0;
    let count = 0;
    for (let k = first; k < Math.min(series.length, first + blocksEach); k++) {
      sum += series.sums[k];
      count += series.counts[k];
    }
    if (count > 0) between += (sum - error.mean * count) ** 2 / count;
    samples += count;
  }
  return Math.max(0, variance - between / samples);
}

/** γ̃₀(0) of Eq. 18, from differences between neighbours in phase, which leave out the swing of the periodic mean. */
function varianceAtFixedPhase({ indexes, powers, spacingSamples }: SparseSample): number {
  const byPhase = powers
    .map((power, k) => ({ power, phase: (Math.floor(indexes[k] / spacingSamples) * PHASE_STEP) % 1 }))
    .sort((first, second) => first.phase - second.phase);
  const steps = byPhase.map(({ power }, k) => (power - byPhase[(k + 1) % byPhase.length].power) ** 2);
  return sumOf(steps) / (2 * steps.length);
}
