import { scratchDoubles } from '../../kernels/arena.ts';
import { createPeriodograms, PERIODOGRAM_BYTES_PER_BIN, type Periodograms } from '../../kernels/periodograms.ts';
import { Workspace } from '../../kernels/workspace.ts';
import { MAX_BLOCKS } from '../../plan/series-layout.ts';

/** The Fourier transform of real values, padded with zeros to a power of two. Single precision holds values within 10¹⁰ of `unit`. */
export class RealTransform {
  readonly #size: number;
  readonly #periodograms: Periodograms;
  readonly #real: Float32Array;
  readonly #zeros: Float32Array;

  constructor(size: number, workspace: Workspace) {
    this.#size = size;
    this.#periodograms = createPeriodograms(workspace, new Float64Array(size).fill(1));
    this.#real = workspace.allocate(Float32Array, size);
    this.#zeros = workspace.allocate(Float32Array, size);
  }

  /** Real and imaginary parts in turn, in units, for the bins below size / 2. They are lent until the next transform. */
  of(values: Float64Array, unit: number): Float32Array {
    this.#transform(values, unit);
    return this.#periodograms.upperCoefficients();
  }

  /** |X|² below size / 2. */
  powerOf(values: Float64Array, unit: number): Float64Array {
    const half = this.#size / 2;
    const [centred, power] = [this.#transform(values, unit), scratchDoubles(half)];
    for (let bin = 0; bin < half; bin++) power[bin] = centred[half + bin] * unit * unit;
    return power;
  }

  #transform(values: Float64Array, unit: number): Float32Array {
    const [real, scale] = [this.#real, 1 / unit];
    for (let k = 0; k < values.length; k++) real[k] = values[k] * scale;
    this.#periodograms.add(real.fill(0, values.length), this.#zeros, 0, 0, 1);
    return this.#periodograms.takeSlice(1);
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
