import FFT from 'fft.js';
import { scratchDoubles } from '../../kernels/arena.ts';
import { createPeriodograms, PERIODOGRAM_BYTES_PER_BIN, type Periodograms } from '../../kernels/periodograms.ts';
import { Workspace } from '../../kernels/workspace.ts';
import { MAX_BLOCKS } from '../../plan/series-layout.ts';

/** The Fourier transform of real values, padded with zeros to a power of two. */
export class RealTransform {
  readonly #size: number;
  readonly #periodograms: Periodograms;
  readonly #real: Float32Array;
  readonly #zeros: Float32Array;
  #fft: FFT | undefined;

  constructor(size: number, workspace: Workspace) {
    this.#size = size;
    this.#periodograms = createPeriodograms(workspace, new Float64Array(size).fill(1));
    this.#real = workspace.allocate(Float32Array, size);
    this.#zeros = workspace.allocate(Float32Array, size);
  }

  /** Real and imaginary parts in turn, for bins 0 to size / 2. */
  of(values: Float64Array): Float64Array {
    const [padded, coefficients] = [scratchDoubles(this.#size), scratchDoubles(2 * this.#size)];
    padded.set(values);
    (this.#fft ??= new FFT(this.#size)).realTransform(coefficients, padded);
    return coefficients;
  }

  /** |X|² below size / 2, far sooner than `of` gives it. Single precision holds values within 10¹⁰ of `unit`. */
  powerOf(values: Float64Array, unit: number): Float64Array {
    const [real, half] = [this.#real, this.#size / 2];
    for (let k = 0; k < values.length; k++) real[k] = values[k] / unit;
    this.#periodograms.add(real.fill(0, values.length), this.#zeros, 0, 0, 1);
    const [centred, power] = [this.#periodograms.takeSlice(1), scratchDoubles(half)];
    for (let bin = 0; bin < half; bin++) power[bin] = centred[half + bin] * unit * unit;
    return power;
  }
}

/** All the sizes that a series can need add up to this. A workspace takes gigabytes of addresses, of which a Raspberry Pi has few. */
const ALL_POINTS = 4 * MAX_BLOCKS;
let workspace: Workspace | undefined;
const made = new Map<number, RealTransform>();

/** Its tables take longer to make than a transform does, so there is one of each size. */
export function realTransformOf(size: number): RealTransform {
  workspace ??= new Workspace((PERIODOGRAM_BYTES_PER_BIN + 8) * ALL_POINTS);
  const transform = made.get(size) ?? new RealTransform(size, workspace);
  made.set(size, transform);
  return transform;
}
