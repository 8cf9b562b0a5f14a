import type { Estimate } from '../../model/estimate.ts';
import type { Spectrum } from '../../model/statistics.ts';
import { addTraces, mapTraces, type Traces, unseenTraces } from '../../model/traces.ts';
import type { Grid } from '../../plan/bin-grid.ts';
import { toDb } from '../../units.ts';
import type { MeanError } from '../intervals/batch-means.ts';
import { type Mean, merger, timeAverage } from '../intervals/mean.ts';

/** A Mean for each bin, in linear density. A bin that a sweep never visited has a mean of NaN. */
export interface MeanSpectrum extends Pick<Mean, 'seconds' | 'degreesOfFreedom' | 'loopSeconds'> {
  mean: Float32Array;
  standardError: Float32Array;
  traces: Traces;
  /** Where bins were joined: the mean of the strongest of them. Otherwise null, as it would equal `mean`. */
  peak: Float32Array | null;
}

/** A bin that missed many of the parts has less than this share of the degrees of freedom that the spectrum states. */
const LEAST_FREEDOM_SHARE = 0.7;

/** A window's spectrum as it is published and as it merges, from each bin's linear estimate and its error. */
export function spectrumOf(
  { startHz, stepHz, binCount }: Grid,
  { seconds, segments, traces }: { seconds: number; segments: number; traces: Traces },
  estimateAt: (bin: number) => [Estimate, MeanError],
): { spectrum: Spectrum; mergeable: MeanSpectrum } {
  const levels = mapTraces(traces, (_, trace) => Array.from(trace, (level) => (segments > 0 ? toDb(level) : null)));
  const spectrum: Spectrum = { startHz, stepHz, segments, db: [], lowDb: [], highDb: [], ...levels };
  const [mean, standardError] = [new Float32Array(binCount), new Float32Array(binCount)];
  let degreesOfFreedom = 1;
  for (let bin = 0; bin < binCount; bin++) {
    const [{ value, low, high }, error] = estimateAt(bin);
    spectrum.db.push(toDb(value ?? 0));
    spectrum.lowDb.push(toDb(low ?? 0));
    spectrum.highDb.push(toDb(high ?? 0));
    [mean[bin], standardError[bin]] = [error.mean, error.standardError];
    degreesOfFreedom = Math.max(degreesOfFreedom, error.degreesOfFreedom);
  }
  return { spectrum, mergeable: { seconds, degreesOfFreedom, mean, standardError, traces, peak: null } };
}

export function joinFactor(binCount: number, maxBins: number): number {
  return Math.max(1, Math.ceil(binCount / maxBins));
}

/** Joins each `factor` bins into one. The mean keeps the power, while `peak` keeps narrow signals in sight. */
export function joinBins(spectrum: MeanSpectrum, factor: number): MeanSpectrum {
  if (factor === 1) return spectrum;
  const strongest = spectrum.peak ?? spectrum.mean;
  const binCount = Math.ceil(strongest.length / factor);
  const [mean, standardError, peak] = [0, 0, 0].map(() => new Float32Array(binCount));
  for (let target = 0; target < binCount; target++) {
    let [count, meanSum, errorSum] = [0, 0, 0];
    for (let bin = target * factor; bin < Math.min(strongest.length, (target + 1) * factor); bin++) {
      if (Number.isNaN(spectrum.mean[bin])) continue;
      count++;
      meanSum += spectrum.mean[bin];
      // Neighbours rise and fall together under one signal, so their errors add in full.
      errorSum += spectrum.standardError[bin];
      if (strongest[bin] > peak[target]) peak[target] = strongest[bin];
    }
    [mean[target], standardError[target]] = [meanSum / count, errorSum / count];
  }
  const traces = unseenTraces(binCount);
  addTraces(traces, spectrum.traces, factor);
  return { ...spectrum, mean, standardError, traces, peak };
}

/** The parts must lie on one grid. */
export function mergeSpectra(parts: readonly MeanSpectrum[]): MeanSpectrum {
  if (parts.length === 1) return parts[0];
  const binCount = parts[0].mean.length;
  const [mean, standardError, peak] = [0, 0, 0].map(() => new Float32Array(binCount));
  const traces = unseenTraces(binCount);
  for (const part of parts) addTraces(traces, part.traces);
  const mergeAll = merger(parts);
  const [means, errors] = [new Float64Array(parts.length), new Float64Array(parts.length)];
  const { seconds, loopSeconds, degreesOfFreedom } = mergeAll(means, errors);
  const [partMeans, partErrors] = [parts.map((part) => part.mean), parts.map((part) => part.standardError)];
  const hasPeaks = parts[0].peak !== null;
  for (let bin = 0; bin < binCount; bin++) {
    let count = 0;
    for (let k = 0; k < parts.length; k++) {
      means[count] = partMeans[k][bin];
      errors[count] = partErrors[k][bin];
      if (!Number.isNaN(means[count])) count++;
    }
    const seen = count === parts.length ? parts : seenIn(parts, bin);
    const merged = (seen === parts ? mergeAll : merger(seen))(means, errors);
    const isFree = seen === parts || merged.degreesOfFreedom >= LEAST_FREEDOM_SHARE * degreesOfFreedom;
    [mean[bin], standardError[bin]] = [merged.mean, isFree ? merged.standardError : NaN];
    if (hasPeaks) peak[bin] = meanPeakIn(seen, bin);
  }
  return { seconds, loopSeconds, degreesOfFreedom, mean, standardError, traces, peak: parts[0].peak && peak };
}

function seenIn(parts: readonly MeanSpectrum[], bin: number): MeanSpectrum[] {
  return parts.filter(({ mean }) => !Number.isNaN(mean[bin]));
}

function meanPeakIn(parts: readonly MeanSpectrum[], bin: number): number {
  return timeAverage(parts, ({ peak }) => peak?.[bin] ?? NaN);
}
