// The estimators for a sequence that the caller has. Its values are evenly spaced in time and may be correlated.
import { UsageError } from '../errors.ts';
import type { Estimate } from '../model/estimate.ts';
import { SLICE_SECONDS } from '../plan/plan.ts';
import { AmplitudeDistribution } from './apd/amplitude-distribution.ts';
import { histogramOf, OrderStatistics } from './batches/histogram.ts';
import { BatchMeans, sumOf } from './intervals/batch-means.ts';
import { checkShare } from './intervals/check-share.ts';
import { batchMeans, UNKNOWN } from './intervals/intervals.ts';
import { NO_DOUBT, shareInterval } from './intervals/share.ts';
import { correlationSamples, varianceByScale } from './power/correlation-time.ts';
import { PowerSeries } from './power/power-series.ts';

const PARTS = 32;
/** The histogram's bins are those of a 32-bit float. */
const MOST_POWER = 1e38;

/** The mean of linear powers, with an interval by batch means (TR-09-458 §3.1). */
export function estimateMeanPower(powers: ArrayLike<number>, confidence = 0.95): Estimate {
  checkShare('confidence', confidence);
  const parts = partsOf(checked(powers));
  return batchMeans(parts.map(sumOf), lengthsOf(parts), confidence);
}

/** The linear power that is exceeded with this probability, bounded by order statistics (§4.2). Good to 0.034 dB. */
export function estimateQuantile(powers: ArrayLike<number>, exceedance: number, confidence = 0.95): Estimate {
  checkShare('exceedance', exceedance);
  checkShare('confidence', confidence);
  const values = checked(powers);
  const peak = values.reduce((most, power) => Math.max(most, power), 0);
  const parts = partsOf(values).map((part) => new OrderStatistics(histogramOf(part)));
  return new AmplitudeDistribution(parts, peak, confidence).quantile(exceedance);
}

/** The share, 0 to 1, of a yes/no sequence that is yes: true, or any number but 0. Each value counts as one slice. */
export function estimateOccupancy(busy: ArrayLike<boolean | number>, confidence = 0.95): Estimate {
  checkShare('confidence', confidence);
  const parts = partsOf(Float64Array.from(busy, (isBusy) => (isBusy ? 1 : 0)));
  const share = {
    ...new BatchMeans(lengthsOf(parts)).mean(parts.map(sumOf)),
    seconds: SLICE_SECONDS * busy.length,
    ...NO_DOUBT,
  };
  return busy.length > 0 ? shareInterval(share, confidence, busy.length) : { ...UNKNOWN };
}

/** τ₀ of Eq. 7, in samples: how many of them are worth one independent sample. Null if the powers do not vary. */
export function estimateCorrelationSamples(powers: ArrayLike<number>): number | null {
  const values = checked(powers);
  if (values.every((value) => value === values[0])) return null;
  const series = new PowerSeries(1, values.length);
  series.sums.set(values);
  series.counts.fill(1);
  series.length = values.length;
  const scales = varianceByScale(series);
  return correlationSamples(scales, scales[0].variance);
}

function checked(powers: ArrayLike<number>): Float64Array {
  const values = Float64Array.from(powers);
  const bad = values.findIndex((power) => !(power >= 0 && power < MOST_POWER));
  if (bad < 0) return values;
  throw new UsageError('bad-power', `Power ${bad} is ${powers[bad]}. Give finite linear powers, not dB.`);
}

function partsOf(values: Float64Array): Float64Array[] {
  const count = Math.min(PARTS, values.length);
  const edge = (part: number): number => Math.round((part * values.length) / count);
  return Array.from({ length: count }, (_, part) => values.subarray(edge(part), edge(part + 1)));
}

function lengthsOf(parts: readonly Float64Array[]): number[] {
  return parts.map(({ length }) => length);
}
