import { LAG_COUNT } from '../../kernels/series-kernels.ts';
import type { Covariance } from '../../model/statistics.ts';
import type { Batch } from '../batches/batch.ts';
import { BatchMeans, sumOf } from '../intervals/batch-means.ts';

type LagBatch = Pick<Batch, 'samples' | 'lagSums' | 'lagSamples'>;

/**
 * c_m of §5.1. The standard error is that of the complex value, by batch means: unlike the report's formula, they do
 * not neglect the fourth cumulant, which is most of the error for impulses and bursts.
 */
export function estimateCovariance(batches: readonly LagBatch[], sampleRateHz: number): Covariance {
  const estimator = new BatchMeans(batches.map(({ samples }) => samples));
  const rows = batches.map(({ lagSums }) => lagSums);
  const lags = Array.from({ length: batches.length < 2 ? 0 : LAG_COUNT }, (_, lag) => ({
    real: estimator.meanOfColumn(rows, 2 * lag),
    imag: estimator.meanOfColumn(rows, 2 * lag + 1),
  }));
  return {
    lagSeconds: 1 / sampleRateHz,
    real: lags.map(({ real }) => real.mean),
    imag: lags.map(({ imag }) => imag.mean),
    standardError: lags.map(({ real, imag }) => Math.hypot(real.standardError, imag.standardError)),
    errorCorrelation: errorCorrelation(batches, lags.map(({ real, imag }) => [real.mean, imag.mean]).flat()),
    samples: sumOf(batches.map(({ lagSamples }) => lagSamples)),
  };
}

/**
 * cov(c_m, c_n) over the two standard errors. §5.1 shows that it depends on n − m alone, so it is pooled over m.
 * `means` are the real and imaginary parts of c_m in turn.
 */
function errorCorrelation(batches: readonly LagBatch[], means: readonly number[]): Covariance['errorCorrelation'] {
  const lagCount = means.length / 2;
  const [real, imag, squares] = [0, 0, 0].map(() => new Float64Array(lagCount));
  const errors = new Float64Array(means.length);
  for (const { lagSums, samples } of batches) {
    for (let at = 0; at < errors.length; at++) errors[at] = lagSums[at] - means[at] * samples;
    for (let m = 0; m < lagCount; m++) {
      const x = errors[2 * m];
      const y = errors[2 * m + 1];
      squares[m] += x * x + y * y;
      for (let n = m; n < lagCount; n++) {
        real[n - m] += x * errors[2 * n] + y * errors[2 * n + 1];
        imag[n - m] += x * errors[2 * n + 1] - y * errors[2 * n];
      }
    }
  }
  const scales = new Float64Array(lagCount);
  for (let m = 0; m < lagCount; m++) {
    for (let n = m; n < lagCount; n++) scales[n - m] += Math.sqrt(squares[n] * squares[m]);
  }
  const normalised = (sums: Float64Array): number[] => Array.from(sums, (sum, apart) => sum / scales[apart] || 0);
  return { real: normalised(real), imag: normalised(imag) };
}
