import type { Estimate } from '../model/estimate.ts';
import { studentCritical } from '../statistics/intervals/distributions.ts';
import { median, quantile } from './observation.ts';

/** Sensors dither their timing, so that two of them do not collide for ever. */
const MOST_JITTER = 0.12;
/** Up to this many in a row may be missed. */
const MOST_MISSED = 4;
const SINGLE_SHARE = 0.6;
const REGULAR_SHARE = 0.8;
/** The chance that random traffic passes for periodic. */
const FALSE_PERIOD = 0.005;

/**
 * The period behind some times between starts, or null if they are not regular. Each start is good to
 * `resolutionSeconds`. The interval takes each step's error as its own, so it holds for a clock that wanders too.
 */
export function periodOf(steps: readonly number[], resolutionSeconds: number, confidence: number): Estimate | null {
  if (steps.length < 2) return null;
  const roughSeconds = quantile(steps, 0.4);
  if (!(roughSeconds >= 3 * resolutionSeconds)) return null;
  const slackSeconds = Math.max(MOST_JITTER * roughSeconds, 1.1 * resolutionSeconds);
  const singles = steps.filter((step) => Math.abs(step - roughSeconds) <= 2 * slackSeconds);
  const usualSeconds = singles.reduce((sum, step) => sum + step, 0) / singles.length;
  const regular = steps
    .map((seconds) => ({ seconds, periods: Math.round(seconds / usualSeconds) }))
    .filter(({ seconds, periods }) => periods >= 1 && Math.abs(seconds - periods * usualSeconds) <= slackSeconds)
    .filter(({ periods }) => periods <= MOST_MISSED + 1);
  if (regular.length < REGULAR_SHARE * steps.length || singles.length < SINGLE_SHARE * steps.length) return null;

  const periods = regular.reduce((sum, step) => sum + step.periods, 0);
  const value = regular.reduce((sum, step) => sum + step.seconds, 0) / periods;
  const errors = regular.map((step) => Math.abs(step.seconds - step.periods * value));
  const chanceOfEach = Math.min(1, (4 * Math.max(median(errors), resolutionSeconds / 4)) / value);
  if (chanceOfEach ** (regular.length - 1) * steps.length ** (steps.length - regular.length) > FALSE_PERIOD)
    return null;

  const variance = errors.reduce((sum, error) => sum + error ** 2, 0) / (regular.length - 1);
  const scatter = studentCritical(confidence, regular.length - 1) * Math.sqrt(variance * regular.length);
  const reach = Math.hypot(scatter, resolutionSeconds) / periods;
  return { value, low: value - reach, high: value + reach };
}
