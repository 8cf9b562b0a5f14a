import { scratchDoubles } from '../../kernels/arena.ts';
import { sumOf } from '../intervals/batch-means.ts';

/** Steps of phase are at most this much finer than blocks, and each is met at least this often. */
const STEPS_PER_BLOCK = 4;
const LEAST_VISITS = 8;
const LEAST_STEPS = 16;

/**
 * Takes the periodic mean μ(t) out of a series of sums, in place, and returns the variance that it added. It is estimated
 * from the same blocks, and so holds a share of their noise: both results are corrected for that.
 */
export function subtractPeriodicMean(sums: Float64Array, counts: Float64Array, blocksPerPeriod: number): number {
  const { length } = sums;
  // A whole number of steps to a block leaves none of them empty when a period is a whole number of blocks.
  const perBlock = Math.max(1, Math.min(STEPS_PER_BLOCK, Math.floor(length / blocksPerPeriod / LEAST_VISITS)));
  const stepCount = Math.max(LEAST_STEPS, perBlock * Math.round(blocksPerPeriod));
  const [stepSums, stepCounts] = [scratchDoubles(stepCount), scratchDoubles(stepCount)];
  const steps = new Uint32Array(length);
  for (let block = 0; block < length; block++) {
    const turns = (block + 0.5) / blocksPerPeriod;
    const step = (steps[block] = Math.floor((turns - Math.floor(turns)) * stepCount));
    stepSums[step] += sums[block];
    stepCounts[step] += counts[block];
  }
  const means = scratchDoubles(stepCount);
  let filledSteps = 0;
  let products = 0;
  for (let step = 0; step < stepCount; step++) {
    means[step] = stepSums[step] / stepCounts[step] || 0;
    products += means[step] * stepSums[step];
    if (stepCounts[step] > 0) filledSteps++;
  }
  const takenShare = filledSteps / length;
  const restoring = 1 / Math.sqrt(1 - takenShare);
  let squares = 0;
  for (let block = 0; block < length; block++) {
    sums[block] = restoring * (sums[block] - counts[block] * means[steps[block]]);
    if (counts[block] > 0) squares += sums[block] ** 2 / counts[block];
  }
  const samples = sumOf(stepCounts);
  const swing = products / samples - (sumOf(stepSums) / samples) ** 2;
  return swing - (takenShare * squares) / samples;
}
