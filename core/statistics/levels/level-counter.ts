import type { Slice } from '../../plan/bin-grid.ts';
import { type BinLevels, KNOTS, SILENT_DB } from './bin-levels.ts';

/** A level's class is the top 12 bits of its float: 16 to an octave, so that its middle is within 0.14 dB. */
const CLASS_SHIFT = 19;
/** Classes are counted in pages of 3 dB, which exist only once a level has fallen in them. A bin's part is a cache line. */
const PAGE_BITS = 4;
const PAGE_CLASSES = 1 << PAGE_BITS;
const PAGE_COUNT = 256;
/** These hold the infinities and NaN. */
const FIRST_UNSEEN_CLASS = 0xff0;
/** Slices are kept as they are until there are so many. A sweep may have only one, and to count many at once spares the cache. */
const MOST_KEPT = 16;
/** Keeps rows, and pages, from falling on the same cache lines. */
const PADDING = 16;

const toDb = (level: number): number => Math.max(SILENT_DB, 10 * Math.log10(level));
const CLASS_DB = new Float32Array(
  Uint32Array.from({ length: FIRST_UNSEEN_CLASS }, (_, k) => (2 * k + 1) << (CLASS_SHIFT - 1)).buffer,
).map((middle, k) => (k === 0 ? SILENT_DB : toDb(middle)));

/** Counts how often each bin has each level, over the slices of a window of any length. */
export class LevelCounter {
  readonly #binCount: number;
  readonly #rowLength: number;
  #kept = new Float32Array(0);
  #keptRows = 0;
  /** The pages, end to end as they came. They are emptied as they are read, and used again. */
  #counts = new Uint32Array(0);
  /** Where each page starts in that; −1 if it does not exist. */
  readonly #starts = new Int32Array(PAGE_COUNT).fill(-1);
  #usedLength = 0;
  #seconds = 0;

  constructor(binCount: number) {
    this.#binCount = binCount;
    this.#rowLength = binCount + PADDING;
  }

  add({ density, durationSeconds }: Pick<Slice, 'density' | 'durationSeconds'>): void {
    this.#seconds += durationSeconds;
    if (this.#keptRows === MOST_KEPT) this.#countKept();
    const start = this.#rowLength * this.#keptRows++;
    if (start === this.#kept.length)
      this.#kept = lengthened(this.#kept, new Float32Array(Math.max(this.#rowLength, 2 * start)));
    this.#kept.set(density, start);
  }

  /** Ends the window. Null if it had no slice. */
  close(): BinLevels | null {
    if (this.#keptRows === 0) return null;
    const knotsDb = new Float32Array(KNOTS.length * this.#binCount).fill(NaN);
    if (this.#usedLength === 0) this.#readKept(knotsDb);
    else {
      this.#countKept();
      this.#readPages(knotsDb);
    }
    const levels = { seconds: this.#seconds, knotsDb };
    this.#keptRows = this.#usedLength = this.#seconds = 0;
    this.#starts.fill(-1);
    return levels;
  }

  #countKept(): void {
    const bits = new Int32Array(this.#kept.buffer, 0, this.#rowLength * this.#keptRows);
    // The loop that counts is far quicker for leaving the making of pages to this one.
    for (let at = 0; (at = count(bits, at, this.#rowLength, this.#starts, this.#counts)) >= 0;)
      this.#addPage(bits[at] >>> (CLASS_SHIFT + PAGE_BITS));
    this.#keptRows = 0;
  }

  #addPage(page: number): Uint32Array<ArrayBuffer> {
    this.#starts[page] = this.#usedLength;
    this.#usedLength += PAGE_CLASSES * this.#binCount + PADDING;
    if (this.#usedLength > this.#counts.length)
      this.#counts = lengthened(this.#counts, new Uint32Array(2 * this.#usedLength));
    return this.#counts;
  }

  #readKept(knotsDb: Float32Array): void {
    const [kept, rows] = [this.#kept, this.#keptRows];
    const [levelsDb, counts] = [new Float32Array(rows), new Float64Array(rows).fill(1)];
    for (let bin = 0; bin < this.#binCount; bin++) {
      let length = 0;
      for (let at = bin; at < rows * this.#rowLength; at += this.#rowLength) {
        if (kept[at] < Infinity) insert(levelsDb, length++, toDb(kept[at]));
      }
      if (length > 0) readKnots(levelsDb, counts, length, knotsDb, bin * KNOTS.length);
    }
  }

  #readPages(knotsDb: Float32Array): void {
    const [table, starts] = [this.#counts, this.#starts];
    const pages = Array.from(starts.keys()).filter((page) => starts[page] >= 0);
    const size = PAGE_CLASSES * pages.length + 1;
    const [levelsDb, counts] = [new Float32Array(size), new Float64Array(size)];
    for (let bin = 0; bin < this.#binCount; bin++) {
      let length = 0;
      let total = 0;
      for (const page of pages) {
        const first = starts[page] + (bin << PAGE_BITS);
        let any = 0;
        for (let at = first; at < first + PAGE_CLASSES; at += 4)
          any |= table[at] | table[at + 1] | table[at + 2] | table[at + 3];
        for (let k = 0; any !== 0 && k < PAGE_CLASSES; k++) {
          const count = table[first + k];
          table[first + k] = 0;
          levelsDb[length] = CLASS_DB[(page << PAGE_BITS) + k];
          total += counts[length] = count;
          length += Number(count > 0);
        }
      }
      if (total > 0) readKnots(levelsDb, counts, total, knotsDb, bin * KNOTS.length);
    }
  }
}

/** Counts bin by bin from `first`. Returns where it met a level that has no page, or −1 at the end. */
function count(bits: Int32Array, first: number, rowLength: number, starts: Int32Array, counts: Uint32Array): number {
  const end = bits.length | 0;
  for (let at = first | 0, bin = (first % rowLength) | 0; bin < rowLength - PADDING; at = bin = (bin + 1) | 0) {
    for (const part = bin << PAGE_BITS; at < end; at = (at + rowLength) | 0) {
      const level = bits[at] >>> CLASS_SHIFT;
      if (level >= FIRST_UNSEEN_CLASS) continue;
      const start = starts[level >> PAGE_BITS];
      if (start < 0) return at;
      const slot = (start + part) | (level & (PAGE_CLASSES - 1));
      counts[slot] = (counts[slot] + 1) | 0;
    }
  }
  return -1;
}

function lengthened<Values extends Float32Array | Uint32Array>(values: Values, longer: Values): Values {
  longer.set(values);
  return longer;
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
