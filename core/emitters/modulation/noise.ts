import { formatHz } from '../../units.ts';
import { median, quantile, type Verdict } from '../observation.ts';
import type { Unevenness } from './envelope.ts';
import type { Isolated } from './isolate.ts';
import { doubled } from './phase.ts';
import {
  blockMeans,
  centred,
  CLEAR_PROMINENCE,
  linesOf,
  mean,
  momentsOf,
  powersOf,
  shareOf,
  shifted,
  smoothed,
  spectrumOf,
  sum,
} from './signal.ts';

const VOICE_HZ = { narrowest: 700, widest: 5000 };
/** Several harmonics at once make this. Fading FM has less. */
const LEAST_UNEVENNESS = 1.35;
const MIRRORED_SHARE = 0.3;
const SYLLABLE_SECONDS = 0.02;
const SYLLABIC = { leastBlocks: 10, depth: 0.25, correlation: 0.55 };
const GAUSSIAN = { least: 1.72, most: 2.5, leastSamples: 400 };
const FLAT_SHARE = 0.8;

/** A voice channel's width with no carrier, whose upper and lower parts swell together, or which holds steady tones. */
export function asSideband(signal: Isolated, { local }: Unevenness): Verdict | null {
  const { rateHz, bandwidthHz } = signal;
  const blockSamples = Math.round(SYLLABLE_SECONDS * rateHz);
  const isVoiceWide = bandwidthHz >= VOICE_HZ.narrowest && bandwidthHz <= VOICE_HZ.widest;
  if (!isVoiceWide || local < LEAST_UNEVENNESS || signal.i.length < SYLLABIC.leastBlocks * blockSamples) return null;
  // Squared, two sidebands that mirror each other give a line.
  if (linesOf(spectrumOf(doubled(signal)), 1)[0].share > MIRRORED_SHARE) return null;
  const width = `It is ${formatHz(bandwidthHz, 2)} wide, and has no carrier.`;
  const powers = blockMeans(powersOf(signal), blockSamples);
  const depth = Math.sqrt(momentsOf(powers).variance) / mean(powers);
  const [lower, upper] = [-0.3, 0.3].map((share) => {
    const { i, q } = shifted(signal, (share * bandwidthHz) / rateHz);
    const samples = (2.5 * rateHz) / bandwidthHz;
    const band = { i: smoothed(smoothed(i, samples), samples), q: smoothed(smoothed(q, samples), samples) };
    const levels = blockMeans(powersOf(band), blockSamples).map(Math.sqrt);
    // Stations that merely start together make one step, and that is left out.
    const changes = levels.subarray(2).map((level, k) => level - levels[k]);
    const most = quantile(changes.map(Math.abs), 0.8);
    return centred(changes.map((change) => Math.max(-most, Math.min(most, change))));
  });
  const dot = (a: Float64Array, b: Float64Array): number => sum(a.map((value, k) => value * b[k]));
  const correlation = dot(lower, upper) / Math.sqrt(dot(lower, lower) * dot(upper, upper));
  if (depth >= SYLLABIC.depth && correlation >= SYLLABIC.correlation) {
    return { modulation: 'ssb', evidence: [width, 'All of it swells and fades together, at the pace of syllables.'] };
  }
  const tones = linesOf(spectrumOf(signal), 8).filter(
    ({ prominence, share }) => prominence > 10 * CLEAR_PROMINENCE && share > 0.02,
  );
  const isTonal =
    tones.length >= 3 && tones.reduce((total, { share }) => total + share, 0) > 0.85 && depth < 2 * SYLLABIC.depth;
  return isTonal ? { modulation: 'ssb', evidence: [width, `It is made of ${tones.length} steady tones.`] } : null;
}

export function asNoise({ i, rateHz, bandwidthHz, shape }: Isolated, { local }: Unevenness): Verdict | null {
  if (local < GAUSSIAN.least || local > GAUSSIAN.most || (i.length * bandwidthHz) / rateHz < GAUSSIAN.leastSamples)
    return null;
  const usual = median(shape);
  // A crowd of narrow signals has the envelope of noise too, but not its spectrum.
  if (
    shareOf(shape, (level) => level > usual / 2.5 && level < 2.5 * usual) < FLAT_SHARE ||
    Math.max(...shape) > 4 * usual
  )
    return null;
  const evidence = [
    `Its envelope is that of Gaussian noise, and its spectrum is flat over ${formatHz(bandwidthHz, 2)}.`,
  ];
  if (bandwidthHz > VOICE_HZ.widest) return { modulation: 'noise-like', evidence };
  return { modulation: null, evidence: [...evidence, 'At that width, it may as well be single sideband.'] };
}
