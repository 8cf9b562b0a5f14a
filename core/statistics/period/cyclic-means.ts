import type { Estimate } from '../../model/estimate.ts';
import { BatchMeans, type BatchMean, sumOf } from '../intervals/batch-means.ts';
import { studentCritical } from '../intervals/distributions.ts';
import { powerInterval } from '../intervals/intervals.ts';
import type { Picks } from '../power/window-series.ts';

export const HIGHEST_ORDER = 8;
const SPARSE_BATCHES = 32;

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

/** |Mₙ| with its interval. `gain` is the response at this order of whatever averaging came before. */
export function cyclicMagnitude(
  { real, imag }: HarmonicSums,
  estimator: BatchMeans,
  confidence: number,
  gain = 1,
): Estimate {
  const angle = Math.atan2(sumOf(imag), sumOf(real));
  const along = estimator.mean(real.map((part, k) => (part * Math.cos(angle) + imag[k] * Math.sin(angle)) / gain));
  const { standardError, degreesOfFreedom } = along;
  const value = Math.abs(along.mean);
  if (degreesOfFreedom < 1) return { value, low: null, high: null };
  const reach = studentCritical(confidence, degreesOfFreedom) * standardError;
  // Noise in either direction adds to a magnitude. It must clear Rayleigh's bound, not Student's, to exclude zero.
  const noiseReach = standardError * Math.sqrt(degreesOfFreedom * ((1 - confidence) ** (-2 / degreesOfFreedom) - 1));
  const low = value > noiseReach ? Math.sqrt(value ** 2 - noiseReach ** 2 + reach ** 2) - reach : 0;
  return { value, low, high: value + reach + liftOf(along, reach) };
}

function liftOf({ skewness, standardError }: BatchMean, reach: number): number {
  return (Math.max(0, skewness) * (2 * Math.min(reach, 4 * standardError) + standardError)) / 3;
}

/** Orders from 0 up, from sparse samples (§3.2.2, §3.2.3). `period` is in samples. */
export function sparseCyclicMeans(
  { indexes, powers }: Picks,
  period: number,
  highestOrder: number,
  confidence: number,
): Estimate[] {
  if (powers.length === 0) return [];
  const mean = sumOf(powers) / powers.length;
  const batchCount = Math.min(SPARSE_BATCHES, powers.length);
  const [sums, counts] = [new Float64Array(batchCount), new Float64Array(batchCount)];
  const harmonics = new HarmonicAccumulator(highestOrder, batchCount);
  powers.forEach((power, k) => {
    const batch = Math.floor((k * batchCount) / powers.length);
    sums[batch] += power;
    counts[batch]++;
    harmonics.add(batch, (indexes[k] / period) % 1, power - mean);
  });
  const estimator = new BatchMeans(counts);
  return [
    powerInterval(estimator.mean(sums), confidence),
    ...harmonics.orders.map((order) => cyclicMagnitude(order, estimator, confidence)),
  ];
}
