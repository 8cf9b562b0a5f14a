import type { Estimate } from '../model/estimate.ts';
import type { Cyclic, Statistics, StatisticsFlag } from '../model/statistics.ts';
import type { Plan } from '../plan/cell.ts';
import { BLOCKS_PER_PERIOD } from '../plan/series-layout.ts';
import { toDb } from '../units.ts';
import { type LevelBatch, peakOf } from './batches/batch.ts';
import { BatchMeans, type BatchMean, sumOf } from './intervals/batch-means.ts';
import { studentCritical } from './intervals/distributions.ts';
import { bandOf, estimateToDb, powerInterval } from './intervals/intervals.ts';
import { cyclicCovariance } from './period/cyclic-covariance.ts';
import { type CyclicMean, type Folding, sparseCyclicMeans } from './period/cyclic-means.ts';
import { findPeriods, type FoundPeriod } from './period/find-period.ts';
import { type Fold, fold } from './period/fold.ts';
import { cyclicCorrelationSamples, type Residuals, residualsOf } from './period/residuals.ts';
import { correlationSamples, varianceByScale } from './power/correlation-time.ts';
import type { PowerSeries } from './power/power-series.ts';
import { sparseMean } from './power/sparse-mean.ts';
import { phaseSteppedSample, spacedSample, strideLocks } from './power/sparse-sampling.ts';
import type { WindowSeries } from './power/window-series.ts';

const LEAST_DEGREES_OF_FREEDOM = 7;
/** Under this, batches are not much longer than the correlation time. */
const LEAST_EFFECTIVE_SAMPLES = 32;
/** Sums of squares in single precision cannot resolve a variance under this share of the squared mean. */
const RESOLVABLE_VARIANCE = 1e-6;

interface Cycle extends Fold, Folding {
  residuals: Residuals | null;
  coversWindow: boolean;
}

export function meanError(batches: readonly LevelBatch[]): BatchMean {
  return new BatchMeans(batches.map(({ samples }) => samples)).mean(batches.map(({ sum }) => sum));
}

/** Why the interval of a mean power is not to be taken at its word (§2.1). */
export function flagsOf({ mean, drifts, lopsided, degreesOfFreedom }: BatchMean): StatisticsFlag[] {
  if (drifts) return ['nonstationary'];
  return lopsided || degreesOfFreedom < LEAST_DEGREES_OF_FREEDOM || !(mean > 0) ? ['few-samples'] : [];
}

/** Mean power and its cyclic structure (§3). Each needs the other: a period changes how the mean is best bounded. */
export function estimateTimeDomain(
  batches: readonly LevelBatch[],
  series: WindowSeries,
  plan: Plan,
): Pick<Statistics, 'power' | 'cyclic' | 'periods'> & { flags: StatisticsFlag[]; error: BatchMean } {
  const { confidence, sampling, periodSeconds } = plan.analysis;
  const { sampleRateHz } = plan.tuning;
  const samples = sumOf(batches.map((batch) => batch.samples));
  const plainError = meanError(batches);
  const spread = sumOf(batches.map(({ sumOfSquares }) => sumOfSquares)) / samples - plainError.mean ** 2;
  const variance = spread > RESOLVABLE_VARIANCE * plainError.mean ** 2 ? spread : 0;
  const correlation = correlationSamples(varianceByScale(series.whole), variance);
  const given = periodSeconds === 'auto' ? null : [{ period: periodSeconds * sampleRateHz, series: series.whole }];
  const known = given ?? (variance > 0 ? findPeriods(series.resolutions, sampleRateHz) : []);
  const cycle = known.length > 0 ? foldWindow(series, known[0], { isFound: !given, confidence }) : null;
  const error = cycle ? withoutSwing(plainError, cycle, confidence) : plainError;

  const spaced = spacedSample(series, correlation ?? 1, sampling === 'uniform');
  const sample =
    cycle && sampling === 'phase-stepped' ? phaseSteppedSample(series, correlation ?? 1, cycle.period) : spaced;
  const { estimate, strays } = sparseMean(sample, { error, variance, series: series.whole }, confidence);
  const locks = cycle !== null && strideLocks(spaced.spacingSamples, spaced.powers.length, cycle.period);
  const isLocked = sampling === 'uniform' && (locks || strays);
  const unlessLocked = (mean: Estimate): Estimate => (isLocked ? { value: mean.value, low: null, high: null } : mean);
  const unlessAliased = (mean: CyclicMean): CyclicMean => ({
    ...unlessLocked(mean),
    phaseDegrees: unlessLocked(mean.phaseDegrees),
  });

  const flags = flagsOf(error);
  if (error === plainError && correlation !== null && samples / correlation < LEAST_EFFECTIVE_SAMPLES) {
    flags.push('few-samples');
  }
  if (isLocked) flags.push('stride-lock');
  const power = {
    dense: estimateToDb(powerInterval(error, confidence)),
    sparse: {
      ...estimateToDb(unlessLocked(estimate)),
      scheme: sample.scheme,
      spacing: sample.spacingSamples,
      samples: sample.powers.length,
    },
    peakDb: toDb(peakOf(batches)),
    correlationTimeSeconds: correlation && correlation / sampleRateHz,
    effectiveSamples: correlation && samples / correlation,
    equivalentBandwidthHz: correlation && sampleRateHz / correlation,
  };
  const periods = (cycle ? known : []).map(({ period }) => ({
    periodSeconds: periodSeconds === 'auto' ? period / sampleRateHz : periodSeconds,
  }));
  const cyclicCorrelation = cycle?.residuals ? cyclicCorrelationSamples(cycle.residuals, variance) : null;
  const cyclic: Cyclic | null = cycle && {
    ...periods[0],
    origin: periodSeconds === 'auto' ? 'found' : 'given',
    samples: cycle.samples,
    means: numbered(cycle.means),
    sparseMeans: numbered(sparseCyclicMeans(sample, cycle, cycle.means.length - 1).map(unlessAliased)),
    folded: bandOf(cycle.profile.map(estimateToDb)),
    correlationTimeSeconds: cyclicCorrelation && cyclicCorrelation / sampleRateHz,
    covariance: cycle.residuals && cyclicCovariance(cycle.residuals, sampleRateHz),
    strideLocks: locks,
  };
  return { power, cyclic, periods, flags, error };
}

function numbered(means: readonly CyclicMean[]): Cyclic['means'] {
  return means.map((mean, order) => ({ order, ...mean }));
}

function foldWindow(
  { resolutions, whole }: WindowSeries,
  known: Pick<FoundPeriod, 'period' | 'series'>,
  settings: Omit<Folding, 'period'>,
): Cycle | null {
  const { period } = known;
  const suits = ({ blockSamples }: PowerSeries): boolean =>
    blockSamples <= known.series.blockSamples && blockSamples * BLOCKS_PER_PERIOD <= period * 1.01;
  const series = resolutions.findLast(suits) ?? resolutions[0];
  const folded = fold(series, { period, ...settings });
  const coversWindow = series.spanSamples >= whole.spanSamples;
  return folded && { ...folded, ...settings, period, coversWindow, residuals: residualsOf(series, period) };
}

/**
 * Batches that cut across a strong period scatter with its swing, though the window's mean hardly does. Its error is
 * then that of batches of whole periods, plus the bias from the period that is left unfinished (Eq. 14).
 */
function withoutSwing(plain: BatchMean, { error, coversWindow }: Cycle, confidence: number): BatchMean {
  if (!coversWindow || error.degreesOfFreedom < LEAST_DEGREES_OF_FREEDOM) return plain;
  const bias = Math.abs(plain.mean - error.mean);
  const standardError = error.standardError + bias / studentCritical(confidence, error.degreesOfFreedom);
  return standardError < plain.standardError / 1.5 ? { ...error, mean: plain.mean, standardError } : plain;
}
