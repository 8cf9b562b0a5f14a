import { type BatchMean, BatchMeans } from '../intervals/batch-means.ts';
import { Batches } from './batches.ts';

/** Bounds the memory of a wide sweep. */
const MOST_STORED_VALUES = 8e6;

interface Row {
  seconds: number;
  sums: Float64Array;
}

function addRow(total: Row, { seconds, sums }: Row): void {
  const totals = total.sums;
  total.seconds += seconds;
  for (let k = 0; k < sums.length; k++) totals[k] += sums[k];
}

/** Long arrays all start at the same place in a page, so that a column of them would crowd one set of the cache. */
function staggeredRow(width: number, index: number): Float64Array {
  const skipped = 8 * Math.min(index, width >> 6);
  return new Float64Array(skipped + width).subarray(skipped);
}

/** Sums of many quantities over the slices of a window. */
export class BatchSums {
  seconds = 0;
  slices = 0;
  readonly #batches;

  constructor(width: number) {
    const spares: Float64Array[] = [];
    let made = 0;
    this.#batches = new Batches<Row>(
      () => ({ seconds: 0, sums: spares.pop()?.fill(0) ?? staggeredRow(width, made++) }),
      addRow,
      MOST_STORED_VALUES / width,
      ({ sums }) => spares.push(sums),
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
    const rows = batches.map(({ sums }) => sums);
    return (column) => estimator.meanOfColumn(rows, column);
  }

  clear(): void {
    this.seconds = this.slices = 0;
    this.#batches.clear();
  }
}
