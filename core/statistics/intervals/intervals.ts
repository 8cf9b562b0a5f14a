import type { Estimate } from '../../model/estimate.ts';
import { toDb } from '../../units.ts';
import { BatchMeans, type MeanError } from './batch-means.ts';
import { chiSquareQuantile, normalCritical, studentCritical } from './distributions.ts';

export const UNKNOWN: Readonly<Estimate> = Object.freeze({ value: null, low: null, high: null });

/** Converts linear power. A bound at or below zero becomes open. */
export function estimateToDb({ value, low, high }: Estimate): Estimate {
  return { value: toDb(value ?? 0), low: toDb(low ?? 0), high: toDb(high ?? 0) };
}

/**
 * Student's interval for a mean power, bent upwards. Power is skewed: a record that happens to lack the strong events
 * has both a low mean and a small scatter, so a symmetric interval falls short of the truth too often.
 */
export function powerInterval(error: MeanError & { skewness?: number }, confidence: number): Estimate {
  const { mean, standardError, degreesOfFreedom, skewness = 0 } = error;
  if (!Number.isFinite(mean)) return { ...UNKNOWN };
  if (!(degreesOfFreedom >= 1 && standardError >= 0 && mean > 0)) return { value: mean, low: null, high: null };
  const critical = studentCritical(confidence, degreesOfFreedom);
  const reach = critical * standardError;
  // Edgeworth's correction moves a bound by skewness·(2t² + 1)/6 standard errors.
  const lift = (Math.max(skewness, standardError / mean) * (2 * Math.min(critical, 4) ** 2 + 1) * standardError) / 6;
  return {
    value: mean,
    low: reach < mean ? mean / (1 + reach / mean + (reach / mean) ** 2 / 2) : null,
    high: mean + reach + lift,
  };
}

/**
 * The mean Σ sums / Σ counts of a quantity that is never negative, such as power, with its interval, all linear.
 * Give the parts of the record in order of time: 32 or more are best, and they need not be equal or independent.
 * For many quantities over the same parts, make one `BatchMeans` and call `powerInterval`.
 */
export function batchMeans(sums: ArrayLike<number>, counts: ArrayLike<number>, confidence: number): Estimate {
  return powerInterval(new BatchMeans(counts).mean(sums), confidence);
}

/** For a mean that is distributed as χ², as an average of periodograms of steady Gaussian noise is (§5.2.2). */
export function chiSquareInterval(mean: number, degreesOfFreedom: number, confidence: number): Estimate {
  if (!(degreesOfFreedom > 0 && mean > 0)) return { value: Number.isFinite(mean) ? mean : null, low: null, high: null };
  const bound = (probability: number): number =>
    (mean * degreesOfFreedom) / chiSquareQuantile(probability, degreesOfFreedom);
  return { value: mean, low: bound((1 + confidence) / 2), high: bound((1 - confidence) / 2) };
}

export function chiSquareError(mean: number, degreesOfFreedom: number): MeanError {
  return { mean, standardError: mean * Math.sqrt(2 / degreesOfFreedom), degreesOfFreedom };
}

/** Wilson's interval for a share of `effectiveCount` independent trials. It is not of zero width at 0 or 1. */
export function proportionInterval(
  share: number,
  effectiveCount: number,
  confidence: number,
): Record<keyof Estimate, number> {
  if (!(effectiveCount > 0)) return { value: share, low: 0, high: 1 };
  const pull = normalCritical(confidence) ** 2 / effectiveCount;
  const centre = (share + pull / 2) / (1 + pull);
  const reach = Math.sqrt(pull * share * (1 - share) + (pull * pull) / 4) / (1 + pull);
  return {
    value: share,
    low: share <= 0 ? 0 : Math.max(0, centre - reach),
    high: share >= 1 ? 1 : Math.min(1, centre + reach),
  };
}

/**
 * How many independent trials would pin a share as well as its batches do. It is discounted for the uncertainty of
 * their scatter (Korn and Graubard), so use it with normal or binomial bounds. NaN if the batches cannot tell.
 */
export function effectiveTrials(error: MeanError, confidence: number): number {
  const { mean, standardError, degreesOfFreedom } = error;
  if (!(degreesOfFreedom >= 1)) return NaN;
  const discount = normalCritical(confidence) / studentCritical(confidence, degreesOfFreedom);
  return mean * (1 - mean) * (discount / standardError) ** 2;
}

/** Estimates in dB as the three traces of a plot. */
export function bandOf(levels: readonly Estimate[]): Record<'db' | 'lowDb' | 'highDb', (number | null)[]> {
  return {
    db: levels.map(({ value }) => value),
    lowDb: levels.map(({ low }) => low),
    highDb: levels.map(({ high }) => high),
  };
}
