import gammaQuantile from '@stdlib/stats-base-dists-gamma-quantile';
import normalQuantile from '@stdlib/stats-base-dists-normal-quantile';
import tQuantile from '@stdlib/stats-base-dists-t-quantile';

const MAX_REMEMBERED = 4096;
/** Degrees of freedom from which Student's t is as good as normal. */
export const AS_NORMAL_FROM = 200;
/** From here, the cube root of χ² is normal to nine digits (§5.2.2), and the exact quantile slow. */
const CUBE_ROOT_FROM = 1e6;

/** Quantiles are found by iteration, and the same few are asked for in every window. */
function remembered(compute: (first: number, second: number) => number): (first: number, second: number) => number {
  const known = new Map<number, Map<number, number>>();
  let size = 0;
  return (first, second) => {
    let value = known.get(first)?.get(second);
    if (value !== undefined) return value;
    if (++size > MAX_REMEMBERED) {
      known.clear();
      size = 1;
    }
    value = compute(first, second);
    known.set(first, (known.get(first) ?? new Map<number, number>()).set(second, value));
    return value;
  };
}

let lastNormal = { confidence: NaN, critical: NaN };

/** How many standard errors a two-sided interval reaches to each side: 1.96 at 95%. */
export function normalCritical(confidence: number): number {
  // It is asked for at every bin, nearly always with the same confidence.
  if (confidence !== lastNormal.confidence) {
    lastNormal = { confidence, critical: normalQuantile((1 + confidence) / 2, 0, 1) };
  }
  return lastNormal.critical;
}

const studentQuantile = remembered(tQuantile);

/** The same when the standard error is itself an estimate. Merged means have any degrees of freedom, so they are rounded. */
export function studentCritical(confidence: number, degreesOfFreedom: number): number {
  const steps = degreesOfFreedom < 10 ? 4 : 1;
  return studentQuantile((1 + confidence) / 2, Math.round(steps * Math.min(degreesOfFreedom, AS_NORMAL_FROM)) / steps);
}

/** The value that χ² stays under with this probability. The degrees of freedom need not be whole. */
export const chiSquareQuantile = remembered((probability, degreesOfFreedom) => {
  if (degreesOfFreedom < CUBE_ROOT_FROM) return gammaQuantile(probability, degreesOfFreedom / 2, 0.5);
  const spread = 2 / (9 * degreesOfFreedom);
  return degreesOfFreedom * normalQuantile(probability, 1 - spread, Math.sqrt(spread)) ** 3;
});

/**
 * How far a ratio of two variances lies from 1, in standard deviations of a normal law: the cube root of F is close to
 * normal (Paulson). Without `otherFreedom`, the second variance is taken as known.
 */
export function varianceRatioScore(ratio: number, degreesOfFreedom: number, otherFreedom = Infinity): number {
  const [spread, otherSpread, root] = [2 / (9 * degreesOfFreedom), 2 / (9 * otherFreedom), Math.cbrt(ratio)];
  return ((1 - otherSpread) * root - 1 + spread) / Math.sqrt(spread + otherSpread * root * root);
}
