import { sumOf } from '../intervals/batch-means.ts';
import type { PowerSeries } from '../power/power-series.ts';
import { shortestPeriod } from './shortest-period.ts';

const MOST_POINTS = 768;
const LEAST_POINTS = 64;
const SMOOTHING_POINTS = 3;
/** Any two like impulses repeat each other, so the pattern must fill more points than two do. */
const LEAST_BUSY_POINTS = 8;
/** With more cycles than this, the comb is the better judge. */
const MOST_CYCLES = 12;
/** Mismatch is 0 for a perfect repeat and 1 for unrelated stretches. */
const MOST_MISMATCH = 0.2;
const UNRELATED = 0.8;

/**
 * A period of up to half the series, which leaves no room between its lines for a comb to show. The series must repeat
 * outright: after a period it must match itself as well as it does after a moment. The period is in samples.
 */
export function findRepetition(series: PowerSeries): { period: number; strength: number } | null {
  const blocksEach = Math.ceil(series.length / MOST_POINTS);
  const values = smoothed(series, blocksEach);
  const energy = sumOf(values.map((value) => value ** 2));
  const busyPoints = energy ** 2 / sumOf(values.map((value) => value ** 4));
  if (values.length < LEAST_POINTS || !(busyPoints >= LEAST_BUSY_POINTS)) return null;
  const longest = Math.ceil((values.length + SMOOTHING_POINTS) / 2) + 1;
  const mismatch = mismatchesOf(values, longest + 2);
  const limit = Math.min(MOST_MISMATCH, 1.3 * mismatch[SMOOTHING_POINTS]);
  const parted = mismatch.findIndex((value) => value > UNRELATED);
  let lag = mismatch.findIndex((value, at) => at > parted && value < limit);
  if (parted < 0 || lag < values.length / MOST_CYCLES) return null;
  while (lag <= longest && mismatch[lag + 1] < mismatch[lag]) lag++;
  if (lag > longest) return null;
  const [before, at, after] = mismatch.slice(lag - 1, lag + 2);
  const points = lag + (before - after) / (2 * (before + after - 2 * at));
  return {
    period: shortestPeriod(series, points * blocksEach * series.blockSamples),
    strength: ((1 - at) * energy) / values.length,
  };
}

/** Running means of power less its overall mean. Zero where samples are missing. */
function smoothed({ length, sums, counts, meanPower }: PowerSeries, blocksEach: number): Float64Array {
  const count = Math.max(0, Math.floor(length / blocksEach) - SMOOTHING_POINTS + 1);
  const values = new Float64Array(count);
  for (let point = 0; point < count; point++) {
    let sum = 0;
    let samples = 0;
    for (let block = point * blocksEach; block < (point + SMOOTHING_POINTS) * blocksEach; block++) {
      sum += sums[block];
      samples += counts[block];
    }
    values[point] = samples > 0 ? sum / samples - meanPower : 0;
  }
  return values;
}

/** For each lag, the squared difference between the series and itself so much later, over what it would be were they unrelated. */
function mismatchesOf(values: Float64Array, lagCount: number): Float64Array {
  const { length } = values;
  const mismatches = new Float64Array(lagCount);
  let sum = 2 * sumOf(values);
  let squares = 2 * sumOf(values.map((value) => value ** 2));
  for (let lag = 0; lag < lagCount; lag++) {
    let products = 0;
    for (let k = lag; k < length; k++) products += values[k] * values[k - lag];
    mismatches[lag] = (squares - 2 * products) / (squares - (sum * sum) / (2 * (length - lag)));
    // At the next lag, one more value at each end has no partner.
    sum -= values[lag] + values[length - 1 - lag];
    squares -= values[lag] ** 2 + values[length - 1 - lag] ** 2;
  }
  return mismatches;
}
