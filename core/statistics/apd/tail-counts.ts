import type { PowerHistogram } from '../../plan/summary.ts';

const STRIDE = 32;

/** Counts of a histogram's samples above a level. A window asks each of its batches for few, so the table is sparse. */
export class TailCounts {
  readonly count: number;
  readonly #histogram: PowerHistogram;
  /** For every STRIDE-th bin, the samples in it or above it. */
  readonly #atOrAbove: number[];

  constructor(histogram: PowerHistogram) {
    const { counts, zeros } = histogram;
    const atOrAbove = Array<number>(Math.ceil(counts.length / STRIDE) + 1).fill(0);
    for (let k = counts.length - 1, count = 0; k >= 0; k--) {
      count += counts[k];
      if (k % STRIDE === 0) atOrAbove[k / STRIDE] = count;
    }
    this.#histogram = histogram;
    this.#atOrAbove = atOrAbove;
    this.count = atOrAbove[0] + zeros;
  }

  /** The samples above this bin, and a share of those in it. */
  countAbove(bin: number, shareOfBin: number): number {
    const { counts, firstBin } = this.#histogram;
    const at = bin - firstBin;
    if (at < 0) return this.#atOrAbove[0];
    if (at >= counts.length) return 0;
    const next = Math.floor(at / STRIDE) + 1;
    let count = this.#atOrAbove[next] + shareOfBin * counts[at];
    for (let k = Math.min(counts.length, next * STRIDE) - 1; k > at; k--) count += counts[k];
    return count;
  }
}
