import { sumOf } from '../intervals/batch-means.ts';
import { varianceRatioScore } from '../intervals/distributions.ts';
import { type Mean, timeAverage } from '../intervals/mean.ts';

const REMEMBERED_WINDOWS = 64;
const LEAST_WINDOWS = 4;
/** For the sum of three scores, each in standard deviations. About 1 stationary window in 200 passes it. */
const DRIFT_THRESHOLD = 5.5;
/** One window alone is no drift, however far out it lies: its scatter must show in the others' too. */
const MOST_OWN_SCORE = 3;
/** Sums in single precision cannot resolve a smaller share of the mean. */
export const RESOLUTION = 1e-6;

/**
 * Compares each window's mean power with those before it. An interval comes from the scatter within its window, so it
 * cannot see what changes more slowly, such as 1/f gain drift or traffic with a heavy tail.
 */
export class DriftWatch {
  #windows: Mean[] = [];

  /** Whether the recent windows, this one included, differ by more than their errors allow. */
  drifts(power: Mean): boolean {
    if (power.standardError >= 0) this.#windows = [...this.#windows.slice(1 - REMEMBERED_WINDOWS), power];
    return this.#windows.length >= LEAST_WINDOWS && driftScore(this.#windows) > DRIFT_THRESHOLD;
  }

  clear(): void {
    this.#windows = [];
  }
}

/** Adds up how much too widely the windows scatter, how alike neighbours are, and how far out the last one lies. */
function driftScore(windows: readonly Mean[]): number {
  const count = windows.length;
  const overall = timeAverage(windows, ({ mean }) => mean);
  const deviations = windows.map(({ mean, seconds }) => (mean - overall) * Math.sqrt(seconds));
  const variances = windows.map(({ standardError, degreesOfFreedom, seconds }) => {
    const medianBias = (1 - 2 / (9 * degreesOfFreedom)) ** 3;
    return (Math.max(standardError, RESOLUTION * overall) ** 2 * seconds) / medianBias;
  });
  // The median, since the few windows that hold the edge of a long burst have errors that would hide all the rest.
  const usualVariance = variances.toSorted((first, second) => first - second)[count >> 1];
  const squares = sumOf(deviations.map((deviation) => deviation ** 2));
  const scatter = varianceRatioScore(squares / (count - 1) / usualVariance, count - 1);
  const products = sumOf(deviations.slice(1).map((deviation, k) => deviation * deviations[k]));
  const own = Math.abs(deviations[count - 1]) / Math.sqrt(variances[count - 1]);
  // Windows that agree better than they need to, as a slow beat with a period makes them, do not drift.
  return scatter > 0 ? scatter + (products / squares) * Math.sqrt(count) + Math.min(MOST_OWN_SCORE, own) : 0;
}
