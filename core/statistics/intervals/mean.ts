import { BatchMeans, type MeanError, sumOf } from './batch-means.ts';

/** A linear mean over some time, with all that is needed to merge it with others and to give it an interval. */
export interface Mean extends MeanError {
  /** The observed time behind it. With none, the other fields mean nothing. */
  seconds: number;
  /** Of a recording that is played in a loop: the time after which it tells nothing new. */
  loopSeconds?: number;
}

export const UNOBSERVED: Readonly<Mean> = { seconds: 0, mean: 0, standardError: NaN, degreesOfFreedom: 0 };

/** The scatter of fewer parts than this says too little by itself. Unequal parts count as fewer. */
const ENOUGH_BATCHES = 3.5;

export function meanOver(seconds: number, { mean, standardError, degreesOfFreedom }: MeanError): Mean {
  return { seconds, mean, standardError, degreesOfFreedom };
}

/**
 * Merges any number of quantities that were measured over the same parts, in order of time. The parts are taken as
 * batches, so the error follows correlation up to their own length, which no interval of a single window can see.
 * Only where they are too few do their own errors come in.
 */
export function merger(
  parts: readonly Pick<Mean, 'seconds' | 'degreesOfFreedom' | 'loopSeconds'>[],
): (means: ArrayLike<number>, standardErrors: ArrayLike<number>) => Mean {
  const weights = parts.map((part) => part.seconds);
  const seconds = sumOf(weights);
  const batches = seconds ** 2 / sumOf(weights.map((weight) => weight ** 2));
  // Satterthwaite's rule.
  const inheritedFreedom = seconds ** 2 / sumOf(parts.map((part) => part.seconds ** 2 / part.degreesOfFreedom));
  const estimator = new BatchMeans(weights);
  const sums = new Float64Array(parts.length);
  const loopSeconds = parts.find((part) => part.loopSeconds)?.loopSeconds;
  const newSeconds = Math.min(seconds, loopSeconds ?? Infinity);
  // However often a recording repeats, the error is that of hearing it once.
  const repeats = weights.map((weight) => seconds / newSeconds / Math.max(1, weight / newSeconds));
  const repeated = sumOf(repeats.map((count, k) => (count * weights[k]) / seconds));
  const freedom = Math.max(1, inheritedFreedom / repeated) || 0;
  return (means, standardErrors) => {
    let inherited = 0;
    for (let k = 0; k < sums.length; k++) {
      sums[k] = weights[k] * means[k];
      inherited += repeats[k] * ((weights[k] / seconds) * standardErrors[k]) ** 2;
    }
    const { mean, standardError, degreesOfFreedom } = estimator.mean(sums);
    if (batches >= ENOUGH_BATCHES && newSeconds === seconds)
      return { seconds, mean, standardError, degreesOfFreedom, loopSeconds };
    // A sliver beside a whole part must not count as a batch that differs from it.
    const scatter = batches > 1 ? repeated * standardError ** 2 * Math.min(1, 2 * (batches - 1)) : 0;
    const wider = Math.sqrt(Math.max(inherited, scatter));
    return { seconds, mean, standardError: wider, degreesOfFreedom: freedom, loopSeconds };
  };
}

export function mergeMeans(means: readonly Mean[]): Mean {
  const parts = means.filter(({ seconds }) => seconds > 0);
  if (parts.length <= 1) return parts.at(0) ?? UNOBSERVED;
  const column = (field: 'mean' | 'standardError'): number[] => parts.map((part) => part[field]);
  return merger(parts)(column('mean'), column('standardError'));
}

/** The mean of some property of the parts, weighted by their time. */
export function timeAverage<Part extends { seconds: number }>(
  parts: readonly Part[],
  pick: (part: Part) => number,
): number {
  return sumOf(parts.map((part) => part.seconds * pick(part))) / sumOf(parts.map(({ seconds }) => seconds));
}
