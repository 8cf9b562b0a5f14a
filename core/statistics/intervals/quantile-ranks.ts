import binomialCdf from '@stdlib/stats-base-dists-binomial-cdf';
import { UsageError } from '../../errors.ts';
import { checkShare } from './check-share.ts';
import { normalCritical } from './distributions.ts';

/** Rank 1 is the largest sample, so `low` gives the upper bound. Null where the samples cannot bound that side. */
export interface RankInterval {
  low: number | null;
  high: number | null;
}

/** From this N·p·q up, the normal approximation of §4.2.1 is within a tenth of a standard deviation. */
const NORMAL_FROM = 100;

/** Bounds a quantile by two order statistics of independent samples (TR-09-458 §4.2). Rank 1 is the largest. */
export function quantileRanks(sampleCount: number, exceedance: number, confidence: number): RankInterval {
  checkShare('exceedance', exceedance);
  checkShare('confidence', confidence);
  if (!Number.isSafeInteger(sampleCount) || sampleCount < 0) {
    throw new UsageError('bad-count', `The sample count is ${sampleCount}. Give a whole number, 0 or more.`);
  }
  const { low, high } = fractionalRanks(sampleCount, exceedance, confidence);
  return { low: low === null ? null : Math.floor(low), high: high === null ? null : Math.ceil(high) };
}

/** The same before rounding outwards. Interpolating between order statistics gives the confidence asked, not more. */
export function fractionalRanks(sampleCount: number, exceedance: number, confidence: number): RankInterval {
  const expected = sampleCount * exceedance;
  const variance = expected * (1 - exceedance);
  const reach = normalCritical(confidence) * Math.sqrt(variance);
  if (variance >= NORMAL_FROM) return { low: expected - reach, high: expected + reach };

  /** The chance that the sample of this rank lies at or below the quantile. */
  const chanceBelow = (rank: number): number => binomialCdf(rank - 1, sampleCount, exceedance);
  const rankWith = (chance: number, guess: number): number | null => {
    let rank = Math.max(0, Math.min(sampleCount, Math.round(guess)));
    let [here, next] = [chanceBelow(rank), chanceBelow(rank + 1)];
    while (here > chance) [here, next] = [chanceBelow(--rank), here];
    while (next <= chance) [here, next] = [next, chanceBelow(++rank + 1)];
    const exact = rank + (chance - here) / (next - here);
    return exact >= 1 && exact <= sampleCount ? exact : null;
  };
  return {
    low: rankWith((1 - confidence) / 2, expected - reach),
    high: rankWith((1 + confidence) / 2, expected + reach),
  };
}
