import { BLOCK_SAMPLES, type FilterKernels, filterKernels, type Planar } from '../../kernels/filter-kernels.ts';
import { SAMPLE_FORMATS, type SampleFormat } from '../../model/sample-format.ts';
import type { DownConversion } from '../../plan/down-conversion.ts';
import { Decimator } from './decimator.ts';

/**
 * Moves a part of the band to 0 Hz, filters it and decimates it. Each push goes on from the one before, and lends the
 * outputs that it completes until the next.
 */
export class DownConverter {
  readonly #offset: number;
  readonly #kernels: FilterKernels;
  readonly #i: Decimator;
  readonly #q: Decimator;
  /** The oscillator's phase at the next sample. */
  #cycles = 0;

  constructor({ offset, stages }: DownConversion, useSimd?: boolean) {
    this.#offset = offset;
    this.#kernels = filterKernels(useSimd);
    [this.#i, this.#q] = [0, 1].map(() => new Decimator(stages, this.#kernels));
  }

  push({ i, q }: Planar): Planar {
    return this.#inBlocks(i.length, (start, end) => ({ i: i.subarray(start, end), q: q.subarray(start, end) }));
  }

  /** Takes whole samples. Their DC offset stays in. */
  pushBytes(format: SampleFormat, bytes: Uint8Array): Planar {
    const { bytesPerSample } = SAMPLE_FORMATS[format];
    return this.#inBlocks(bytes.length / bytesPerSample, (start, end) =>
      this.#kernels.convert(format, bytes.subarray(start * bytesPerSample, end * bytesPerSample)),
    );
  }

  /** Starts afresh, as after a gap. */
  reset(): void {
    this.#cycles = 0;
    this.#i.reset();
    this.#q.reset();
  }

  #inBlocks(sampleCount: number, blockOf: (start: number, end: number) => Planar): Planar {
    this.#i.output.drop();
    this.#q.output.drop();
    for (let start = 0; start < sampleCount; start += BLOCK_SAMPLES) {
      const block = blockOf(start, Math.min(sampleCount, start + BLOCK_SAMPLES));
      const { i, q } = this.#kernels.mix(block, this.#cycles, -this.#offset);
      this.#cycles = (this.#cycles - this.#offset * i.length) % 1;
      this.#i.push(i);
      this.#q.push(q);
    }
    return { i: this.#i.output.values, q: this.#q.output.values };
  }
}
