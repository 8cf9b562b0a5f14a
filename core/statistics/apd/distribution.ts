import type { Estimate } from '../../model/estimate.ts';
import type { PowerHistogram } from '../../plan/summary.ts';
import { mergeHistograms, OrderStatistics } from '../batches/histogram.ts';
import { effectiveTrials } from '../intervals/intervals.ts';
import { type Mean, mergeMeans } from '../intervals/mean.ts';
import { monotone, quantileInterval } from './quantile.ts';

/** An APD that merges. The histogram gives each quantile's value, and how well the share above it is known its bounds. */
export interface Distribution {
  histogram: PowerHistogram;
  /** For each quantile, the share of samples above it. */
  tails: Mean[];
}

export function mergeDistributions(parts: readonly Distribution[]): Distribution {
  if (parts.length === 1) return parts[0];
  const histogram = mergeHistograms(parts.map((part) => part.histogram));
  const order = new OrderStatistics(histogram);
  const counts = parts.map((part) => new OrderStatistics(part.histogram));
  const tails = parts[0].tails.map(({ mean: exceedance }, k) => {
    const level = order.quantile(exceedance);
    const shares = parts.map((part, p) => ({ ...part.tails[k], mean: counts[p].countOver(level) / counts[p].count }));
    return { ...mergeMeans(shares), mean: exceedance };
  });
  return { histogram, tails };
}

/** Linear, one for each tail. */
export function quantilesOf({ histogram, tails }: Distribution, confidence: number): Estimate[] {
  const order = new OrderStatistics(histogram);
  const quantiles = tails.map((tail) => {
    const trials = Math.min(effectiveTrials(tail, confidence), order.count);
    return quantileInterval(order, tail.mean, { trials, skewness: 0 }, confidence);
  });
  return monotone(quantiles);
}
