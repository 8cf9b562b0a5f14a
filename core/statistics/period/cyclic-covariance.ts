import { scratchDoubles } from '../../kernels/arena.ts';
import type { CyclicCovariance } from '../../model/statistics.ts';
import { BatchMeans } from '../intervals/batch-means.ts';
import type { PowerSeries } from '../power/power-series.ts';
import type { Residuals } from './residuals.ts';

const STEPS_PER_PERIOD = 32;
const MOST_STEPS = 8192;
const LAG_COUNT = 17;
const HIGHEST_ORDER = 4;
const MOST_BATCHES = 32;

/** γ̃ₙ(τ) of Eq. 13, for power averaged over about a 32nd of the period. Its batches are whole periods. */
export function cyclicCovariance(
  { series, period, cycles: allCycles }: Residuals,
  sampleRateHz: number,
): CyclicCovariance {
  const { blockSamples } = series;
  const blocksEach = Math.max(1, Math.round(period / blockSamples / STEPS_PER_PERIOD));
  const turnsEach = (blocksEach * blockSamples) / period;
  const { values, weights } = stepsOf(series, blocksEach);
  const cycles = Math.min(allCycles, Math.ceil(values.length * turnsEach));
  const batchCount = Math.min(MOST_BATCHES, cycles);
  const edges = Array.from({ length: batchCount + 1 }, (_, batch) =>
    Math.round(Math.ceil((batch * cycles) / batchCount) / turnsEach),
  );
  const estimators = Array.from(
    { length: LAG_COUNT },
    (_, lag) => new BatchMeans(laggedProducts(weights, weights, lag, edges)),
  );
  const orderCount = 1 + Math.min(HIGHEST_ORDER, Math.floor(1 / turnsEach / 4));
  const [turnedReal, turnedImag] = [scratchDoubles(values), scratchDoubles(values.length)];
  const [cos, sin] = [scratchDoubles(values.length), scratchDoubles(values.length)];
  for (let k = 0; k < values.length; k++) {
    // Sample k is at time k, half a sample before the middle of the time that it stands for.
    const angle = 2 * Math.PI * ((k + 0.5) * turnsEach - 0.5 / period);
    cos[k] = Math.cos(angle);
    sin[k] = Math.sin(angle);
  }
  const orders = Array.from({ length: orderCount }, (_, order) => {
    if (order > 0) turn(turnedReal, turnedImag, cos, sin);
    const lags = estimators.map((estimator, lag) => {
      const [real, imag] = [turnedReal, turnedImag].map((turned) =>
        estimator.mean(laggedProducts(turned, values, lag, edges)),
      );
      // The clock time of a pair is its middle.
      const angle = Math.PI * order * lag * turnsEach;
      return {
        real: real.mean * Math.cos(angle) + imag.mean * Math.sin(angle),
        imag: imag.mean * Math.cos(angle) - real.mean * Math.sin(angle),
        standardError: Math.hypot(real.standardError, imag.standardError),
      };
    });
    const known = lags.filter(({ standardError }) => standardError >= 0);
    const column = (field: keyof (typeof lags)[number]): number[] => known.map((lag) => lag[field]);
    return { order, real: column('real'), imag: column('imag'), standardError: column('standardError') };
  });
  return { lagSeconds: (blocksEach * blockSamples) / sampleRateHz, orders };
}

function turn(real: Float64Array, imag: Float64Array, cos: Float64Array, sin: Float64Array): void {
  for (let k = 0; k < real.length; k++) {
    const turned = real[k] * cos[k] + imag[k] * sin[k];
    imag[k] = imag[k] * cos[k] - real[k] * sin[k];
    real[k] = turned;
  }
}

/** The mean residual in each step, times its weight: the share of its samples that were not lost. */
function stepsOf(series: PowerSeries, blocksEach: number): { values: Float64Array; weights: Float64Array } {
  const { length, blockSamples, sums, counts } = series;
  const count = Math.min(MOST_STEPS, Math.floor(length / blocksEach));
  const [values, weights] = [scratchDoubles(count), scratchDoubles(count)];
  for (let block = 0; block < count * blocksEach; block++) {
    values[Math.floor(block / blocksEach)] += sums[block] / (blocksEach * blockSamples);
    weights[Math.floor(block / blocksEach)] += counts[block] / (blocksEach * blockSamples);
  }
  return { values, weights };
}

/** Σ first[k]·second[k + lag] between each two edges. */
function laggedProducts(
  first: Float64Array,
  second: Float64Array,
  lag: number,
  edges: readonly number[],
): Float64Array {
  const sums = new Float64Array(edges.length - 1);
  for (let batch = 0; batch < sums.length; batch++) {
    let sum = 0;
    for (let k = edges[batch], end = Math.min(edges[batch + 1], second.length - lag); k < end; k++)
      sum += first[k] * second[k + lag];
    sums[batch] = sum;
  }
  return sums;
}
