import type { Estimate } from '../../model/estimate.ts';
import type { Spectrum } from '../../model/statistics.ts';
import type { Traces } from '../../model/traces.ts';
import type { Plan } from '../../plan/cell.ts';
import type { Batch } from '../batches/batch.ts';
import { BatchMeans, sumOf } from '../intervals/batch-means.ts';
import { chiSquareError, chiSquareInterval, powerInterval } from '../intervals/intervals.ts';
import { type MeanSpectrum, spectrumOf } from './mean-spectrum.ts';
import { welchDegreesOfFreedom } from './welch-freedom.ts';

/** Under these, batches are too few, or share too much of their segments, to be relied on alone. */
const LEAST_BATCHES = 8;
const LEAST_DEGREES_OF_FREEDOM = 48;

/**
 * The Welch average (§5.2.2). Its intervals are by batch means, which hold whatever the overlap and the traffic.
 * With few segments, they are the wider of those and χ², and `isThin` is set.
 */
export function estimateSpectrum(
  batches: readonly Pick<Batch, 'samples' | 'segments' | 'densitySums'>[],
  traces: Traces,
  plan: Plan,
): { spectrum: Spectrum; mergeable: MeanSpectrum; isThin: boolean } {
  const { fftSize, strideSamples, tuning, analysis } = plan;
  const filled = batches.filter(({ segments }) => segments > 0);
  const weights = filled.map(({ segments }) => segments);
  const segments = sumOf(weights);
  const freedom = welchDegreesOfFreedom({ taper: analysis.taper, fftSize, strideSamples }, segments);
  const isThin = filled.length < LEAST_BATCHES || freedom < LEAST_DEGREES_OF_FREEDOM;
  const steady = chiSquareInterval(1, freedom, analysis.confidence);
  const estimator = new BatchMeans(weights);
  const rows = filled.map(({ densitySums }) => densitySums);
  const [startHz, stepHz] = [tuning.centerHz - tuning.sampleRateHz / 2, tuning.sampleRateHz / fftSize];
  const seconds = sumOf(batches.map(({ samples }) => samples)) / tuning.sampleRateHz;
  const figures = spectrumOf({ startHz, stepHz, binCount: fftSize }, { seconds, segments, traces }, (bin) => {
    const error = estimator.meanOfColumn(rows, bin);
    const empirical = powerInterval(error, analysis.confidence);
    if (!isThin) return [empirical, error];
    const trustsScatter = rows.length >= LEAST_BATCHES;
    return [widened(empirical, steady, trustsScatter), trustsScatter ? error : chiSquareError(error.mean, freedom)];
  });
  return { ...figures, isThin };
}

/** `steady` is the χ² interval of a mean of 1. */
function widened({ value, low, high }: Estimate, steady: Estimate, trustScatter: boolean): Estimate {
  if (value === null || steady.low === null || steady.high === null) return { value, low: null, high: null };
  const [steadyLow, steadyHigh] = [value * steady.low, value * steady.high];
  if (!trustScatter) return { value, low: steadyLow, high: steadyHigh };
  return { value, low: low && Math.min(low, steadyLow), high: high && Math.max(high, steadyHigh) };
}
