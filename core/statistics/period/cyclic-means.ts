import type { Estimate } from '../../model/estimate.ts';
import { BatchMeans, type BatchMean, type MeanError, sumOf } from '../intervals/batch-means.ts';
import { studentCritical } from '../intervals/distributions.ts';
import { powerInterval } from '../intervals/intervals.ts';
import type { Picks } from '../power/window-series.ts';

export const HIGHEST_ORDER = 8;
const SPARSE_BATCHES = 32;
const DEGREES = 180 / Math.PI;

export interface Folding {
  /** In samples. */
  period: number;
  /** And not given. */
  isFound: boolean;
  confidence: number;
}

/** Sums of power·e^(−i2πnt/T) over each batch of a record. */
export interface HarmonicSums {
  real: Float64Array;
  imag: Float64Array;
}

/** Gathers the sums for orders 1 to `highestOrder`. Give it power less its mean, which then cannot leak into them. */
export class HarmonicAccumulator {
  readonly orders: HarmonicSums[];

  constructor(highestOrder: number, batchCount: number) {
    this.orders = Array.from({ length: highestOrder }, () => ({
      real: new Float64Array(batchCount),
      imag: new Float64Array(batchCount),
    }));
  }

  add(batch: number, turns: number, value: number): void {
    this.addTurned(batch, Math.cos(2 * Math.PI * turns), Math.sin(2 * Math.PI * turns), value);
  }

  /** The same, given the cosine and the sine of its phase. */
  addTurned(batch: number, cos: number, sin: number, value: number): void {
    let real = value;
    let imag = 0;
    for (const order of this.orders) {
      const turned = real * cos + imag * sin;
      imag = imag * cos - real * sin;
      real = turned;
      order.real[batch] += real;
      order.imag[batch] += imag;
    }
  }
}

/** |Mₙ|, and its phase. */
export type CyclicMean = Estimate & { phaseDegrees: Estimate };

/** M₀, which is real. */
export function orderZero(error: BatchMean, confidence: number): CyclicMean {
  return { ...powerInterval(error, confidence), phaseDegrees: { value: 0, low: 0, high: 0 } };
}

/** What averaging over blocks has done to one harmonic. */
export interface BlockResponse {
  gain: number;
  /** Of the harmonic: what sharp edges may fold onto it. That turns its phase, and never averages away. */
  aliasShare: number;
}

/** Mₙ with its intervals. */
export function cyclicMean(
  { real, imag }: HarmonicSums,
  estimator: BatchMeans,
  { confidence, isFound }: Folding,
  { gain, aliasShare }: BlockResponse = { gain: 1, aliasShare: 0 },
): CyclicMean {
  const angle = Math.atan2(sumOf(imag), sumOf(real));
  const along = estimator.mean(real.map((part, k) => (part * Math.cos(angle) + imag[k] * Math.sin(angle)) / gain));
  const { standardError, degreesOfFreedom } = along;
  const value = Math.abs(along.mean);
  const phaseDegrees: Estimate = { value: DEGREES * angle, low: null, high: null };
  if (degreesOfFreedom < 1) return { value, low: null, high: null, phaseDegrees };
  const reach = studentCritical(confidence, degreesOfFreedom) * standardError;
  // Noise in either direction adds to a magnitude. It must clear Rayleigh's bound, not Student's, to exclude zero.
  const noiseReach = standardError * Math.sqrt(degreesOfFreedom * ((1 - confidence) ** (-2 / degreesOfFreedom) - 1));
  const low = value > noiseReach ? Math.sqrt(value ** 2 - noiseReach ** 2 + reach ** 2) - reach : 0;
  const across = imag.map((part, k) => (part * Math.cos(angle) - real[k] * Math.sin(angle)) / gain);
  const start = isFound ? interceptOf(across, estimator) : estimator.mean(across);
  const critical = start.degreesOfFreedom < 1 ? Infinity : studentCritical(confidence, start.degreesOfFreedom);
  const sway = Math.hypot(critical * start.standardError, aliasShare * value);
  const magnitude = { value, low, high: value + reach + liftOf(along, reach) };
  if (!(low > 0 && sway < value)) return { ...magnitude, phaseDegrees };
  const turned = angle + Math.atan(start.mean / value);
  const [phase, leeway] = [Math.atan2(Math.sin(turned), Math.cos(turned)), Math.asin(sway / value)];
  return {
    ...magnitude,
    phaseDegrees: { value: DEGREES * phase, low: DEGREES * (phase - leeway), high: DEGREES * (phase + leeway) },
  };
}

/**
 * Where a line through the batches starts. A found period is never exact, so the phase creeps through the window, and
 * its mean is not its value at the start. An intercept has twice the error of a mean.
 */
function interceptOf(sums: Float64Array, estimator: BatchMeans): MeanError {
  const times = sums.map((_, batch) => (batch + 0.5) / sums.length - 0.5);
  const slope = sumOf(sums.map((sum, batch) => sum * times[batch])) / sumOf(times.map((time) => time * time));
  const { standardError, degreesOfFreedom } = estimator.mean(sums.map((sum, batch) => sum - slope * times[batch]));
  return {
    mean: estimator.mean(sums.map((sum) => sum - slope / 2)).mean,
    standardError: 2 * standardError * Math.sqrt(degreesOfFreedom / (degreesOfFreedom - 1)),
    degreesOfFreedom: degreesOfFreedom - 1,
  };
}

function liftOf({ skewness, standardError }: BatchMean, reach: number): number {
  return (Math.max(0, skewness) * (2 * Math.min(reach, 4 * standardError) + standardError)) / 3;
}

/** Orders from 0 up, from sparse samples (§3.2.2, §3.2.3). */
export function sparseCyclicMeans({ indexes, powers }: Picks, folding: Folding, highestOrder: number): CyclicMean[] {
  if (powers.length === 0) return [];
  const mean = sumOf(powers) / powers.length;
  const batchCount = Math.min(SPARSE_BATCHES, powers.length);
  const [sums, counts] = [new Float64Array(batchCount), new Float64Array(batchCount)];
  const harmonics = new HarmonicAccumulator(highestOrder, batchCount);
  powers.forEach((power, k) => {
    const batch = Math.floor((k * batchCount) / powers.length);
    sums[batch] += power;
    counts[batch]++;
    harmonics.add(batch, (indexes[k] / folding.period) % 1, power - mean);
  });
  const estimator = new BatchMeans(counts);
  return [
    orderZero(estimator.mean(sums), folding.confidence),
    ...harmonics.orders.map((order) => cyclicMean(order, estimator, folding)),
  ];
}
