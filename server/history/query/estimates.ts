import type { Estimate } from '../../../core/model/estimate.ts';
import { estimateToDb, powerInterval, UNKNOWN } from '../../../core/statistics/intervals/intervals.ts';
import type { Mean } from '../../../core/statistics/intervals/mean.ts';
import { type Share, shareInterval } from '../../../core/statistics/intervals/share.ts';

/** Of every interval that history gives. */
export const CONFIDENCE = 0.95;
/** History does not count slices. No share of time is known better than by a trial each millisecond. */
const MOST_TRIALS_PER_SECOND = 1000;

export function powerEstimate(power: Mean, confidence = CONFIDENCE): Estimate {
  return power.seconds > 0 ? rounded(estimateToDb(powerInterval(power, confidence)), 1e4) : UNKNOWN;
}

export function occupancyEstimate(share: Share, confidence = CONFIDENCE): Estimate {
  const { seconds } = share;
  return seconds > 0 ? rounded(shareInterval(share, confidence, MOST_TRIALS_PER_SECOND * seconds), 1e7) : UNKNOWN;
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
