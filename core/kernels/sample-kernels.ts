import { SAMPLE_FORMATS, type SampleFormat } from '../model/sample-format.ts';
import type { SimdKernels, Workspace } from './workspace.ts';

export type Complex = readonly [re: number, im: number];
export type Limits = readonly [low: number, high: number];

/** The loops over every sample. All arrays lie in one workspace, and may be overwritten up to 16 bytes past their end. */
export interface SampleKernels {
  /** The mean of the raw values. Invalid floats count as 0. */
  mean(format: SampleFormat, raw: Uint8Array): Complex;
  /** Fills I and Q with (raw − zero) / fullScale. Returns how many were NaN, infinite or beyond ±1e9, and became 0. */
  convert(format: SampleFormat, raw: Uint8Array, zero: Complex, i: Float32Array, q: Float32Array): number;
  /** Fills `power` with I² + Q². */
  measurePower(i: Float32Array, q: Float32Array, power: Float32Array): PowerSums;
  /** Counts each power in the bin of its top 16 bits. Returns the lowest bin in use above 0, or HISTOGRAM_BINS. */
  countHistogram(power: Float32Array, counts: Uint32Array): number;
  /** Counts the samples that reach a limit in I or Q, once `offset` is added. None under `leastPower` may. */
  countOutside(
    i: Float32Array,
    q: Float32Array,
    power: Float32Array,
    leastPower: number,
    offset: Complex,
    limits: Limits,
  ): number;
}

interface PowerSums {
  sum: number;
  sumOfSquares: number;
  peak: number;
}

export const HISTOGRAM_BINS = 32_768;

const FORMAT_CODES: Record<SampleFormat, number> = { cu8: 0, cs8: 1, cs16: 2, cf32: 3 };

export function simdSampleKernels(workspace: Workspace, simd: SimdKernels): SampleKernels {
  const result = workspace.allocate(Float64Array, 3);
  const memory = new Uint8Array(result.buffer);
  const padWithZeros = ({ byteOffset, byteLength }: ArrayBufferView): void => {
    memory.fill(0, byteOffset + byteLength, byteOffset + byteLength + 16);
  };
  return {
    mean(format, raw) {
      padWithZeros(raw);
      simd.sumComponents(FORMAT_CODES[format], raw.byteOffset, raw.length, result.byteOffset);
      const count = raw.length / SAMPLE_FORMATS[format].bytesPerSample;
      return [result[0] / count, result[1] / count];
    },
    convert(format, raw, zero, i, q) {
      const scale = 1 / SAMPLE_FORMATS[format].fullScale;
      return simd.convert(FORMAT_CODES[format], raw.byteOffset, i.length, ...zero, scale, i.byteOffset, q.byteOffset);
    },
    measurePower(i, q, power) {
      padWithZeros(i);
      padWithZeros(q);
      simd.measurePower(i.byteOffset, q.byteOffset, i.length, power.byteOffset, result.byteOffset);
      return { sum: result[0], sumOfSquares: result[1], peak: result[2] };
    },
    countHistogram: (power, counts) => simd.countHistogram(power.byteOffset, power.length, counts.byteOffset),
    countOutside: (i, q, power, leastPower, offset, limits) =>
      simd.countOutside(i.byteOffset, q.byteOffset, power.byteOffset, i.length, leastPower, ...offset, ...limits),
  };
}
