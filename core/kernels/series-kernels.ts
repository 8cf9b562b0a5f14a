import type { Allocator, Workspace } from './workspace.ts';

/** Lags 0 to 32. */
export const LAG_COUNT = 33;

const SCRATCH_BLOCKS = 1024;

const made = new WeakMap<Workspace, SeriesKernels>();

/** A workspace outlives many plans and frees nothing, so each gets its scratch arrays only once. */
export function seriesKernelsOf(workspace: Workspace): SeriesKernels {
  const kernels = made.get(workspace) ?? new SeriesKernels(workspace);
  made.set(workspace, kernels);
  return kernels;
}

/** The loops behind a SeriesSummary. They use SIMD on arrays that lie in the workspace, and plain code on any other. */
class SeriesKernels {
  readonly #simd: Workspace['simd'];
  readonly #blocks: Float64Array;
  /** Real and imaginary parts in turn, for each lag. `addLagProducts` adds to it. */
  readonly lagSums: Float64Array;

  constructor(workspace: Workspace) {
    this.#simd = workspace.simd;
    this.#blocks = workspace.allocate(Float64Array, 2 * SCRATCH_BLOCKS);
    this.lagSums = workspace.allocate(Float64Array, 2 * LAG_COUNT);
  }

  /**
   * Σ power and Σ position·power in turn for each block, where position counts from the block's start.
   * `power` begins `skipped` samples into the first block, and may end within the last.
   */
  sumBlocks(power: Float32Array, blockSamples: number, skipped: number, memory: Allocator): Float64Array {
    const result = memory.allocate(Float64Array, 2 * Math.ceil((skipped + power.length) / blockSamples));
    const simd = power.buffer === this.#blocks.buffer && blockSamples % 4 === 0 ? this.#simd : null;
    for (let at = 0, slot = 0, position = skipped; at < power.length; position = 0) {
      const wholeBlocks = Math.min(SCRATCH_BLOCKS, Math.floor((power.length - at) / blockSamples));
      if (simd && position === 0 && wholeBlocks > 0) {
        simd.sumBlocks(power.byteOffset + 4 * at, blockSamples, wholeBlocks, this.#blocks.byteOffset);
        result.set(this.#blocks.subarray(0, 2 * wholeBlocks), slot);
        at += wholeBlocks * blockSamples;
        slot += 2 * wholeBlocks;
        continue;
      }
      const end = Math.min(power.length, at + blockSamples - position);
      let sum = 0;
      let moment = 0;
      if (simd) {
        const count = (end - at) & ~3;
        simd.sumBlocks(power.byteOffset + 4 * at, count, 1, this.#blocks.byteOffset);
        sum = this.#blocks[0];
        moment = this.#blocks[1] + position * sum;
        at += count;
        position += count;
      }
      for (; at < end; at++, position++) {
        sum += power[at];
        moment += position * power[at];
      }
      result[slot++] = sum;
      result[slot++] = moment;
    }
    return result;
  }

  /** Adds weight·Σ conj(x[n − lag])·x[n] for n from `start` up to `end`, reaching back no further than `earliest`. */
  addLagProducts(i: Float32Array, q: Float32Array, [start, end]: Span, earliest: number, weight: number): void {
    const { lagSums } = this;
    if (this.#simd && i.buffer === lagSums.buffer && start - earliest >= LAG_COUNT - 1) {
      const count = (end - start) & ~3;
      const [firstI, firstQ] = [i.byteOffset + 4 * start, q.byteOffset + 4 * start];
      this.#simd.addLagProducts(firstI, firstQ, count, LAG_COUNT, weight, lagSums.byteOffset);
      start += count;
    }
    for (let lag = 0; lag < LAG_COUNT && start < end; lag++) {
      let real = 0;
      let imag = 0;
      for (let n = Math.max(start, earliest + lag); n < end; n++) {
        real += i[n - lag] * i[n] + q[n - lag] * q[n];
        imag += i[n - lag] * q[n] - q[n - lag] * i[n];
      }
      lagSums[2 * lag] += weight * real;
      lagSums[2 * lag + 1] += weight * imag;
    }
  }
}

type Span = readonly [start: number, end: number];
