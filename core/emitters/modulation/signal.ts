import FFT from 'fft.js';
import { scratchDoubles } from '../../kernels/arena.ts';
import { median } from '../observation.ts';

export interface Iq {
  i: Float64Array;
  q: Float64Array;
}

export interface Line {
  /** In cycles per sample. */
  frequency: number;
  /** Its peak over the mean of the spectrum round it. */
  prominence: number;
  /** Of all the power. */
  share: number;
}

/** Noise alone gives a line this prominent in under one spectrum of a thousand. */
export const CLEAR_PROMINENCE = 18;
/** The Hann taper spreads a line over this many bins to each side, and padding doubles that at most. */
const LINE_REACH = 3;
const SURROUNDING_BINS = 48;

const transforms = new Map<number, { fft: FFT; input: Float64Array; output: Float64Array }>();
let lastTaper: Float64Array = new Float64Array(0);

export function hannTaper(length: number): Float64Array {
  return tabulate(length, (n) => Math.sin((Math.PI * (n + 0.5)) / length) ** 2);
}

export function powerOfTwoFrom(count: number): number {
  return 2 ** Math.max(4, Math.ceil(Math.log2(count)));
}

/** Real and imaginary parts in turn, of values padded to `size`. The result is lent until the next of that size. */
export function transform(
  { i, q }: { i: Float64Array; q?: Float64Array },
  size: number,
  taper?: Float64Array,
): Float64Array {
  const made = transforms.get(size) ?? {
    fft: new FFT(size),
    input: new Float64Array(2 * size),
    output: new Float64Array(2 * size),
  };
  transforms.set(size, made);
  const input = made.input.fill(0);
  for (let n = 0; n < i.length; n++) {
    const weight = taper ? taper[n] : 1;
    input[2 * n] = weight * i[n];
    if (q) input[2 * n + 1] = weight * q[n];
  }
  made.fft.transform(made.output, input);
  return made.output;
}

/** With a Hann taper, and 0 Hz in the middle. A real signal's has only the upper half, and lacks its mean. */
export function spectrumOf(signal: Iq | Float64Array): Float64Array {
  const isReal = signal instanceof Float64Array;
  const values = isReal ? { i: centred(signal) } : signal;
  const { length } = values.i;
  if (lastTaper.length !== length) lastTaper = hannTaper(length).slice();
  const size = powerOfTwoFrom(length);
  const bins = transform(values, size, lastTaper);
  const powers = scratchDoubles(size);
  for (let k = isReal ? size / 2 : 0; k < size; k++) {
    const bin = k ^ (size / 2);
    powers[k] = bins[2 * bin] ** 2 + bins[2 * bin + 1] ** 2;
  }
  return powers;
}

/** The strongest few between two frequencies, strongest first. */
export function linesOf(spectrum: Float64Array, count: number, lowest = -0.5, highest = 0.5): Line[] {
  const size = spectrum.length;
  const [from, to] = [
    Math.max(1, Math.ceil((lowest + 0.5) * size)),
    Math.min(size - 1, Math.floor((highest + 0.5) * size)),
  ];
  const [rest, total] = [scratchDoubles(spectrum), sum(spectrum)];
  return Array.from({ length: from < to ? count : 0 }, () => {
    let peak = from;
    for (let k = from; k < to; k++) if (rest[k] > rest[peak]) peak = k;
    const own = rest.subarray(Math.max(0, peak - LINE_REACH), peak + LINE_REACH + 1);
    const share = sum(own) / total;
    own.fill(0);
    const sides = [
      spectrum.subarray(Math.max(0, peak - SURROUNDING_BINS), peak),
      spectrum.subarray(peak + 1, peak + SURROUNDING_BINS),
    ];
    const [before, at, after] = [peak - 1, peak, peak + 1].map((k) => Math.log(spectrum[k] + Number.MIN_VALUE));
    const offset = at >= Math.max(before, after) ? (before - after) / (2 * (before - 2 * at + after)) || 0 : 0;
    // On a slope, the higher side is the one to stand out from.
    const surroundings = Math.max(...sides.map((side) => median(side) || 0)) / Math.LN2;
    return { frequency: (peak + offset) / size - 0.5, prominence: spectrum[peak] / surroundings, share };
  });
}

/** The values at the instants in each cycle of a clock at which `ticking` is least. */
export function strobe(values: Float64Array, ticking: Float64Array, frequency: number): Float64Array {
  const { i, q } = shifted({ i: centred(ticking), q: scratchDoubles(ticking.length) }, frequency);
  const cycles = 1 - Math.atan2(sum(q), sum(i)) / (2 * Math.PI) + 0.5;
  const first = (cycles % 1) / frequency;
  return tabulate(Math.max(0, Math.floor((values.length - 1 - first) * frequency)), (k) => {
    const at = first + k / frequency;
    return values[Math.floor(at)] * (1 - (at % 1)) + values[Math.floor(at) + 1] * (at % 1);
  });
}

/** Moves down by a frequency that starts at `frequency` and rises by `slope` with each sample. */
export function shifted({ i, q }: Iq, frequency: number, slope = 0): Iq {
  const out = { i: scratchDoubles(i.length), q: scratchDoubles(i.length) };
  const [bendRe, bendIm] = [Math.cos(2 * Math.PI * slope), -Math.sin(2 * Math.PI * slope)];
  let [re, im, stepRe, stepIm] = [1, 0, Math.cos(2 * Math.PI * frequency), -Math.sin(2 * Math.PI * frequency)];
  for (let n = 0; n < i.length; n++) {
    out.i[n] = i[n] * re - q[n] * im;
    out.q[n] = i[n] * im + q[n] * re;
    const nextRe = re * stepRe - im * stepIm;
    im = re * stepIm + im * stepRe;
    re = nextRe;
    const nextStepRe = stepRe * bendRe - stepIm * bendIm;
    stepIm = stepRe * bendIm + stepIm * bendRe;
    stepRe = nextStepRe;
  }
  return out;
}

/** In cycles per sample. */
export function frequenciesOf({ i, q }: Iq): Float64Array {
  return tabulate(
    i.length - 1,
    (n) => Math.atan2(q[n + 1] * i[n] - i[n + 1] * q[n], i[n + 1] * i[n] + q[n + 1] * q[n]) / (2 * Math.PI),
  );
}

export function powersOf({ i, q }: Iq): Float64Array {
  return tabulate(i.length, (n) => i[n] * i[n] + q[n] * q[n]);
}

export function part({ i, q }: Iq, from: number, to: number): Iq {
  return { i: i.subarray(from, to), q: q.subarray(from, to) };
}

export function tabulate(length: number, valueAt: (n: number) => number): Float64Array {
  const values = scratchDoubles(length);
  for (let n = 0; n < length; n++) values[n] = valueAt(n);
  return values;
}

export function sum(values: Float64Array): number {
  let total = 0;
  for (let n = 0; n < values.length; n++) total += values[n];
  return total;
}

export function mean(values: Float64Array): number {
  return sum(values) / values.length;
}

export function centred(values: Float64Array): Float64Array {
  const [middle, out] = [mean(values), scratchDoubles(values.length)];
  for (let n = 0; n < out.length; n++) out[n] = values[n] - middle;
  return out;
}

/** The kurtosis is 1 for two levels, 1.5 for a sine, 1.8 for an even spread and 3 for noise. */
export function momentsOf(values: Float64Array): { variance: number; skewness: number; kurtosis: number } {
  const middle = mean(values);
  let [second, third, fourth] = [0, 0, 0];
  for (let n = 0; n < values.length; n++) {
    const off = values[n] - middle;
    second += off * off;
    third += off * off * off;
    fourth += off * off * off * off;
  }
  const variance = second / values.length;
  return {
    variance,
    skewness: third / values.length / variance ** 1.5,
    kurtosis: fourth / values.length / variance ** 2,
  };
}

/** The mean of about `length` values round each. */
export function smoothed(values: Float64Array, length: number): Float64Array {
  const [sums, out] = [scratchDoubles(values.length + 1), scratchDoubles(values.length)];
  for (let n = 0; n < values.length; n++) sums[n + 1] = sums[n] + values[n];
  const reach = Math.floor(length / 2);
  for (let n = 0; n < out.length; n++) {
    const [from, to] = [Math.max(0, n - reach), Math.min(out.length, n + reach + 1)];
    out[n] = (sums[to] - sums[from]) / (to - from);
  }
  return out;
}

export function blockMeans(values: Float64Array, length: number): Float64Array {
  return tabulate(Math.floor(values.length / length), (k) => mean(values.subarray(k * length, (k + 1) * length)));
}

export function shareOf(values: Float64Array, holds: (value: number, n: number) => boolean): number {
  let count = 0;
  for (let n = 0; n < values.length; n++) if (holds(values[n], n)) count++;
  return count / values.length;
}
