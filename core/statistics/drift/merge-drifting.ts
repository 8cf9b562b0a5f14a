import { sumOf } from '../intervals/batch-means.ts';
import { varianceRatioScore } from '../intervals/distributions.ts';
import { type Mean, timeAverage } from '../intervals/mean.ts';
import { RESOLUTION } from './drift-watch.ts';

/** In standard deviations: 1 steady stretch in 1000 is taken to drift, and 1 drifting one in 50 to have settled. */
const DRIFT_SCORE = 3.1;
const CALM_SCORE = -2;

/**
 * Whether merged power drifts, and its error if so. Drift does not average away: the mean of a minute is then no nearer
 * to the long run than that of a second, so the error stays that of one part. Drift begins where parts scatter more
 * than their errors allow. It ends where they scatter far less, as they do once they outlast the spells of traffic.
 */
export function mergeDrifting(
  all: readonly (Mean & { drifts: boolean })[],
  merged: Mean,
): { power: Mean; drifts: boolean } {
  const parts = all.filter(({ seconds, standardError }) => seconds > 0 && standardError >= 0);
  const drifted = timeAverage(parts, ({ drifts }) => Number(drifts)) >= 0.5;
  const seconds = sumOf(parts.map((part) => part.seconds));
  const freedom = Math.round(seconds ** 2 / sumOf(parts.map((part) => part.seconds ** 2))) - 1;
  const ownVariance = timeAverage(parts, ({ standardError }) => standardError ** 2) + (RESOLUTION * merged.mean) ** 2;
  const variance = freedom > 0 ? timeAverage(parts, ({ mean }) => (mean - merged.mean) ** 2) * (1 + 1 / freedom) : 0;
  const ownFreedom = sumOf(parts.map(({ degreesOfFreedom }) => degreesOfFreedom));
  const score = varianceRatioScore(variance / ownVariance, freedom, ownFreedom);
  const drifts = freedom > 0 ? score > (drifted ? CALM_SCORE : DRIFT_SCORE) : drifted;
  if (!drifts) return { power: merged, drifts };
  const standardError = Math.sqrt(Math.max(variance, ownVariance, merged.standardError ** 2));
  return {
    power: { ...merged, standardError, degreesOfFreedom: Math.max(merged.degreesOfFreedom, ownFreedom / parts.length) },
    drifts,
  };
}
