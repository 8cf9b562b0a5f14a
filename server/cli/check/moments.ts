import { SAMPLE_FORMATS } from '../../../core/model/sample-format.ts';
import type { Heard } from './listener.ts';

const BLOCK_SAMPLES = 1024;
const ARRAYS = { cu8: Uint8Array, cs8: Int8Array, cs16: Int16Array, cf32: Float32Array };

/** Powers are at full scale 1. */
export interface Moments {
  dcPower: number;
  /** Without DC: the median of short blocks, which a burst does not move. */
  power: number;
  clippedShare: number;
  /** A signal's image over the signal, from how unlike I and Q are. */
  imageRatio: number;
  /** What chance alone makes of that ratio in one trial of a thousand, in white noise. */
  leastImageRatio: number;
}

export function momentsOf({ chunks, format }: Pick<Heard, 'chunks' | 'format'>): Moments {
  const { zero, fullScale } = SAMPLE_FORMATS[format];
  const stored = new ARRAYS[format](new Uint8Array(Buffer.concat(chunks)).buffer);
  const values = Float64Array.from(stored, (value) => (value - zero) / fullScale);
  const count = values.length / 2;
  const mean = [0, 0];
  for (let n = 0; n < values.length; n++) mean[n % 2] += values[n] / count;

  const blocks = new Float64Array(Math.floor(count / BLOCK_SAMPLES));
  let [ii, qq, iq] = [0, 0, 0];
  for (let n = 0; n < blocks.length * BLOCK_SAMPLES; n++) {
    const [i, q] = [values[2 * n] - mean[0], values[2 * n + 1] - mean[1]];
    [ii, qq, iq] = [ii + i * i, qq + q * q, iq + i * q];
    blocks[Math.floor(n / BLOCK_SAMPLES)] += (i * i + q * q) / BLOCK_SAMPLES;
  }
  // For y = x + k·x*, with x of any phase, |E y²| / E |y|² = 2k / (1 + k²).
  const skew = Math.min(1, Math.hypot(ii - qq, 2 * iq) / (ii + qq));
  return {
    dcPower: mean[0] ** 2 + mean[1] ** 2,
    power: blocks.sort()[blocks.length >> 1],
    clippedShare: values.filter((value) => Math.abs(value) >= 0.99).length / values.length,
    imageRatio: (skew / (1 + Math.sqrt(1 - skew * skew))) ** 2,
    leastImageRatio: Math.log(1000) / (2 * count),
  };
}
