import { sumOf } from '../intervals/batch-means.ts';

/** Instantaneous power summed over equal blocks from the start of a window. A gap leaves blocks short or empty. */
export class PowerSeries {
  blockSamples: number;
  /** In blocks. */
  length = 0;
  readonly counts: Float64Array;
  readonly sums: Float64Array;
  /** Σ position·power, with position counted from the block's start. */
  readonly moments: Float64Array;

  constructor(
    blockSamples: number,
    maxBlocks: number,
    zeros = (length: number): Float64Array => new Float64Array(length),
  ) {
    this.blockSamples = blockSamples;
    this.counts = zeros(maxBlocks);
    this.sums = zeros(maxBlocks);
    this.moments = zeros(maxBlocks);
  }

  /** From the window's start to the end of the last block's samples. */
  get spanSamples(): number {
    return this.length === 0 ? 0 : (this.length - 1) * this.blockSamples + this.counts[this.length - 1];
  }

  get meanPower(): number {
    return sumOf(this.sums.subarray(0, this.length)) / sumOf(this.counts.subarray(0, this.length));
  }

  /** Adds a cell that begins `offset` samples into the window. `blocks` is as in SeriesSummary. */
  add(offset: number, sampleCount: number, blocks: Float64Array): void {
    const { blockSamples, counts, sums, moments } = this;
    let block = Math.floor(offset / blockSamples);
    for (let slot = 0; slot < blocks.length; slot += 2, block++) {
      const start = block * blockSamples;
      counts[block] += Math.min(start + blockSamples, offset + sampleCount) - Math.max(start, offset);
      sums[block] += blocks[slot];
      moments[block] += blocks[slot + 1];
    }
    this.length = block;
  }

  /** Doubles the blocks. */
  coarsen(): void {
    const { counts, sums, moments } = this;
    const length = Math.ceil(this.length / 2);
    for (let block = 0; block < length; block++) {
      const [first, second] = [2 * block, 2 * block + 1];
      moments[block] = moments[first] + moments[second] + this.blockSamples * sums[second];
      sums[block] = sums[first] + sums[second];
      counts[block] = counts[first] + counts[second];
    }
    this.#truncate(length);
    this.blockSamples *= 2;
  }

  clear(blockSamples: number = this.blockSamples): void {
    this.#truncate(0);
    this.blockSamples = blockSamples;
  }

  #truncate(length: number): void {
    for (const column of [this.counts, this.sums, this.moments]) column.fill(0, length, this.length);
    this.length = length;
  }
}
