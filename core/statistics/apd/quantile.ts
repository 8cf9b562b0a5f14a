import type { Estimate } from '../../model/estimate.ts';
import { type OrderStatistics, powerOfBin } from '../batches/histogram.ts';
import { UNKNOWN } from '../intervals/intervals.ts';
import { fractionalRanks } from '../intervals/quantile-ranks.ts';

/** What a record is worth at one level. */
export interface Worth {
  /** In independent samples; NaN if it cannot tell. */
  trials: number;
  /** How much more skewed its count of exceedances is than theirs would be. */
  skewness: number;
}

/** Edgeworth's correction lengthens one side of an interval by about this share of the skewness. */
const SKEW_STRETCH = 0.8;

/** The linear power that is exceeded with this probability, bounded by order statistics (§4.2). */
export function quantileInterval(
  order: OrderStatistics,
  exceedance: number,
  worth: Worth,
  confidence: number,
): Estimate {
  const { count, peak } = order;
  if (count === 0) return { ...UNKNOWN };
  const value = Math.min(peak, order.quantile(exceedance));
  const trials = Math.round(worth.trials);
  if (!(trials >= 1)) return { value, low: null, high: null };
  const { low, high } = fractionalRanks(trials, exceedance, confidence);
  const centre = exceedance * (count + 1);
  const boundAt = (rank: number, edge: 0 | 1, skewness: number): number => {
    const reach = (rank * (count + 1)) / (trials + 1) - centre;
    const held = Math.max(1, Math.min(count, centre + reach * (1 + SKEW_STRETCH * Math.max(0, skewness))));
    const bin = order.binAt(edge === 1 ? Math.floor(held) : Math.ceil(held));
    // A step may lie anywhere in its bin, so a bound that falls on one moves out to the bin's edge.
    return bin !== null && order.isStep(bin) ? powerOfBin(bin + edge) : order.powerAt(held);
  };
  return {
    value,
    low: high === null ? null : Math.min(value, boundAt(high, 0, -worth.skewness)),
    high: low === null ? null : Math.max(value, Math.min(peak, boundAt(low, 1, worth.skewness))),
  };
}

/**
 * Takes quantiles by falling exceedance. A level is no higher than a rarer one and no lower than a commoner one, so each
 * bound is also one for its neighbours on that side.
 */
export function monotone(quantiles: readonly Estimate[]): Estimate[] {
  const levels = quantiles.map((quantile) => ({ ...quantile }));
  for (let k = 1, back = levels.length - 2; k < levels.length; k++, back--) {
    const [low, high] = [levels[k - 1].low, levels[back + 1].high];
    if (low !== null) levels[k].low = Math.max(low, levels[k].low ?? 0);
    if (high !== null) levels[back].high = Math.min(high, levels[back].high ?? Infinity);
  }
  return levels;
}
