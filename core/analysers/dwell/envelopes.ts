import type { Envelope } from '../../plan/bin-grid.ts';
import type { Cell, Plan } from '../../plan/cell.ts';
import { envelopeBlockSamples } from '../../plan/series-layout.ts';

/** Powers are laid in pages that are never written over, so an envelope may be kept. */
const PAGE_BLOCKS = 8192;
/** More than a slice has. */
const CARRIED_BLOCKS = 128;

/** Joins the cells' blocks of power, and cuts the envelope of each slice out of them. */
export class Envelopes {
  readonly #sampleRateHz: number;
  readonly #blockSamples: number;
  #powers = new Float32Array(0);
  /** The index of the sample after each block. */
  #ends = new Float64Array(0);
  #count = 0;
  /** The block that the next envelope begins with, or one before it. */
  #first = 0;
  #open = { sum: 0, samples: 0 };

  constructor(plan: Plan) {
    this.#sampleRateHz = plan.tuning.sampleRateHz;
    this.#blockSamples = envelopeBlockSamples(plan);
  }

  /** `blocks` holds a sum and a moment for each. A block that the end of a window cuts short goes into the next. */
  add(cell: Cell, blocks: Float64Array): void {
    const [size, open] = [this.#blockSamples, this.#open];
    if (cell.runOffset === 0) [open.sum, open.samples, this.#first] = [0, 0, this.#count];
    if (this.#count + blocks.length / 2 > this.#powers.length) this.#turnPage(blocks.length / 2);
    const [powers, ends, cellEnd] = [this.#powers, this.#ends, cell.startIndex + cell.sampleCount];
    let index = cell.startIndex;
    for (
      let k = 0, line = index - ((index - cell.windowStartIndex) % size) + size;
      k < blocks.length;
      k += 2, line += size
    ) {
      const end = Math.min(cellEnd, line);
      open.sum += blocks[k];
      open.samples += end - index;
      index = end;
      if (open.samples < size || end < line) continue;
      powers[this.#count] = open.sum / open.samples;
      ends[this.#count++] = end;
      open.sum = open.samples = 0;
    }
  }

  /** Of the samples from `fromIndex` up to `toIndex`, which never go back. Null if they hold too few blocks. */
  cut(fromIndex: number, toIndex: number): Envelope | null {
    const [ends, size] = [this.#ends, this.#blockSamples];
    while (this.#first < this.#count && ends[this.#first] - size < fromIndex) this.#first++;
    let end = this.#first;
    while (end < this.#count && ends[end] <= toIndex) end++;
    if (end - this.#first < 8) return null;
    const startSeconds = (ends[this.#first] - size) / this.#sampleRateHz;
    const stepSeconds = (ends[end - 1] / this.#sampleRateHz - startSeconds) / (end - this.#first);
    return { powers: this.#powers.subarray(this.#first, end), startSeconds, stepSeconds };
  }

  #turnPage(moreBlocks: number): void {
    const from = Math.max(this.#first, this.#count - CARRIED_BLOCKS);
    const length = CARRIED_BLOCKS + Math.max(PAGE_BLOCKS, moreBlocks);
    const powers = new Float32Array(length);
    const ends = this.#ends.length < length ? new Float64Array(length) : this.#ends;
    powers.set(this.#powers.subarray(from, this.#count));
    ends.set(this.#ends.subarray(from, this.#count));
    [this.#powers, this.#ends, this.#count, this.#first] = [powers, ends, this.#count - from, 0];
  }
}
