import { normalCritical } from '../intervals/distributions.ts';
import { type RankInterval, quantileRanks } from '../intervals/quantile-ranks.ts';
import type { WelchShape } from '../spectrum/welch-freedom.ts';
import {
  binReachDb,
  countNeeded,
  meanReachDb,
  occupancyReachPoints,
  quantileReachDb,
  type Reach,
  trafficCorrelationSeconds,
} from './planning.ts';

export interface PlanQuestion {
  confidence: number;
  sampleRateHz: number;
  /** Independent samples a second: the inverse of the correlation time. */
  bandwidthHz: number;
  welch: WelchShape;
  exceedance: number;
  /** The share of time, 0 to 1, and the mean length of a transmission if that is known. */
  traffic?: { occupancy: number; burstSeconds?: number };
  /** The Allan deviation of power at which averaging stops helping, if that is known. */
  driftDb?: number;
  /** Either how much is measured, or how precise the figures must be. */
  given: { samples: number } | { seconds: number } | { withinDb?: number; withinPoints?: number };
}

/** How much of what is measured, and the interval that it buys. A count is null if none would do. */
export interface Effort extends Reach {
  /** Of independent samples, of segments, or of independent looks at a channel. */
  count: number | null;
  seconds: number | null;
  unit: 'dB' | 'points';
}

/** A figure that the question does not cover is null. */
export interface PlanAnswer {
  confidence: number;
  mean: Effort | null;
  bin: Effort | null;
  quantile: (Effort & { exceedance: number }) | null;
  /** The order statistics that bound the quantile. */
  ranks: RankInterval;
  occupancy: (Effort & { share: number }) | null;
  /** No level is known more closely than `reachDb`, and from `seconds` on, drift is most of the mean's error. */
  drift: { reachDb: number; seconds: number } | null;
}

interface Figure {
  unit: Effort['unit'];
  reachOf: (count: number) => Reach;
  /** A count takes `leadSeconds` and then `secondsEach` for each. That is NaN if unknown. */
  secondsEach: number;
  leadSeconds?: number;
}

/** How long to measure for a precision, or the reverse. */
export function planMeasurement(question: PlanQuestion): PlanAnswer {
  const { confidence, sampleRateHz, bandwidthHz, welch, exceedance, traffic, given, driftDb = 0 } = question;
  const driftReachDb = normalCritical(confidence) * driftDb;
  const drifting = ({ below, above }: Reach): Reach => ({
    below: below === null ? null : Math.hypot(below, driftReachDb),
    above: above === null ? null : Math.hypot(above, driftReachDb),
  });
  const secondsEach = 1 / bandwidthHz;
  const mean = effortFor(
    { unit: 'dB', secondsEach, reachOf: (count) => drifting(meanReachDb(count, confidence)) },
    given,
  );
  const quantile = effortFor(
    { unit: 'dB', secondsEach, reachOf: (count) => drifting(quantileReachDb(count, exceedance, confidence)) },
    given,
  );
  const bin = effortFor(
    {
      unit: 'dB',
      secondsEach: welch.strideSamples / sampleRateHz,
      leadSeconds: (welch.fftSize - welch.strideSamples) / sampleRateHz,
      reachOf: (count) => drifting(binReachDb(count, welch, confidence)),
    },
    'samples' in given ? { seconds: given.samples * secondsEach } : given,
  );
  const occupancy =
    traffic &&
    effortFor(
      {
        unit: 'points',
        secondsEach: trafficCorrelationSeconds(traffic.occupancy, traffic.burstSeconds ?? NaN),
        reachOf: (count) => occupancyReachPoints(count, traffic.occupancy, confidence),
      },
      given,
    );
  return {
    confidence,
    mean,
    bin,
    quantile: quantile && { exceedance, ...quantile },
    ranks: quantile?.count ? quantileRanks(quantile.count, exceedance, confidence) : { low: null, high: null },
    occupancy: traffic && occupancy ? { share: traffic.occupancy, ...occupancy } : null,
    drift: driftDb > 0 ? { reachDb: driftReachDb, seconds: secondsEach * (10 / Math.LN10 / driftDb) ** 2 } : null,
  };
}

function effortFor(figure: Figure, given: PlanQuestion['given']): Effort | null {
  const { unit, reachOf, secondsEach, leadSeconds = 0 } = figure;
  let count: number | null;
  if ('samples' in given) count = given.samples;
  // The nudge keeps a whole count from being lost to rounding.
  else if ('seconds' in given) count = Math.max(0, Math.floor((given.seconds - leadSeconds) / secondsEach + 1e-6));
  else {
    const limit = unit === 'dB' ? given.withinDb : given.withinPoints;
    if (limit === undefined) return null;
    count = countNeeded(reachOf, limit);
  }
  if (count === null) return { count, seconds: null, below: null, above: null, unit };
  const seconds = 'seconds' in given ? given.seconds : leadSeconds + count * secondsEach;
  return { count, seconds: Number.isNaN(seconds) ? null : seconds, ...reachOf(count), unit };
}
