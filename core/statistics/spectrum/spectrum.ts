import type { Plan } from '../../plan/cell.ts';
import type { Estimate } from '../../model/estimate.ts';
import type { Spectrum } from '../../model/statistics.ts';
import { toDb } from '../../units.ts';
import type { Batch } from '../batches/batch.ts';
import { Batching, sumOf } from '../intervals/batching.ts';
import { chiSquareInterval, powerInterval } from '../intervals/intervals.ts';
import { welchDegreesOfFreedom } from './welch-freedom.ts';

/** Under these, batches are too few, or share too much of their segments, to be relied on alone. */
const LEAST_BATCHES = 8;
const LEAST_DEGREES_OF_FREEDOM = 48;

/**
 * The Welch average (§5.2.2). Its intervals are by batch means, which hold whatever the overlap and the traffic.
 * With few segments, they are the wider of those and χ², and `isThin` is set.
 */
export function estimateSpectrum(
  batches: readonly Pick<Batch, 'segments' | 'densitySums'>[],
  maxDensity: ArrayLike<number>,
  plan: Plan,
): { spectrum: Spectrum; isThin: boolean } {
  const { fftSize, strideSamples, tuning, analysis } = plan;
  const filled = batches.filter(({ segments }) => segments > 0);
  const weights = filled.map(({ segments }) => segments);
  const segments = sumOf(weights);
  const freedom = welchDegreesOfFreedom({ taper: analysis.taper, fftSize, strideSamples }, segments);
  const isThin = filled.length < LEAST_BATCHES || freedom < LEAST_DEGREES_OF_FREEDOM;
  const steady = chiSquareInterval(1, freedom, analysis.confidence);
  const batching = new Batching(weights);
  const sums = new Float64Array(filled.length);
  const rows = filled.map(({ densitySums }) => densitySums);
  const [startHz, stepHz] = [tuning.centerHz - tuning.sampleRateHz / 2, tuning.sampleRateHz / fftSize];
  const spectrum: Spectrum = { startHz, stepHz, segments, db: [], lowDb: [], highDb: [], maxDb: [] };
  for (let bin = 0; bin < fftSize; bin++) {
    for (let k = 0; k < rows.length; k++) sums[k] = rows[k][bin];
    const empirical = powerInterval(batching.error(sums), analysis.confidence);
    const { value, low, high } = isThin ? widened(empirical, steady, rows.length >= LEAST_BATCHES) : empirical;
    spectrum.db.push(toDb(value ?? 0));
    spectrum.lowDb.push(toDb(low ?? 0));
    spectrum.highDb.push(toDb(high ?? 0));
    spectrum.maxDb.push(segments > 0 ? toDb(maxDensity[bin]) : null);
  }
  return { spectrum, isThin };
}

/** `steady` is the χ² interval of a mean of 1. */
function widened({ value, low, high }: Estimate, steady: Estimate, trustScatter: boolean): Estimate {
  if (value === null || steady.low === null || steady.high === null) return { value, low: null, high: null };
  const [steadyLow, steadyHigh] = [value * steady.low, value * steady.high];
  if (!trustScatter) return { value, low: steadyLow, high: steadyHigh };
  return { value, low: low && Math.min(low, steadyLow), high: high && Math.max(high, steadyHigh) };
}
