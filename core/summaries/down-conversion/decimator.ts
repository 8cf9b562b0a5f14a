import { BLOCK_SAMPLES, type FilterKernels } from '../../kernels/filter-kernels.ts';
import { FloatQueue } from '../../kernels/float-queue.ts';
import type { FilterStage } from '../../plan/down-conversion.ts';
import { designLowPass } from './low-pass.ts';

/** Passes a stream of real values through low-pass stages. It gives only outputs whose whole span it has seen. */
export class Decimator {
  /** What has come out. Its reader drops what it has read. */
  readonly output = new FloatQueue();
  readonly #kernels: FilterKernels;
  readonly #stages: { taps: Float32Array; step: number; held: FloatQueue }[];

  constructor(stages: readonly FilterStage[], kernels: FilterKernels) {
    this.#kernels = kernels;
    this.#stages = stages.map((stage) => ({
      taps: designLowPass(stage),
      step: stage.decimation,
      held: new FloatQueue(),
    }));
  }

  push(values: Float32Array): void {
    for (let at = 0; at < values.length; at += BLOCK_SAMPLES) {
      let block = values.subarray(at, at + BLOCK_SAMPLES);
      for (const { taps, step, held } of this.#stages) {
        const { output, rest } = this.#kernels.decimate(held.values, block, taps, step);
        held.drop();
        held.append(rest);
        block = output;
      }
      this.output.append(block);
    }
  }

  /** Forgets the values so far, as after a gap. */
  reset(): void {
    for (const { held } of this.#stages) held.drop();
  }
}
