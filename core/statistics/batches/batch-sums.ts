import { type BatchMean, BatchMeans } from '../intervals/batch-means.ts';
import { Batches } from './batches.ts';

/** Bounds the memory of a wide sweep. */
const MOST_STORED_VALUES = 8e6;

/** Sums of many quantities over the slices of a window. */
export class BatchSums {
  seconds = 0;
  slices = 0;
  readonly #batches;

  constructor(width: number) {
    this.#batches = new Batches(
      () => ({ seconds: 0, sums: new Float64Array(width) }),
      (total, { seconds, sums }) => {
        total.seconds += seconds;
        for (let k = 0; k < width; k++) total.sums[k] += sums[k];
      },
      MOST_STORED_VALUES / width,
    );
  }

  /** The row to which the next slice, of this positive length, must be added. */
  next(seconds: number): Float64Array {
    const batch = this.#batches.next(1);
    batch.seconds += seconds;
    this.seconds += seconds;
    this.slices++;
    return batch.sums;
  }

  /** Gives the mean per second of any one quantity. It holds until the next change. */
  means(): (column: number) => BatchMean {
    const { batches } = this.#batches;
    const estimator = new BatchMeans(batches.map(({ seconds }) => seconds));
    const sums = new Float64Array(batches.length);
    return (column) => {
      for (let k = 0; k < sums.length; k++) sums[k] = batches[k].sums[column];
      return estimator.mean(sums);
    };
  }

  clear(): void {
    this.seconds = this.slices = 0;
    this.#batches.clear();
  }
}
