import type { Slice } from '../../plan/bin-grid.ts';
import { type BinLevels, KNOTS, SILENT_DB } from './bin-levels.ts';

/** A level's class is the top 12 bits of its float: 16 to an octave, so that its middle is within 0.14 dB. */
const CLASS_SHIFT = 19;
/** Classes are counted in pages of 6 dB, which exist only once a level has fallen in them. */
const PAGE = { bits: 5, classes: 32, count: 128 };
/** These hold the infinities and NaN. */
const FIRST_UNSEEN_CLASS = 0xff0;
/** So few slices are kept as they are: a sweep may have a single one, of very many bins. */
const MOST_KEPT = 16;

const toDb = (level: number): number => Math.max(SILENT_DB, 10 * Math.log10(level));
const CLASS_DB = new Float32Array(
  Uint32Array.from({ length: FIRST_UNSEEN_CLASS }, (_, k) => (2 * k + 1) << (CLASS_SHIFT - 1)).buffer,
).map((middle, k) => (k === 0 ? SILENT_DB : toDb(middle)));

/** Counts how often each bin has each level, over the slices of a window of any length. */
export class LevelCounter {
  readonly #binCount: number;
  #kept: Float32Array[] = [];
  #pages: (Uint32Array | undefined)[] = [];
  #slices = 0;
  #seconds = 0;

  constructor(binCount: number) {
    this.#binCount = binCount;
  }

  add({ density, durationSeconds }: Pick<Slice, 'density' | 'durationSeconds'>): void {
    this.#seconds += durationSeconds;
    if (++this.#slices <= MOST_KEPT) return void this.#kept.push(density.slice());
    for (const kept of this.#kept.splice(0)) this.#count(kept);
    this.#count(density);
  }

  /** Ends the window. Null if it had no slice. */
  close(): BinLevels | null {
    if (this.#slices === 0) return null;
    const knotsDb = new Float32Array(KNOTS.length * this.#binCount).fill(NaN);
    const size = this.#kept.length || PAGE.classes * PAGE.count;
    const [levelsDb, counts] = [new Float32Array(size), new Float64Array(size).fill(1)];
    const pages = this.#pages.flatMap((page, index) => (page ? { page, firstClass: index * PAGE.classes } : []));
    for (let bin = 0; bin < this.#binCount; bin++) {
      let [length, total] = [0, 0];
      for (const kept of this.#kept) {
        if (kept[bin] < Infinity) insert(levelsDb, length++, toDb(kept[bin]));
        total = length;
      }
      for (const { page, firstClass } of pages) {
        for (let k = 0, at = bin * PAGE.classes; k < PAGE.classes; k++, at++) {
          if (page[at] === 0) continue;
          levelsDb[length] = CLASS_DB[firstClass + k];
          total += counts[length++] = page[at];
        }
      }
      if (total > 0) readKnots(levelsDb, counts, total, knotsDb, bin * KNOTS.length);
    }
    const levels = { seconds: this.#seconds, knotsDb };
    [this.#kept, this.#pages, this.#slices, this.#seconds] = [[], [], 0, 0];
    return levels;
  }

  #count(density: Float32Array): void {
    const bits = new Uint32Array(density.buffer, density.byteOffset, density.length);
    const pages = this.#pages;
    if (pages.length === 0) pages.push(...Array<undefined>(PAGE.count));
    for (let bin = 0; bin < bits.length; bin++) {
      const level = bits[bin] >>> CLASS_SHIFT;
      if (level >= FIRST_UNSEEN_CLASS) continue;
      const page = (pages[level >> PAGE.bits] ??= new Uint32Array(PAGE.classes * bits.length));
      page[(bin << PAGE.bits) + (level & (PAGE.classes - 1))]++;
    }
  }
}

function insert(sorted: Float32Array, length: number, value: number): void {
  let at = length;
  for (; at > 0 && sorted[at - 1] > value; at--) sorted[at] = sorted[at - 1];
  sorted[at] = value;
}

/** From ascending levels and how often each came. Between two slices it interpolates, as NumPy's `quantile` does. */
function readKnots(
  levelsDb: Float32Array,
  counts: Float64Array,
  total: number,
  into: Float32Array,
  first: number,
): void {
  for (let k = 0, at = 0, lastRank = counts[0] - 1; k < KNOTS.length; k++) {
    const rank = (1 - KNOTS[k]) * (total - 1);
    while (lastRank + 1 <= rank) lastRank += counts[++at];
    into[first + k] =
      rank > lastRank ? levelsDb[at] + (rank - lastRank) * (levelsDb[at + 1] - levelsDb[at]) : levelsDb[at];
  }
}
