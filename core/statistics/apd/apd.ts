import type { Allocator } from '../../kernels/workspace.ts';
import type { Estimate } from '../../model/estimate.ts';
import type { ApdCaveat } from '../../model/flags.ts';
import type { Apd } from '../../model/statistics.ts';
import { fromDb } from '../../units.ts';
import { type LevelBatch, peakOf } from '../batches/batch.ts';
import { BatchMeans, sumOf } from '../intervals/batch-means.ts';
import { bandOf, estimateToDb, powerInterval, UNKNOWN } from '../intervals/intervals.ts';
import { meanOver } from '../intervals/mean.ts';
import { AmplitudeDistribution } from './amplitude-distribution.ts';
import { type BatchReading, envelopesOfBins, readingOf } from './batch-reading.ts';
import type { Distribution } from './distribution.ts';
import { monotone } from './quantile.ts';

const ALWAYS_REPORTED = [0.9, 0.5, 0.368, 0.1, 0.01, 0.001, 0.0001];
const REPORTED_IF_REACHED = [1e-5, 1e-6, 1e-7];
const CURVE = [
  ...[0.99, 0.98, 0.97, 0.95, 0.93, 0.9, 0.85, 0.8, 0.75, 0.7, 0.65, 0.6, 0.55, 0.5, 0.45, 0.4, 0.368, 0.3, 0.25, 0.2],
  ...[0.15, 0.1, 0.07, 0.05, 0.03, 0.02, 0.01, 0.005, 0.002, 0.001, 5e-4, 2e-4, 1e-4, 3e-5, 1e-5, 3e-6, 1e-6, 3e-7],
  ...[1e-7, 1e-8, 1e-9],
];

/** Gaussian noise exceeds its mean power this often. */
const GAUSSIAN_EXCEEDANCE = Math.exp(-1);
/** It exceeds that by this much only twice in 10⁹ samples. */
const IMPULSIVE_RATIO = fromDb(13);
/** Between bounds on the Gaussian level that are no further apart than this, shares are taken to be straight in it. */
const STRAIGHT_RATIO = fromDb(3);
/**
 * More bursts raise both the share and its threshold. Where the two cancel, the share is at a peak, which a slope cannot
 * see, so the lower bound takes in this much of the threshold's own effect. Set by simulation of on/off traffic.
 */
const CURVED_SHARE = 0.4;
/** With this many samples above it, a level that cannot be bounded is not merely in the thin tail. */
const AMPLE_SAMPLES = 16;
/** Its mean power over its squared mean envelope. */
const RAYLEIGH_RATIO = 4 / Math.PI;
/** As a share of its power. */
const WIDEST_BIN = 1 / 128;

/** The abscissa of Rayleigh paper (§4.1). Gaussian noise of mean power w₀ dB lies on the line w₀ − x. */
export function rayleighAbscissa(exceedance: number): number {
  return -10 * Math.log10(-Math.log(exceedance));
}

/** The exceedances at which so many samples have quantiles. */
export function exceedancesFor(sampleCount: number): number[] {
  return [...ALWAYS_REPORTED, ...REPORTED_IF_REACHED.filter((exceedance) => exceedance * sampleCount >= 1)];
}

interface ApdOptions {
  /** For reading batches that will not be read again. */
  memory?: Allocator;
  /** A window that was cut short has the tails of a whole one, so that the two merge. */
  fullSamples?: number;
}

/** The amplitude probability distribution (§4), from a record's batches in order of time. */
export function estimateApd(
  batches: readonly LevelBatch[],
  confidence: number,
  seconds: number,
  { memory, fullSamples }: ApdOptions = {},
): { apd: Apd; mergeable: Distribution } {
  const parts = batches.map((batch) => readingOf(batch, memory));
  const distribution = new AmplitudeDistribution(
    parts.map(({ order }) => order),
    peakOf(batches),
    confidence,
  );
  const isReached = (exceedance: number): boolean => Math.min(exceedance, 1 - exceedance) * distribution.count >= 1;
  const curve = CURVE.filter(isReached);
  const reported = exceedancesFor(distribution.count);
  const exceedances = [...new Set([...curve, ...reported, GAUSSIAN_EXCEEDANCE])].sort(
    (first, second) => second - first,
  );
  const levels = monotone(exceedances.map((exceedance) => distribution.quantile(exceedance)));
  const levelAt = (exceedance: number): Estimate => estimateToDb(levels[exceedances.indexOf(exceedance)]);
  const gaussianLevel = levels[exceedances.indexOf(GAUSSIAN_EXCEEDANCE)];
  const quantiles = reported.map((exceedance) => ({ exceedance, ...levelAt(exceedance) }));
  const apd = {
    quantiles,
    curve: { exceedance: curve, ...bandOf(curve.map(levelAt)) },
    gaussianLevel: estimateToDb(gaussianLevel),
    impulsiveShare: impulsiveShare(distribution, gaussianLevel),
    rayleighDepartureDb: estimateToDb(rayleighDeparture(parts, distribution, confidence)),
    caveat: caveatOf(quantiles, distribution, batches.length),
  };
  const tails = exceedancesFor(fullSamples ?? distribution.count).map((exceedance) =>
    meanOver(seconds, distribution.worthAt(exceedance).tail),
  );
  return { apd, mergeable: { histogram: distribution.histogram, tails } };
}

function caveatOf(quantiles: Apd['quantiles'], distribution: AmplitudeDistribution, batches: number): ApdCaveat | null {
  const { count, histogram } = distribution;
  if (histogram.zeros === count) return 'no-power';
  if (batches < 2) return 'too-short';
  const isOpen = ({ exceedance, low, high }: Apd['quantiles'][number]): boolean =>
    exceedance * count >= AMPLE_SAMPLES && (low === null || high === null);
  const open = quantiles.filter(isOpen);
  if (open.length === 0) return null;
  return open.some(({ value }) => value === null) ||
    (open.every(({ high }) => high !== null) && histogram.zeros > 0.05 * count)
    ? 'zeros'
    : 'few-bursts';
}

/** Its threshold follows the Gaussian level, which is itself an estimate, and which rises when there are more bursts. */
function impulsiveShare(distribution: AmplitudeDistribution, level: Estimate): Estimate {
  if (!level.value) return { ...UNKNOWN };
  const steadyTrials = distribution.worthAt(GAUSSIAN_EXCEEDANCE).trials;
  const [lowest, highest] = [level.low ?? 0, level.high ?? Infinity];
  const [most, least] = [lowest, highest].map((power) =>
    power < Infinity ? distribution.shareOver(power * IMPULSIVE_RATIO) : 0,
  );
  const slope =
    highest < STRAIGHT_RATIO * lowest
      ? (most - least) / (distribution.shareOver(lowest) - distribution.shareOver(highest))
      : NaN;
  const isStraight = least > 0 && slope < Infinity;
  const follows = { power: level.value, slope: isStraight ? slope : 0 };
  const { value, low, high } = distribution.exceedance(level.value * IMPULSIVE_RATIO, steadyTrials, follows);
  // Otherwise, what the level's bounds would do to the share is added in quadrature.
  const [below, above] = isStraight ? [CURVED_SHARE * (value - least), 0] : [value - least, most - value];
  return {
    value,
    low: Math.max(0, value - Math.hypot(value - low, below)),
    // Whatever is far above the level is above it.
    high: Math.max(value, Math.min(GAUSSIAN_EXCEEDANCE, value + Math.hypot(high - value, above))),
  };
}

/** Mean power over squared mean envelope, as a multiple of that of Gaussian noise. Its error is by the delta method. */
function rayleighDeparture(
  moments: readonly BatchReading[],
  distribution: AmplitudeDistribution,
  confidence: number,
): Estimate {
  const meanEnvelope = sumOf(moments.map(({ envelope }) => envelope)) / distribution.count;
  const meanPower = sumOf(moments.map(({ power }) => power)) / distribution.count;
  const ratio = meanPower / meanEnvelope ** 2 / RAYLEIGH_RATIO;
  if (!Number.isFinite(ratio)) return { ...UNKNOWN };
  const error = new BatchMeans(moments.map(({ count }) => count)).mean(
    moments.map(
      ({ count, envelope, power }) => ratio * (power / meanPower - (2 * envelope) / meanEnvelope + 2 * count),
    ),
  );
  // Weak 8-bit samples take few values, and each may lie anywhere in its bin.
  const binning = (ratio * WIDEST_BIN) ** 2 * binningVariance(distribution, meanPower, meanEnvelope);
  return powerInterval({ ...error, standardError: Math.sqrt(error.standardError ** 2 + binning) }, confidence);
}

/** Of the logarithm of that ratio, were each bin as wide as its power. */
function binningVariance({ histogram, count }: AmplitudeDistribution, meanPower: number, meanEnvelope: number): number {
  const [{ firstBin, counts }, envelopes] = [histogram, envelopesOfBins()];
  let squares = 0;
  for (let k = 0; k < counts.length; k++) {
    const envelope = envelopes[firstBin + k];
    squares += ((envelope ** 2 / meanPower - envelope / meanEnvelope) * counts[k]) ** 2;
  }
  return squares / count ** 2 / 12;
}
