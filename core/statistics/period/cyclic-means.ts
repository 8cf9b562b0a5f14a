import type { Estimate } from '../../model/estimate.ts';
import { BatchMeans, type BatchMean, sumOf } from '../intervals/batch-means.ts';
import { studentCritical } from '../intervals/distributions.ts';
import { powerInterval } from '../intervals/intervals.ts';
import type { Picks } from '../power/window-series.ts';

export const HIGHEST_ORDER = 8;
const SPARSE_BATCHES = 32;
const DEGREES = 180 / Math.PI;
/** A period that was fitted to the same data doubles the error of the phase at their start, as a slope does an intercept's. */
const FITTED_PHASE = 2;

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
    const cos = Math.cos(2 * Math.PI * turns);
    const sin = -Math.sin(2 * Math.PI * turns);
    let real = value;
    let imag = 0;
    for (const order of this.orders) {
      const turned = real * cos - imag * sin;
      imag = real * sin + imag * cos;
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

/** Mₙ with its intervals. `gain` is the response at this order of whatever averaging came before. */
export function cyclicMean(
  { real, imag }: HarmonicSums,
  estimator: BatchMeans,
  { confidence, isFound }: Folding,
  gain = 1,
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
  const across = estimator.mean(imag.map((part, k) => (part * Math.cos(angle) - real[k] * Math.sin(angle)) / gain));
  const sway =
    studentCritical(confidence, across.degreesOfFreedom) * across.standardError * (isFound ? FITTED_PHASE : 1);
  if (low > 0 && sway < value) {
    const reachRadians = Math.asin(sway / value);
    [phaseDegrees.low, phaseDegrees.high] = [DEGREES * (angle - reachRadians), DEGREES * (angle + reachRadians)];
  }
  return { value, low, high: value + reach + liftOf(along, reach), phaseDegrees };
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
