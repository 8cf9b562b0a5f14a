import FFT from 'fft.js';
import { binPositions, twiddleTable } from './fft-tables.ts';
import type { SimdKernels, Workspace } from './workspace.ts';

/** Sums of tapered periodograms |X|². Results ascend in frequency, with DC in the middle. */
export interface Periodograms {
  /** Adds `count` segments to the slice: the first starts at `start`, and each next one `stride` later. I and Q lie in the workspace. */
  add(i: Float32Array, q: Float32Array, start: number, stride: number, count: number): void;
  /** Adds the segments of the present slice to the total. */
  keepSlice(): void;
  /** Each `take` scales a result and starts it afresh. The array is lent until the next `take`. */
  takeSlice(scale: number): Float32Array;
  takeTotal(scale: number): Float32Array;
  takeMax(scale: number): Float32Array;
  /** X itself for the last segment, from DC up to half the rate: real and imaginary parts in turn. It is lent likewise. */
  upperCoefficients(): Float32Array;
}

export const PERIODOGRAM_BYTES_PER_BIN = 48;

export function createPeriodograms(workspace: Workspace, taper: Float64Array): Periodograms {
  return workspace.simd ? simdPeriodograms(workspace, workspace.simd, taper) : plainPeriodograms(taper);
}

function simdPeriodograms(workspace: Workspace, simd: SimdKernels, taper: Float64Array): Periodograms {
  const size = taper.length;
  const place = (Type: typeof Float32Array | typeof Uint32Array, values: ArrayLike<number>): number => {
    const array = workspace.allocate<Float32Array | Uint32Array>(Type, values.length);
    array.set(values);
    return array.byteOffset;
  };
  const weights = place(Float32Array, taper);
  const twiddles = place(Float32Array, twiddleTable(size));
  const positions = place(Uint32Array, binPositions(size));
  const work = workspace.allocate(Float32Array, 2 * size).byteOffset;
  const [slice, total, max, ordered] = [0, 1, 2, 3].map(() => workspace.allocate(Float32Array, size));
  const take = (totals: Float32Array, scale: number): Float32Array => {
    simd.gather(totals.byteOffset, positions, size, scale, ordered.byteOffset);
    totals.fill(0);
    return ordered;
  };
  return {
    add(i, q, start, stride, count) {
      const [firstI, firstQ] = [i.byteOffset + 4 * start, q.byteOffset + 4 * start];
      simd.addPeriodograms(
        firstI,
        firstQ,
        stride,
        count,
        size,
        weights,
        twiddles,
        work,
        slice.byteOffset,
        max.byteOffset,
      );
    },
    keepSlice: () => simd.accumulate(slice.byteOffset, size, total.byteOffset),
    takeSlice: (scale) => take(slice, scale),
    takeTotal: (scale) => take(total, scale),
    takeMax: (scale) => take(max, scale),
    upperCoefficients() {
      simd.gatherCoefficients(work, positions + 2 * size, size / 2, ordered.byteOffset);
      return ordered;
    },
  };
}

function plainPeriodograms(taper: Float64Array): Periodograms {
  const size = taper.length;
  const fft = new FFT(size);
  const [input, output] = [new Float64Array(2 * size), new Float64Array(2 * size)];
  const [slice, total, max] = [0, 1, 2].map(() => new Float64Array(size));
  const ordered = new Float32Array(size);
  const take = (totals: Float64Array, scale: number): Float32Array => {
    for (let k = 0; k < size; k++) ordered[k] = scale * totals[(k + size / 2) % size];
    totals.fill(0);
    return ordered;
  };
  return {
    add(i, q, start, stride, count) {
      for (let first = start; first < start + count * stride; first += stride) {
        for (let n = 0; n < size; n++) {
          input[2 * n] = i[first + n] * taper[n];
          input[2 * n + 1] = q[first + n] * taper[n];
        }
        fft.transform(output, input);
        for (let k = 0; k < size; k++) {
          const power = output[2 * k] ** 2 + output[2 * k + 1] ** 2;
          slice[k] += power;
          if (power > max[k]) max[k] = power;
        }
      }
    },
    keepSlice: () => slice.forEach((power, k) => (total[k] += power)),
    takeSlice: (scale) => take(slice, scale),
    takeTotal: (scale) => take(total, scale),
    takeMax: (scale) => take(max, scale),
    upperCoefficients: () => Float32Array.from(output.subarray(0, size)),
  };
}
