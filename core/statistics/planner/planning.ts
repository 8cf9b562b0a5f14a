import { chiSquareInterval, proportionInterval } from '../intervals/intervals.ts';
import { fractionalRanks } from '../intervals/quantile-ranks.ts';
import { welchDegreesOfFreedom, type WelchShape } from '../spectrum/welch-freedom.ts';

/** How far an interval reaches to each side of its estimate. Null for a side that it leaves open. */
export interface Reach {
  below: number | null;
  above: number | null;
}

const OPEN: Reach = { below: null, above: null };

/** In dB, for the mean power of independent samples of Gaussian noise (§3.1.2). */
export function meanReachDb(sampleCount: number, confidence: number): Reach {
  return chiSquareReachDb(2 * sampleCount, confidence);
}

/** In dB, for one bin of a Welch average of steady Gaussian noise (§5.2.2). */
export function binReachDb(segments: number, shape: WelchShape, confidence: number): Reach {
  return chiSquareReachDb(welchDegreesOfFreedom(shape, segments), confidence);
}

/** In dB, for a quantile of independent samples of Gaussian noise (§4.2). */
export function quantileReachDb(sampleCount: number, exceedance: number, confidence: number): Reach {
  if (sampleCount < 1) return { ...OPEN };
  const { low, high } = fractionalRanks(sampleCount, exceedance, confidence);
  const offsetDb = (rank: number): number => 10 * Math.log10(Math.log(rank / (sampleCount + 1)) / Math.log(exceedance));
  return { below: high && Math.max(0, -offsetDb(high)), above: low && Math.max(0, offsetDb(low)) };
}

/** In percentage points, for an occupancy (0 to 1) seen in independent looks. */
export function occupancyReachPoints(lookCount: number, occupancy: number, confidence: number): Reach {
  const { low, high } = proportionInterval(occupancy, lookCount, confidence);
  return { below: 100 * (occupancy - low), above: 100 * (high - occupancy) };
}

/** τ₀ of a channel whose transmissions and pauses have exponentially distributed lengths. */
export function trafficCorrelationSeconds(occupancy: number, burstSeconds: number): number {
  return 2 * burstSeconds * (1 - occupancy);
}

/** The least whole count whose interval reaches no further than `limit` on either side; null if over 2⁵³. */
export function countNeeded(reachOf: (count: number) => Reach, limit: number): number | null {
  const suffices = (count: number): boolean => {
    const { below, above } = reachOf(count);
    return below !== null && above !== null && Math.max(below, above) <= limit;
  };
  let enough = 1;
  for (; !suffices(enough); enough *= 2) if (enough > Number.MAX_SAFE_INTEGER / 2) return null;
  for (let tooFew = Math.floor(enough / 2); enough - tooFew > 1;) {
    const middle = tooFew + Math.floor((enough - tooFew) / 2);
    if (suffices(middle)) enough = middle;
    else tooFew = middle;
  }
  return enough;
}

function chiSquareReachDb(degreesOfFreedom: number, confidence: number): Reach {
  const { low, high } = chiSquareInterval(1, degreesOfFreedom, confidence);
  return low === null || high === null ? { ...OPEN } : { below: -10 * Math.log10(low), above: 10 * Math.log10(high) };
}
