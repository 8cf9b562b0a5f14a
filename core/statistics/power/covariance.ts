import { LAG_COUNT } from '../../kernels/series-kernels.ts';
import type { Covariance } from '../../model/statistics.ts';
import type { Batch } from '../batches/batch.ts';
import { BatchMeans, sumOf } from '../intervals/batch-means.ts';

/**
 * c_m of §5.1. The standard error is that of the complex value, by batch means: unlike the report's formula, they do
 * not neglect the fourth cumulant, which is most of the error for impulses and bursts.
 */
export function estimateCovariance(
  batches: readonly Pick<Batch, 'samples' | 'lagSums' | 'lagSamples'>[],
  sampleRateHz: number,
): Covariance {
  const estimator = new BatchMeans(batches.map(({ samples }) => samples));
  const lags = Array.from({ length: batches.length < 2 ? 0 : LAG_COUNT }, (_, lag) => ({
    real: estimator.mean(batches.map(({ lagSums }) => lagSums[2 * lag])),
    imag: estimator.mean(batches.map(({ lagSums }) => lagSums[2 * lag + 1])),
  }));
  return {
    lagSeconds: 1 / sampleRateHz,
    real: lags.map(({ real }) => real.mean),
    imag: lags.map(({ imag }) => imag.mean),
    standardError: lags.map(({ real, imag }) => Math.hypot(real.standardError, imag.standardError)),
    samples: sumOf(batches.map(({ lagSamples }) => lagSamples)),
  };
}
