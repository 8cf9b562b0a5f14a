import { SAMPLE_FORMATS } from '../../core/model/sample-format.ts';
import { frameBytesOf, type Framing } from './decoder.ts';
import { parseEncoding, type Encoding } from './encoding.ts';

/** Fewer bytes say too little. */
const MIN_BYTES = 2048;
const LANES = 16;
const ENTROPY_TOLERANCE_BITS = 1;

/** The bytes of a component differ in entropy, so the pattern of entropies repeats with the component's width. */
function apparentComponentBytes(bytes: Uint8Array): number | undefined {
  const counts = new Uint32Array(256 * LANES);
  for (let k = 0; k < bytes.length; k++) counts[256 * (k % LANES) + bytes[k]]++;
  const entropies = new Float64Array(LANES);
  counts.forEach((count, k) => {
    const share = (count * LANES) / bytes.length;
    if (count > 0) entropies[k >> 8] -= share * Math.log2(share);
  });
  const repeatsEvery = (width: number): boolean =>
    entropies.every((entropy, lane) => Math.abs(entropy - entropies[lane % width]) < ENTROPY_TOLERANCE_BITS);
  const width = [1, 2, 4, 8].find(repeatsEvery);
  // Bytes that are all random, or all nearly constant, could be anything.
  return width === 1 && (entropies[0] > 7.3 || entropies[0] < 1.5) ? undefined : width;
}

/** Signals dwell near zero: at 128 if unsigned, and at both ends if signed. Clipping fills the end codes, so they do not count. */
function apparentSignedness(bytes: Uint8Array, stride = 1, first = 0): 'unsigned' | 'signed' | undefined {
  let [ends, middle] = [0, 0];
  for (let k = first; k < bytes.length; k += stride) {
    const fromMiddle = Math.abs(bytes[k] - 127.5);
    if (fromMiddle > 96 && fromMiddle < 127) ends++;
    else if (fromMiddle < 32 && fromMiddle > 1) middle++;
  }
  const margin = bytes.length / stride / 100;
  if (ends > 6 * middle + margin) return 'signed';
  return middle > 6 * ends + margin ? 'unsigned' : undefined;
}

/** I and Q of the first channel, at full scale 1. */
export function componentsOf(bytes: Uint8Array, framing: Pick<Framing, 'encoding' | 'channels'>): Float64Array {
  const { read, componentBytes, format } = framing.encoding;
  const { zero, fullScale } = SAMPLE_FORMATS[format];
  const frameBytes = frameBytesOf(framing);
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const components = new Float64Array(2 * Math.floor(bytes.length / frameBytes));
  return components.map((_, k) => (read(view, (k >> 1) * frameBytes + (k & 1) * componentBytes) - zero) / fullScale);
}

/** Other data, read as floats, scatters over the whole range of exponents. */
function readsAsFloats(bytes: Uint8Array, encoding: Encoding): boolean {
  const sizes = componentsOf(bytes, { encoding, channels: 1 }).map(Math.abs);
  const sane = sizes.filter((size) => size > 1e-15 && size < 1e10).length;
  const wild = sizes.filter((size) => size > 0 && size < Infinity).length - sane;
  const huge = sizes.filter((size) => size >= 1e10 && size < Infinity).length;
  return wild <= sane && huge <= 0.01 * sane;
}

/** The common format that these bytes look like, if they clearly look like one. */
export function likelyFormatOf(bytes: Uint8Array): string | undefined {
  if (bytes.length < MIN_BYTES) return undefined;
  const width = apparentComponentBytes(bytes);
  if (width === 4 && readsAsFloats(bytes, parseEncoding('cf32'))) return 'cf32';
  if (width === 8 && readsAsFloats(bytes, parseEncoding('cf64'))) return 'cf64';
  if (width !== 1 && width !== 2) return undefined;
  if (width === 2 && apparentSignedness(bytes, 2, 1) === 'unsigned') return 'cu16';
  if (width === 2) return 'cs16';
  const kind = apparentSignedness(bytes);
  return kind && (kind === 'signed' ? 'cs8' : 'cu8');
}

function formatDoubt(bytes: Uint8Array, encoding: Encoding): string | undefined {
  const likely = likelyFormatOf(bytes);
  if (encoding.name.startsWith('cf') && readsAsFloats(bytes, encoding)) return undefined;
  const isCommon = ['cu8', 'cs8', 'cs16', 'cu16'].includes(encoding.name);
  if (!encoding.name.startsWith('cf') && (!isCommon || likely === undefined || likely === encoding.name))
    return undefined;
  const remedy =
    likely && likely !== encoding.name ? `They look like ${likely}: try --format ${likely}.` : 'Check --format.';
  return `The samples do not look like ${encoding.name}. ${remedy}`;
}

/** How I and Q vary together, from -1 to 1: near 0 for radio signals. Exactly 1 if only one of them varies. */
export function channelCorrelation(components: Float64Array): number {
  let [i, q, ii, qq, iq] = [0, 0, 0, 0, 0];
  const count = components.length / 2;
  for (let k = 0; k < components.length; k += 2) {
    // Measured from the first sample, a constant channel gives exactly 0.
    const [x, y] = [components[k] - components[0], components[k + 1] - components[1]];
    [i, q, ii, qq, iq] = [i + x, q + y, ii + x * x, qq + y * y, iq + x * y];
  }
  if (ii === 0 || qq === 0) return ii === qq ? 0 : 1;
  return (iq - (i * q) / count) / Math.sqrt((ii - (i * i) / count) * (qq - (q * q) / count));
}

/** Warnings about an excerpt of the stored samples. */
export function doubtsAbout(bytes: Uint8Array, framing: Pick<Framing, 'encoding' | 'channels'>): string[] {
  if (bytes.length < MIN_BYTES) return [];
  const components = componentsOf(bytes, framing);
  if (bytes.every((byte) => byte === 0) || components.every((value, k) => value === components[k & 1])) {
    const level = bytes.every((byte) => byte === 0) ? 'zero' : 'the same';
    return [`The samples that were examined are all ${level}. The recorder may have had no input.`];
  }
  const { isReal } = framing.encoding;
  if (!isReal && Math.abs(channelCorrelation(components)) > 0.999_999) {
    return ['I and Q carry one real signal, so the spectrum is its own mirror image. This may not be IQ.'];
  }
  const doubt = framing.channels === 1 ? formatDoubt(bytes, framing.encoding) : undefined;
  if (doubt) return [doubt];
  const doubts: string[] = [];
  if (!components.every(Number.isFinite)) doubts.push('Some samples are NaN or infinite. They are taken as zero.');
  if (components.some((value) => Math.abs(value) > 8 && Number.isFinite(value))) {
    doubts.push('The samples go far beyond ±1, so they may be raw converter counts. Levels are relative to 1.');
  }
  return doubts;
}
