import { formatHz, formatSeconds } from '../../units.ts';
import { median, quantile, type Verdict } from '../observation.ts';
import type { Isolated } from './isolate.ts';
import { blockMeans, linesOf, mean, powersOf, shareOf, smoothed, spectrumOf, sum, tabulate } from './signal.ts';

type Run = [from: number, to: number];

interface Keying {
  /** Where the signal is over half of its usual amplitude. */
  runs: Run[];
  /** It is either on or off, and seldom in between. */
  isGated: boolean;
  amplitudes: Float64Array;
  level: number;
}

/** The mean square of the power over the square of its mean, without the noise: 1 for a steady envelope, 2 for noise. */
export interface Unevenness {
  overall: number;
  /** Within a few dozen symbols, which fading and syllables leave alone. */
  local: number;
}

const OFF = 0.27;
const BETWEEN = { from: 0.35, to: 0.65 };
const LOCAL_SYMBOLS = 32;
const STEADY_PHASE = 0.88;
const PURE_TONE = 0.93;

/** Neighbouring samples are alike, so every third ranks as well as all, and faster. */
function thinned(values: Float64Array): Float64Array {
  return tabulate(Math.ceil(values.length / 3), (k) => values[3 * k]);
}

export function keyingOf(signal: Isolated): Keying {
  const powers = smoothed(powersOf(signal), (0.7 * signal.rateHz) / signal.bandwidthHz);
  const amplitudes = powers.map(Math.sqrt);
  // The median by power finds the level of the marks, however rare they are.
  const sorted = thinned(powers).sort();
  let rank = sorted.length - 1;
  for (let left = (sum(sorted) - signal.noise * sorted.length) / 2; rank > 0 && (left -= sorted[rank]) > 0;) rank--;
  const level = Math.sqrt(sorted[rank]);
  const runs: Run[] = [];
  for (let n = 0, from = -1; n <= amplitudes.length; n++) {
    if (from < 0 && amplitudes[n] > 0.6 * level) from = n;
    if (from < 0 || amplitudes[n] >= 0.4 * level) continue;
    runs.push([from, n]);
    from = -1;
  }
  const inside = amplitudes.subarray(runs.at(0)?.[0], runs.at(-1)?.[1]);
  const off = shareOf(inside, (amplitude) => amplitude < OFF * level);
  const on = shareOf(inside, (amplitude) => amplitude > BETWEEN.to * level);
  const between = shareOf(inside, (amplitude) => amplitude > BETWEEN.from * level && amplitude < BETWEEN.to * level);
  const isFlat = quantile(thinned(inside), 1 - on / 10) < 1.35 * level;
  return {
    runs,
    amplitudes,
    level,
    isGated: runs.length >= 2 && isFlat && off >= 0.06 && between < 0.7 * Math.min(off, on),
  };
}

/** On-off keying, if what is gated is a bare carrier. */
export function asKeyedCarrier(signal: Isolated, { runs, amplitudes, level }: Keying): Verdict | null {
  const { i, q, rateHz } = signal;
  const lag = Math.round((1.2 * rateHz) / signal.bandwidthHz);
  let [re, im, most] = [0, 0, 0];
  for (const [from, to] of runs) {
    for (let n = from + lag; n < to; n++) {
      const [productRe, productIm] = [i[n] * i[n - lag] + q[n] * q[n - lag], q[n] * i[n - lag] - i[n] * q[n - lag]];
      re += productRe;
      im += productIm;
      most += Math.sqrt(productRe ** 2 + productIm ** 2);
    }
  }
  if (!(Math.hypot(re, im) >= STEADY_PHASE * most && most > 0)) return null;
  const inside = amplitudes.subarray(runs[0][0], runs[runs.length - 1][1]);
  const [tone] = linesOf(spectrumOf(inside), 1, 0);
  if (tone.share >= PURE_TONE && runs.length >= 8) {
    return {
      modulation: 'am',
      evidence: [`Its envelope is a deep, pure tone of ${formatHz(tone.frequency * rateHz, 3)}.`],
    };
  }
  const depthDb = 20 * Math.log10(level / median(inside.filter((amplitude) => amplitude < OFF * level)));
  const shortest = quantile(
    runs.map(([from, to]) => (to - from) / rateHz),
    0.2,
  );
  const evidence = [
    `Its envelope has two levels, at least ${depthDb.toFixed(0)} dB apart, and its frequency is steady while it is on.`,
    `Of ${runs.length} marks, the short ones last ${formatSeconds(shortest, 2)}.`,
  ];
  return { modulation: 'ook', evidence };
}

export function unevennessOf(signal: Isolated): Unevenness {
  const { noise } = signal;
  const powers = powersOf(signal);
  const squares = powers.map((power) => power * power);
  const over = (length: number): number => {
    const [means, meanSquares] = [blockMeans(powers, length), blockMeans(squares, length)];
    const own = meanSquares.map((square, k) => square - 4 * (means[k] - noise) * noise - 2 * noise ** 2);
    return mean(own) / mean(means.map((power) => (power - noise) ** 2));
  };
  const localSamples = Math.round((LOCAL_SYMBOLS * signal.rateHz) / signal.bandwidthHz);
  return { overall: over(powers.length), local: over(Math.min(powers.length, localSamples)) };
}
