import FFT from 'fft.js';
import { Random } from '../../core/random.ts';
import { encodeSamples } from './signals.ts';

export const TUNING = { centerHz: 100e6, sampleRateHz: 250_000 };
/** What the receiver makes of kT₀, in dBFS/Hz. */
export const KT_DBFS = -90;
export const NOISE_FIGURE_DB = 6;
export const SPUR = { offsetHz: 40_100, powerDb: -45 };
const COUNT = 2 ** 17;
const fft = new FFT(COUNT);
const linear = (db) => 10 ** (db / 10);

/** Power gains, from the centre at 0 to an edge at 1. */
export const FILTERS = {
  none: () => 1,
  gentle: (edge) => linear(-6 * edge ** 12),
  sharp: (edge) => (edge < 0.88 ? 1 : 1e-6),
};

/**
 * Half a second from a receiver with one spur, built line by line in frequency. `input` gives the density at the antenna
 * in kT₀, by offset: 1 for a termination. A twentieth of the own noise is added behind the filter.
 */
export function receive({ seed, input = () => 1, filter = FILTERS.gentle, tones = [], gainDb = 0, format = 'cs16' }) {
  const { sampleRateHz } = TUNING;
  const random = new Random(seed);
  const own = linear(NOISE_FIGURE_DB) - 1;
  const [lines, samples] = [new Float64Array(2 * COUNT), new Float64Array(2 * COUNT)];
  for (let k = 0; k < COUNT; k++) {
    const offsetHz = ((k < COUNT / 2 ? k : k - COUNT) * sampleRateHz) / COUNT;
    const density = (input(offsetHz) + 0.95 * own) * filter(Math.abs((2 * offsetHz) / sampleRateHz)) + 0.05 * own;
    const size = Math.sqrt(density * linear(KT_DBFS + gainDb) * sampleRateHz * COUNT * random.exponential());
    const phase = 2 * Math.PI * random.uniform();
    [lines[2 * k], lines[2 * k + 1]] = [size * Math.cos(phase), size * Math.sin(phase)];
  }
  for (const { offsetHz, powerDb } of [SPUR, ...tones])
    lines[2 * ((Math.round((offsetHz * COUNT) / sampleRateHz) + COUNT) % COUNT)] += COUNT * linear(powerDb / 2);
  fft.inverseTransform(samples, lines);
  const part = (first) => Float64Array.from({ length: COUNT }, (_, n) => samples[2 * n + first]);
  return encodeSamples(part(0), part(1), format);
}
