import type { Estimate } from '../../../core/model/estimate.ts';
import type { MeanError } from '../../../core/statistics/intervals/batching.ts';
import { studentCritical } from '../../../core/statistics/intervals/distributions.ts';
import {
  effectiveTrials,
  estimateToDb,
  powerInterval,
  proportionInterval,
  UNKNOWN,
} from '../../../core/statistics/intervals/intervals.ts';
import type { Figure } from './figure.ts';

/** Of every interval that history gives. */
export const CONFIDENCE = 0.95;

/** A channel that was never busy, or always, shows no correlation. Its bound allows for spells of this length. */
const UNSEEN_SPELL_SECONDS = 10;
const FEWEST_STEADY_TRIALS = 16;
/** With fewer independent spells than this, their scatter says little of those that were not seen. */
const ENOUGH_SPELLS = 1;
/** No share of time is known better than by a trial each millisecond. */
const MOST_TRIALS_PER_SECOND = 1000;

export function meanError({ mean, error, degrees }: Omit<Figure, 'seconds'>): MeanError {
  // Student's quantiles are slow to find and are remembered, so ask for few distinct ones.
  const degreesOfFreedom = degrees < 10 ? Math.round(4 * degrees) / 4 : Math.round(Math.min(degrees, 200));
  return {
    mean,
    standardError: error,
    degreesOfFreedom: error >= 0 ? degreesOfFreedom : 0,
    skewness: 0,
    drifts: false,
    lopsided: false,
  };
}

export function powerEstimate(figure: Figure): Estimate {
  return figure.seconds > 0 ? rounded(estimateToDb(powerInterval(meanError(figure), CONFIDENCE)), 1e4) : UNKNOWN;
}

export function occupancyEstimate(figure: Figure): Estimate {
  const { seconds } = figure;
  if (!(seconds > 0)) return UNKNOWN;
  const share = Math.min(figure.mean, 1);
  const rarerShare = Math.min(share, 1 - share);
  const steadyTrials = Math.max(FEWEST_STEADY_TRIALS, seconds / UNSEEN_SPELL_SECONDS);
  const trials = Math.min(effectiveTrials(meanError(figure), CONFIDENCE), MOST_TRIALS_PER_SECOND * seconds);
  const seen = proportionInterval(share, rarerShare > 0 ? trials : steadyTrials, CONFIDENCE);
  if (trials * rarerShare >= ENOUGH_SPELLS) return rounded(seen, 1e7);
  // One blip must not bound a channel more tightly than silence would.
  const steady = proportionInterval(Math.round(share), steadyTrials, CONFIDENCE);
  const [low, high] =
    share < 0.5
      ? [seen.low, Math.max(seen.high ?? 1, steady.high ?? 1)]
      : [Math.min(seen.low ?? 0, steady.low ?? 0), seen.high];
  return rounded({ value: share, low, high }, 1e7);
}

/** Rounds the bounds outwards. */
export function rounded({ value, low, high }: Estimate, stepsPerUnit: number): Estimate {
  return {
    value: value === null ? null : Math.round(value * stepsPerUnit) / stepsPerUnit,
    low: low === null ? null : Math.floor(low * stepsPerUnit) / stepsPerUnit,
    high: high === null ? null : Math.ceil(high * stepsPerUnit) / stepsPerUnit,
  };
}

/** Drops the digits that a 32-bit float makes up. */
export function roundedSeconds(seconds: number): number {
  const stepsPerSecond = seconds < 10 ? 1e6 : seconds < 1000 ? 1e3 : 10;
  return Math.round(seconds * stepsPerSecond) / stepsPerSecond;
}

/** A window's interval comes from about this many batches, less one. */
export const WINDOW_DEGREES = 15;

/** How many standard errors a window's interval reaches to each side. */
export function windowCritical(confidence: number): number {
  return studentCritical(confidence, WINDOW_DEGREES);
}
