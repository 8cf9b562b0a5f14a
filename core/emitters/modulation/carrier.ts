import { formatHz } from '../../units.ts';
import type { Verdict } from '../observation.ts';
import type { Isolated, Stretch } from './isolate.ts';
import {
  blockMeans,
  frequenciesOf,
  type Iq,
  linesOf,
  mean,
  momentsOf,
  powersOf,
  shareOf,
  shifted,
  smoothed,
  spectrumOf,
  sum,
  tabulate,
} from './signal.ts';

/** Fading and wander are slower than this, and sound is faster. */
const TRACKING_HZ = 50;
const FASTEST_DRIFT_HZ_PER_SECOND = 3000;
const SHARE = { bare: 0.88, modulated: 0.55 };
/** Sidebands, as a share of the carrier's power: the least that count, and the most that may go unseen. */
const SIDEBANDS = { least: 0.002, leastOfPhase: 0.02, unseen: 0.08, mostOfSound: 0.3 };
const SURE_Z = 5;
const BRIEF_SECONDS = 0.35;
const BLOCKS = 8;

interface Carrier {
  /** In cycles per sample, and per sample squared. */
  frequency: number;
  slope: number;
  share: number;
}

/** The strongest line, and its share of the power. It may drift steadily. */
export function carrierOf(signal: Isolated): Carrier {
  const frequencies = frequenciesOf(signal);
  const half = Math.floor(frequencies.length / 2);
  const drift = (mean(frequencies.subarray(half)) - mean(frequencies.subarray(0, half))) / half;
  const power = mean(powersOf(signal));
  const isDrift = Math.abs(drift) * signal.rateHz ** 2 <= FASTEST_DRIFT_HZ_PER_SECOND;
  const found = (isDrift ? [0, drift] : [0]).map((slope) => {
    const [{ frequency, share }] = linesOf(spectrumOf(shifted(signal, 0, slope)), 1);
    return { frequency, slope, share: Math.min(1, (share * power) / (power - signal.noise)) };
  });
  return found.reduce((best, each) => (each.share > 1.05 * best.share ? each : best));
}

/**
 * Sidebands in phase with a carrier are AM, and those in quadrature are narrow FM. Noise and neighbours add to both
 * alike, so this finds sidebands that lie under the noise. `around` is the same time of the stretch.
 */
export function asCarrier(signal: Isolated, carrier: Carrier, around: Stretch): Verdict | null {
  if (carrier.share < SHARE.modulated) return null;
  const { rateHz, flatHz } = around;
  const ratio = signal.rateHz / rateHz;
  const atRest = shifted(around, signal.offsetHz / rateHz + carrier.frequency * ratio, carrier.slope * ratio ** 2);
  const { inPhase, quadrature } = lock(atRest, Math.min(rateHz / TRACKING_HZ, atRest.i.length / 4));
  const [own, other] = [inPhase, quadrature].map((values) =>
    blockMeans(
      values.map((value) => value * value),
      Math.floor(values.length / BLOCKS),
    ),
  );
  const seconds = inPhase.length / rateHz;
  const excess = mean(own) - mean(other);
  const doubt = (SURE_Z * 2 * Math.min(mean(own), mean(other))) / Math.sqrt(2 * flatHz * seconds);
  const line = `One line holds ${(100 * carrier.share).toFixed(0)}% of its power.`;

  if (excess > Math.max(doubt, SIDEBANDS.least)) {
    const { skewness, kurtosis } = momentsOf(inPhase);
    const [tone] = linesOf(spectrumOf(inPhase), 1, 0);
    const isTone = tone.share * mean(own) > 0.9 * excess;
    const isLasting =
      shareOf(own, (power, k) => power - other[k] > excess / 4) >= 3 / BLOCKS && seconds >= (isTone ? 0.02 : 0.1);
    const isSound = (excess < SIDEBANDS.mostOfSound && kurtosis > 1.4 && skewness > -0.5) || isTone;
    if (!isLasting || !isSound)
      return {
        modulation: null,
        evidence: [line, 'Its amplitude varies, but neither like sound nor like clean keying.'],
      };
    const depth = `Its sidebands are in phase with that, and modulate it by ${(100 * Math.sqrt(excess)).toFixed(0)}% RMS.`;
    return { modulation: 'am', evidence: [line, depth] };
  }
  if (-excess > Math.max(doubt, SIDEBANDS.leastOfPhase)) {
    const isPlain = carrier.share >= SHARE.bare && seconds >= BRIEF_SECONDS / 2;
    return isPlain ? { modulation: 'fm', evidence: [line, 'Its weak sidebands are in quadrature with that.'] } : null;
  }
  if (carrier.share < SHARE.bare) return null;
  if (doubt > SIDEBANDS.unseen && seconds >= BRIEF_SECONDS)
    return { modulation: null, evidence: [line, 'The noise would hide any sidebands.'] };
  const drift =
    carrier.slope === 0 ? [] : [`It drifts by ${formatHz(carrier.slope * signal.rateHz ** 2, 2)} a second.`];
  return {
    modulation: 'carrier',
    evidence: [line, `No sidebands show within ${formatHz(flatHz, 2)} of it.`, ...drift],
  };
}

/** What is left beside the carrier, over the carrier's amplitude. */
function lock({ i, q }: Iq, samples: number): { inPhase: Float64Array; quadrature: Float64Array } {
  const [re, im] = [i, q].map((values) => smoothed(smoothed(values, samples), samples));
  const sizes = tabulate(i.length, (n) => Math.sqrt(re[n] ** 2 + im[n] ** 2) + Number.MIN_VALUE);
  const amplitude = sum(sizes) / sizes.length;
  return {
    inPhase: tabulate(i.length, (n) => ((i[n] * re[n] + q[n] * im[n]) / sizes[n] - sizes[n]) / amplitude),
    quadrature: tabulate(i.length, (n) => (q[n] * re[n] - i[n] * im[n]) / sizes[n] / amplitude),
  };
}
