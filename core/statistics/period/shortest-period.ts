import { scratchDoubles } from '../../kernels/arena.ts';
import { sumOf } from '../intervals/batch-means.ts';
import { varianceRatioScore } from '../intervals/distributions.ts';
import type { PowerSeries } from '../power/power-series.ts';
import { subtractPeriodicMean } from './periodic-mean.ts';

/** With more cycles, chance no longer makes a pattern of heights. */
const MOST_CYCLES = 16;
const FACTORS = [2, 3, 5, 7, 11];
const LEAST_BLOCKS = 16;
/** The shorter period must explain this share of what the longer one does. */
const LEAST_SHARE = 0.7;
/** And its shape must be clear: this is the variance of the logarithm of power. */
const LEAST_SWING = 0.01;
/** In standard deviations: places in the longer period differ by more than chance. */
const PATTERN_SCORE = 3.5;

/**
 * A few pulses of random heights can seem to repeat only after several periods. On a scale of dB they all look alike, so
 * a period is divided for as long as its parts have one shape there, and their heights follow no pattern.
 */
export function shortestPeriod(series: PowerSeries, period: number): number {
  if (series.spanSamples > MOST_CYCLES * period) return period;
  const { length, blockSamples, sums, counts, meanPower } = series;
  const [weights, levels] = [scratchDoubles(length), scratchDoubles(length)];
  for (let block = 0; block < length; block++) {
    if (counts[block] === 0) continue;
    weights[block] = 1;
    levels[block] = Math.log(sums[block] / counts[block] + meanPower / 100);
  }
  let blocks = period / blockSamples;
  const divides = (factor: number): boolean =>
    blocks / factor >= LEAST_BLOCKS && isMadeOf(levels, weights, blocks, factor);
  for (let factor = FACTORS.find(divides); factor; factor = FACTORS.find(divides)) blocks /= factor;
  return blocks * blockSamples;
}

function isMadeOf(levels: Float64Array, weights: Float64Array, blocks: number, factor: number): boolean {
  const rest = scratchDoubles(levels);
  const part = blocks / factor;
  const swing = subtractPeriodicMean(rest, weights, part);
  if (!(swing > LEAST_SHARE * subtractPeriodicMean(scratchDoubles(levels), weights, blocks) && swing > LEAST_SWING))
    return false;
  // How much more of the shared shape each part has than the others.
  const mean = sumOf(levels) / sumOf(weights);
  const heights = new Float64Array(Math.floor(levels.length / part + 0.01));
  for (let block = 0; block < Math.min(levels.length, Math.floor(heights.length * part)); block++) {
    heights[Math.floor(block / part)] += rest[block] * (levels[block] - rest[block] - mean);
  }
  const places = Array.from({ length: factor }, (_, place) => heights.filter((_, k) => k % factor === place));
  const squaresOf = (values: Float64Array): number =>
    sumOf(values.map((value) => value ** 2)) - sumOf(values) ** 2 / values.length;
  const within = sumOf(places.map(squaresOf));
  const [between, left] = [factor - 1, heights.length - factor];
  return varianceRatioScore((squaresOf(heights) - within) / between / (within / left), between, left) < PATTERN_SCORE;
}
