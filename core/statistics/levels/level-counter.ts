import type { Slice } from '../../plan/bin-grid.ts';
import { type BinLevels, KNOTS, SILENT_DB } from './bin-levels.ts';

/** A level's class is the top 12 bits of its float: 16 to an octave, so that its middle is within 0.14 dB. */
const CLASS_SHIFT = 19;
/** These hold the infinities and NaN. */
const FIRST_UNSEEN_CLASS = 0xff0;
/** Slices are kept as they are, up to those of a usual window. Bins are then counted a cache line at a time. */
const KEPT = { leastRows: 16, mostRows: 640, values: 5 * 2 ** 20 };
const LINE_BINS = 16;
/** So few are sorted instead, which is exact. A sweep may have only one. */
const MOST_SORTED = 16;
/** Keeps rows from falling on the same cache lines. */
const PADDING = 16;
/** The counts of a longer window wait in pages of 3 dB, which exist only once a level has fallen in them. */
const PAGE_BITS = 4;
const PAGE_COUNTS = LINE_BINS << PAGE_BITS;

const toDb = (level: number): number => Math.max(SILENT_DB, 10 * Math.log10(level));
const CLASS_DB = new Float32Array(
  Uint32Array.from({ length: FIRST_UNSEEN_CLASS }, (_, k) => (2 * k + 1) << (CLASS_SHIFT - 1)).buffer,
).map((middle, k) => (k === 0 ? SILENT_DB : toDb(middle)));

/** The levels that one bin had, ascending, and how often it had each. */
const LEVELS_DB = new Float32Array(FIRST_UNSEEN_CLASS);
const COUNTS = new Float64Array(FIRST_UNSEEN_CLASS);

/** Counts how often each bin has each level, over the slices of a window of any length. */
export class LevelCounter {
  readonly #binCount: number;
  readonly #rowLength: number;
  readonly #kept: Float32Array;
  readonly #keptBits: Int32Array;
  #keptRows = 0;
  /** The counts of the bins in hand, by class and then by bin. They are zero outside `#lowest` to `#highest`. */
  readonly #tally = new Uint32Array(FIRST_UNSEEN_CLASS * LINE_BINS);
  #lowest = 0;
  #highest = 0;
  /** Each holds its part of the tally for one line of bins after another. They are emptied as they are read, and used again. */
  readonly #pages: (Uint32Array | undefined)[] = [];
  #hasPaged = false;
  #seconds = 0;

  constructor(binCount: number) {
    const rows = Math.max(KEPT.leastRows, Math.min(KEPT.mostRows, Math.floor(KEPT.values / binCount)));
    this.#binCount = binCount;
    this.#rowLength = binCount + PADDING;
    this.#kept = new Float32Array(rows * this.#rowLength);
    this.#keptBits = new Int32Array(this.#kept.buffer);
  }

  add({ density, durationSeconds }: Pick<Slice, 'density' | 'durationSeconds'>): void {
    this.#seconds += durationSeconds;
    if (this.#keptRows * this.#rowLength === this.#kept.length) this.#pageKept();
    this.#kept.set(density, this.#rowLength * this.#keptRows++);
  }

  /** Ends the window. Null if it had no slice. */
  close(): BinLevels | null {
    if (this.#keptRows === 0) return null;
    const knotsDb = new Float32Array(KNOTS.length * this.#binCount).fill(NaN);
    if (this.#keptRows <= MOST_SORTED && !this.#hasPaged) this.#readSorted(knotsDb);
    else this.#readCounted(knotsDb);
    const levels = { seconds: this.#seconds, knotsDb };
    this.#keptRows = this.#seconds = 0;
    this.#hasPaged = false;
    return levels;
  }

  #tallyKept(firstBin: number): void {
    const [bits, tally, rowLength] = [this.#keptBits, this.#tally, this.#rowLength];
    const width = Math.min(LINE_BINS, this.#binCount - firstBin);
    let lowest = FIRST_UNSEEN_CLASS;
    let highest = -1;
    for (let at = firstBin, end = rowLength * this.#keptRows; at < end; at += rowLength) {
      for (let k = 0; k < width; k++) {
        const level = bits[at + k] >>> CLASS_SHIFT;
        if (level >= FIRST_UNSEEN_CLASS) continue;
        tally[level * LINE_BINS + k]++;
        if (level < lowest) lowest = level;
        if (level > highest) highest = level;
      }
    }
    this.#lowest = lowest;
    this.#highest = highest;
  }

  #pageKept(): void {
    const pageLength = PAGE_COUNTS * Math.ceil(this.#binCount / LINE_BINS);
    for (let firstBin = 0; firstBin < this.#binCount; firstBin += LINE_BINS) {
      this.#tallyKept(firstBin);
      for (let page = this.#lowest >> PAGE_BITS; page <= this.#highest >> PAGE_BITS; page++) {
        const counts = (this.#pages[page] ??= new Uint32Array(pageLength));
        moveCounts(this.#tally, page * PAGE_COUNTS, counts, firstBin << PAGE_BITS);
      }
    }
    this.#keptRows = 0;
    this.#hasPaged = true;
  }

  #tallyPages(firstBin: number): void {
    for (const [page, counts] of this.#pages.entries()) {
      if (!counts || !moveCounts(counts, firstBin << PAGE_BITS, this.#tally, page * PAGE_COUNTS)) continue;
      this.#lowest = Math.min(this.#lowest, page << PAGE_BITS);
      this.#highest = Math.max(this.#highest, ((page + 1) << PAGE_BITS) - 1);
    }
  }

  #readCounted(knotsDb: Float32Array): void {
    const tally = this.#tally;
    for (let bin = 0; bin < this.#binCount; bin++) {
      const place = bin % LINE_BINS;
      if (place === 0) this.#tallyKept(bin);
      if (place === 0 && this.#hasPaged) this.#tallyPages(bin);
      let length = 0;
      let total = 0;
      for (let level = this.#lowest, highest = this.#highest; level <= highest; level++) {
        const count = tally[level * LINE_BINS + place];
        if (count === 0) continue;
        tally[level * LINE_BINS + place] = 0;
        LEVELS_DB[length] = CLASS_DB[level];
        total += COUNTS[length++] = count;
      }
      if (total > 0) readKnots(LEVELS_DB, COUNTS, total, knotsDb, bin * KNOTS.length);
    }
  }

  #readSorted(knotsDb: Float32Array): void {
    const [kept, rows] = [this.#kept, this.#keptRows];
    COUNTS.fill(1, 0, rows);
    for (let bin = 0; bin < this.#binCount; bin++) {
      let length = 0;
      for (let at = bin; at < rows * this.#rowLength; at += this.#rowLength) {
        if (kept[at] < Infinity) insert(LEVELS_DB, length++, toDb(kept[at]));
      }
      if (length > 0) readKnots(LEVELS_DB, COUNTS, length, knotsDb, bin * KNOTS.length);
    }
  }
}

/** Adds a page's worth of counts to others, and clears them. False if there were none. */
function moveCounts(from: Uint32Array, first: number, to: Uint32Array, target: number): boolean {
  let any = 0;
  for (let k = 0; k < PAGE_COUNTS; k++) {
    any |= from[first + k];
    to[target + k] += from[first + k];
    from[first + k] = 0;
  }
  return any !== 0;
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
