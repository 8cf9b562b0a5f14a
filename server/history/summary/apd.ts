import type { PowerHistogram } from '../../../core/plan/summary.ts';
import type { Estimate } from '../../../core/model/estimate.ts';
import {
  binOfPower,
  mergeHistograms,
  OrderStatistics,
  powerOfBin,
} from '../../../core/statistics/batches/histogram.ts';
import {
  effectiveTrials,
  estimateToDb,
  proportionInterval,
  UNKNOWN,
} from '../../../core/statistics/intervals/intervals.ts';
import { fromDb } from '../../../core/units.ts';
import { CONFIDENCE, meanError, WINDOW_DEGREES } from './estimates.ts';
import { type Figure, mergeFigures } from './figure.ts';

/** The histogram gives every quantile's value. Its interval comes from how well the share above it is known. */
export interface ApdFigures {
  histogram: PowerHistogram;
  /** One for each quantile. `mean` is its exceedance, and `error` that of the share of samples above its level. */
  tails: Figure[];
}

/** With fewer independent samples expected beyond a level, 95% of records need not hold a single one. */
const FEWEST_BEYOND = 3.7;

/** Works back from the intervals that a window gave for its quantiles, which must be in dBFS like the histogram. */
export function apdOfWindow(
  { histogram, quantiles }: { histogram: PowerHistogram; quantiles: readonly Estimate[] },
  exceedances: readonly number[],
  seconds: number,
  critical: number,
): ApdFigures {
  const order = new OrderStatistics(histogram);
  const tails = exceedances.map((exceedance, k): Figure => {
    const { low, high } = quantiles[k];
    const shareAbove = (levelDb: number): number => sharesAbove(histogram, [fromDb(levelDb)])[0];
    const reach = low === null || high === null ? NaN : (shareAbove(low) - shareAbove(high)) / 2;
    const independent = Math.sqrt((exceedance * (1 - exceedance)) / order.count);
    return { seconds, mean: exceedance, error: Math.max(reach / critical, independent), degrees: WINDOW_DEGREES };
  });
  return { histogram, tails };
}

export function mergeApds(parts: readonly ApdFigures[]): ApdFigures {
  if (parts.length === 1) return parts[0];
  const histogram = mergeHistograms(parts.map((part) => part.histogram));
  const order = new OrderStatistics(histogram);
  const levels = parts[0].tails.map((tail) => order.quantile(tail.mean));
  const shares = parts.map((part) => sharesAbove(part.histogram, levels));
  const tails = parts[0].tails.map((tail, k) => ({
    ...mergeFigures(parts.map((part, p) => ({ ...part.tails[k], mean: shares[p][k] }))),
    mean: tail.mean,
  }));
  return { histogram, tails };
}

/** The share of samples above each linear level, those of a bin being spread evenly over it. */
function sharesAbove({ zeros, firstBin, counts }: PowerHistogram, levels: readonly number[]): number[] {
  const above = levels.map(() => 0);
  let [index, passed] = [counts.length - 1, 0];
  for (const k of [...levels.keys()].sort((a, b) => levels[b] - levels[a])) {
    const bin = binOfPower(levels[k]);
    for (; index >= 0 && firstBin + index > bin; index--) passed += counts[index];
    const within = (powerOfBin(bin + 1) - levels[k]) / (powerOfBin(bin + 1) - powerOfBin(bin));
    above[k] = passed + (index >= 0 && firstBin + index === bin ? within * counts[index] : 0);
  }
  for (; index >= 0; index--) passed += counts[index];
  return above.map((count) => count / (passed + zeros));
}

/** In dBFS. A bound is moved out to the edge of its bin, as nothing is known of where samples lie within one. */
export function apdEstimates({ histogram, tails }: ApdFigures): Estimate[] {
  const order = new OrderStatistics(histogram);
  const edge = (exceedance: number, side: 0 | 1): number => {
    const level = order.quantile(exceedance);
    return level > 0 ? powerOfBin(binOfPower(level) + side) : 0;
  };
  return tails.map((tail) => {
    if (order.count === 0) return UNKNOWN;
    const trials = Math.min(effectiveTrials(meanError(tail), CONFIDENCE), order.count);
    const { low: leastShare, high: mostShare } = proportionInterval(tail.mean, trials, CONFIDENCE);
    return estimateToDb({
      value: order.quantile(tail.mean),
      low: trials * (1 - tail.mean) >= FEWEST_BEYOND && mostShare !== null ? edge(mostShare, 0) : null,
      high: trials * tail.mean >= FEWEST_BEYOND && leastShare !== null ? edge(leastShare, 1) : null,
    });
  });
}
