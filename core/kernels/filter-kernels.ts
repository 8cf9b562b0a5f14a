import { SAMPLE_FORMATS, type SampleFormat } from '../model/sample-format.ts';
import { plainSampleKernels } from './plain-sample-kernels.ts';
import { type SampleKernels, simdSampleKernels } from './sample-kernels.ts';
import { type SimdKernels, Workspace } from './workspace.ts';

export interface Planar {
  i: Float32Array;
  q: Float32Array;
}

/** The most that one call takes: few enough to stay in the cache from one kernel to the next. */
export const BLOCK_SAMPLES = 16_384;
const MAX_TAPS = 4096;

const made = new Map<boolean, FilterKernels>();

/** A thread has one set, which all its filters share. So a filter owns no WebAssembly memory, and is cheap to make. */
export function filterKernels(useSimd = true): FilterKernels {
  const kernels = made.get(useSimd) ?? new FilterKernels(new Workspace(2 ** 20, useSimd));
  made.set(useSimd, kernels);
  return kernels;
}

/** The loops of down-conversion. They keep nothing between calls, and each result is lent until the next of its kind. */
export class FilterKernels {
  readonly #simd: SimdKernels | null;
  readonly #samples: SampleKernels;
  readonly #raw: Uint8Array;
  readonly #block: Planar;
  readonly #table: Float32Array;
  readonly #taps: Float32Array;
  readonly #window: Float32Array;
  readonly #output: Float32Array;

  constructor(workspace: Workspace) {
    const floats = (length: number): Float32Array => workspace.allocate(Float32Array, length);
    this.#simd = workspace.simd;
    this.#samples = workspace.simd ? simdSampleKernels(workspace, workspace.simd) : plainSampleKernels;
    this.#raw = workspace.allocate(Uint8Array, SAMPLE_FORMATS.cf32.bytesPerSample * BLOCK_SAMPLES);
    this.#block = { i: floats(BLOCK_SAMPLES + 1), q: floats(BLOCK_SAMPLES + 1) };
    this.#table = floats(128);
    this.#taps = floats(MAX_TAPS);
    this.#window = floats(BLOCK_SAMPLES + 2 * MAX_TAPS);
    this.#output = floats(BLOCK_SAMPLES);
  }

  /** A block of raw samples at full scale 1. Invalid floats become 0. */
  convert(format: SampleFormat, bytes: Uint8Array): Planar {
    const { bytesPerSample, zero } = SAMPLE_FORMATS[format];
    const { i, q } = this.#blockOf(bytes.length / bytesPerSample);
    this.#raw.set(bytes);
    this.#samples.convert(format, this.#raw.subarray(0, bytes.length), [zero, zero], i, q);
    return { i, q };
  }

  /** A block times a phasor that starts at `cycles` and turns by `cyclesPerSample`. It overwrites what `convert` lent. */
  mix(input: Planar, cycles: number, cyclesPerSample: number): Planar {
    const { i, q } = this.#blockOf(input.i.length);
    if (input.i.buffer !== i.buffer) {
      i.set(input.i);
      q.set(input.q);
    }
    const [start, step] = [2 * Math.PI * cycles, 2 * Math.PI * cyclesPerSample];
    const [stepRe, stepIm] = [Math.cos(step), Math.sin(step)];
    let [re, im] = [Math.cos(start), Math.sin(start)];
    if (this.#simd) {
      this.#simd.mix(i.byteOffset, q.byteOffset, i.length, re, im, stepRe, stepIm, this.#table.byteOffset);
      return { i, q };
    }
    for (let n = 0; n < i.length; n++) {
      const [x, y, nextRe] = [i[n], q[n], re * stepRe - im * stepIm];
      i[n] = x * re - y * im;
      q[n] = x * im + y * re;
      im = re * stepIm + im * stepRe;
      re = nextRe;
    }
    return { i, q };
  }

  /**
   * Every `step`-th dot product of the taps with `held` and then a block, as far as they reach. `rest` is what the next
   * one starts with. Taps come in fours, and are more than the values held.
   */
  decimate(held: Float32Array, block: Float32Array, taps: Float32Array, step: number): Filtered {
    const window = this.#window.subarray(0, held.length + block.length);
    window.set(held);
    window.set(block, held.length);
    const count = Math.max(0, Math.floor((window.length - taps.length) / step) + 1);
    const output = this.#output.subarray(0, count);
    if (this.#simd) {
      this.#taps.set(taps);
      this.#simd.decimate(window.byteOffset, step, count, this.#taps.byteOffset, taps.length, output.byteOffset);
    } else {
      for (let n = 0; n < count; n++) {
        let sum = 0;
        for (let tap = 0; tap < taps.length; tap++) sum += taps[tap] * window[n * step + tap];
        output[n] = sum;
      }
    }
    return { output, rest: window.subarray(count * step) };
  }

  /** The turn of phase, in radians, from each sample to the next. It takes a block and one sample more. */
  discriminate(input: Planar): Float32Array {
    const { i, q } = this.#blockOf(input.i.length);
    const output = this.#output.subarray(0, i.length - 1);
    i.set(input.i);
    q.set(input.q);
    if (this.#simd) {
      this.#simd.discriminate(i.byteOffset, q.byteOffset, output.length, output.byteOffset);
      return output;
    }
    for (let n = 0; n < output.length; n++) {
      // Adding 0 turns −0 into 0, whose angle is 0 and not π.
      output[n] = Math.atan2(q[n + 1] * i[n] - i[n + 1] * q[n], i[n + 1] * i[n] + q[n + 1] * q[n] + 0);
    }
    return output;
  }

  #blockOf(count: number): Planar {
    return { i: this.#block.i.subarray(0, count), q: this.#block.q.subarray(0, count) };
  }
}

interface Filtered {
  output: Float32Array;
  rest: Float32Array;
}
