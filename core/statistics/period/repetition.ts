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
  const mismatch = Array.from({ length: longest + 2 }, (_, lag) => mismatchAt(values, lag));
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
  return Float64Array.from({ length: count }, (_, point) => {
    let sum = 0;
    let samples = 0;
    for (let block = point * blocksEach; block < (point + SMOOTHING_POINTS) * blocksEach; block++) {
      sum += sums[block];
      samples += counts[block];
    }
    return samples > 0 ? sum / samples - meanPower : 0;
  });
}

/** The squared difference between the series and itself `lag` later, over what it would be were they unrelated. */
function mismatchAt(values: Float64Array, lag: number): number {
  let products = 0;
  let squares = 0;
  let sum = 0;
  for (let k = lag; k < values.length; k++) {
    products += values[k] * values[k - lag];
    squares += values[k] * values[k] + values[k - lag] * values[k - lag];
    sum += values[k] + values[k - lag];
  }
  return (squares - 2 * products) / (squares - (sum * sum) / (2 * (values.length - lag)));
}
