export interface MeanError {
  mean: number;
  /** NaN, with no degrees of freedom, where the data cannot bound the mean. */
  standardError: number;
  degreesOfFreedom: number;
}

/** A mean, and what its batches tell of its sampling distribution. */
export interface BatchMean extends MeanError {
  /** Of the mean itself, not of one batch. */
  skewness: number;
  /** Neighbouring batches are far more alike than chance allows: the mean moves within the record. */
  drifts: boolean;
  /** One or two batches hold nearly all the scatter, as when a record has a single burst. */
  lopsided: boolean;
}

const FINE_BATCHES = 32;
const BATCHES = 16;
const BATCHES_IF_DRIFTING = 4;
/** In standard deviations of von Neumann's ratio: a false alarm in about 2000 records. */
const DRIFT_THRESHOLD = 3.1;
/** Of (Σd²)² / Σd⁴, which counts the batches that share the scatter. For 32 normal ones it is near 11. */
const MIN_SHARING_BATCHES = 2.5;

/** Adjoining parts joined into at most `count` batches of nearly equal weight. */
class Partition {
  /** One past each batch's last part. */
  readonly #ends: number[] = [];
  readonly shares: number[] = [];
  readonly residuals: Float64Array;
  /** Makes Σd² unbiased, whatever the weights: 1 − 1/n when they are equal. */
  readonly #freedom: number;

  constructor(weights: ArrayLike<number>, total: number, count: number) {
    let before = 0;
    let current = -1;
    for (let part = 0; part < weights.length; part++) {
      const share = weights[part] / total;
      if (!(share > 0)) continue;
      const batch = weights.length <= count ? part : Math.floor((before + share / 2) * count);
      if (batch !== current) {
        this.shares.push(0);
        this.#ends.push(0);
      }
      this.shares[this.shares.length - 1] += share;
      this.#ends[this.#ends.length - 1] = part + 1;
      current = batch;
      before += share;
    }
    this.residuals = new Float64Array(this.shares.length);
    this.#freedom = 1 - this.shares.reduce((sum, share) => sum + share * share, 0);
  }

  /** Satterthwaite's count, so that a sliver of a batch does not pass for a whole one. */
  get degreesOfFreedom(): number {
    return this.shares.length < 2 ? 0 : Math.max(1, Math.round(1 / (1 - this.#freedom)) - 1);
  }

  /** The variance of the total. Leaves each batch's departure from its share of the total in `residuals`. */
  variance(sums: Float64Array, total: number): number {
    const { shares, residuals } = this;
    const ends = this.#ends;
    let squares = 0;
    for (let batch = 0, part = 0; batch < residuals.length; batch++) {
      let residual = -total * shares[batch];
      for (const end = ends[batch]; part < end; part++) residual += sums[part];
      residuals[batch] = residual;
      squares += residual * residual;
    }
    return this.#ends.length < 2 ? NaN : squares / this.#freedom;
  }
}

/**
 * The method of batch means, for any number of quantities that were summed over the same parts of a record.
 * Long batches are nearly independent even where samples are not, so their scatter gives the error of the mean.
 */
export class BatchMeans {
  readonly #weight: number;
  readonly #fine: Partition;
  readonly #usual: Partition;
  readonly #coarse: Partition;
  /** The loops run several times faster on one kind of array than on any that a caller has. */
  readonly #sums: Float64Array;

  /** `weights` says how much each part holds, such as its count of samples. Parts are in order of time. */
  constructor(weights: ArrayLike<number>) {
    this.#weight = sumOf(weights);
    this.#sums = new Float64Array(weights.length);
    this.#fine = new Partition(weights, this.#weight, FINE_BATCHES);
    this.#usual = new Partition(weights, this.#weight, BATCHES);
    this.#coarse = new Partition(weights, this.#weight, BATCHES_IF_DRIFTING);
  }

  /** Σ sums / Σ weights. */
  mean(values: ArrayLike<number>): BatchMean {
    this.#sums.set(values);
    return this.#estimate();
  }

  /** The same, where each part is a row of sums. */
  meanOfColumn(rows: readonly ArrayLike<number>[], column: number): BatchMean {
    const sums = this.#sums;
    for (let part = 0; part < sums.length; part++) sums[part] = rows[part][column];
    return this.#estimate();
  }

  #estimate(): BatchMean {
    const sums = this.#sums;
    let total = 0;
    for (let part = 0; part < sums.length; part++) total += sums[part];
    const fineVariance = this.#fine.variance(sums, total);
    // Scatter at the level of rounding has patterns of its own, which mean nothing.
    const varies = fineVariance > 1e-14 * total * total;
    const { likeness, skewness, sharing } = shapeOf(this.#fine.residuals);
    const drifts = varies && likeness > DRIFT_THRESHOLD;
    const partition = drifts ? this.#coarse : this.#usual;
    const variance = partition.variance(sums, total);
    // Correlation across batch edges hides an amount of variance that halves as batches double, so it can be put back.
    const hidden = Math.max(0, (drifts ? this.#usual.variance(sums, total) : variance) - fineVariance);
    return {
      mean: total / this.#weight,
      standardError: Math.sqrt(variance + hidden) / this.#weight,
      degreesOfFreedom: partition.degreesOfFreedom,
      skewness: varies ? skewness : 0,
      drifts,
      lopsided: varies && this.#fine.residuals.length >= BATCHES && sharing < MIN_SHARING_BATCHES,
    };
  }
}

function shapeOf(residuals: Float64Array): { likeness: number; skewness: number; sharing: number } {
  const count = residuals.length;
  let squares = 0;
  let cubes = 0;
  let fourths = 0;
  let steps = 0;
  for (let k = 0; k < count; k++) {
    const square = residuals[k] * residuals[k];
    squares += square;
    cubes += square * residuals[k];
    fourths += square * square;
    const step = k > 0 ? residuals[k] - residuals[k - 1] : 0;
    steps += step * step;
  }
  return {
    likeness: count < 8 ? 0 : (1 - steps / (2 * squares)) * Math.sqrt((count * count - 1) / (count - 2)),
    skewness: cubes / (squares * Math.sqrt(squares)),
    sharing: (squares * squares) / fourths,
  };
}

export function sumOf(values: ArrayLike<number>): number {
  let sum = 0;
  for (let k = 0; k < values.length; k++) sum += values[k];
  return sum;
}
