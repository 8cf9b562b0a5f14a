import { Batching, type MeanError } from '../../statistics/intervals/batching.ts';

const MAX_BATCHES = 64;
/** Bounds the memory of a wide sweep. */
const MAX_STORED_VALUES = 8e6;

/** Sums of many quantities over the looks of a window, kept in a bounded number of batches that double as it grows. */
export class Batches {
  /** Add a look's values to this, and then call `advance`. */
  row: Float64Array;
  seconds = 0;
  looks = 0;
  readonly #capacity: number;
  readonly #rows: Float64Array[];
  #rowSeconds = [0];
  #looksPerRow = 1;

  constructor(width: number) {
    this.#capacity = 2 * Math.max(4, Math.floor(Math.min(MAX_BATCHES, MAX_STORED_VALUES / width) / 2));
    this.row = new Float64Array(width);
    this.#rows = [this.row];
  }

  /** How many batches hold something. */
  get count(): number {
    return Math.ceil(this.looks / this.#looksPerRow);
  }

  advance(seconds: number): void {
    this.seconds += seconds;
    this.#rowSeconds[this.#rowSeconds.length - 1] += seconds;
    if (++this.looks % this.#looksPerRow !== 0) return;
    if (this.#rowSeconds.length === this.#capacity) this.#double();
    const next = this.#rowSeconds.push(0) - 1;
    this.row = next < this.#rows.length ? this.#rows[next].fill(0) : new Float64Array(this.row.length);
    this.#rows[next] = this.row;
  }

  /** Each quantity's sum over the window. */
  totals(): Float64Array {
    const totals = new Float64Array(this.row.length);
    for (const row of this.#rows.slice(0, this.#rowSeconds.length)) {
      for (let k = 0; k < row.length; k++) totals[k] += row[k];
    }
    return totals;
  }

  /** Gives the mean per second of any one quantity, with its error. It holds until the next change. */
  errors(): (column: number) => MeanError {
    const batching = new Batching(this.#rowSeconds);
    const sums = new Float64Array(this.#rowSeconds.length);
    return (column) => {
      for (let k = 0; k < sums.length; k++) sums[k] = this.#rows[k][column];
      return batching.error(sums);
    };
  }

  /** Starts the next window, which is taken to be as long as this one was. */
  reset(): void {
    this.#looksPerRow = Math.max(1, Math.round((1.5 * this.looks) / this.#capacity));
    this.seconds = this.looks = 0;
    this.#rowSeconds = [0];
    this.row = this.#rows[0].fill(0);
  }

  #double(): void {
    const rows = this.#rows;
    for (let k = 0; k < this.#capacity / 2; k++) {
      const [merged, first, second] = [rows[k], rows[2 * k], rows[2 * k + 1]];
      for (let column = 0; column < merged.length; column++) merged[column] = first[column] + second[column];
      this.#rowSeconds[k] = this.#rowSeconds[2 * k] + this.#rowSeconds[2 * k + 1];
    }
    this.#rowSeconds.length = this.#capacity / 2;
    this.#looksPerRow *= 2;
  }
}
