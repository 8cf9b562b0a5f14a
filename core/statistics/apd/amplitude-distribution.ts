import type { Estimate } from '../../model/estimate.ts';
import type { PowerHistogram } from '../../plan/summary.ts';
import { mergeHistograms, OrderStatistics } from '../batches/histogram.ts';
import { BatchMeans, type MeanError } from '../intervals/batch-means.ts';
import { effectiveTrials, proportionInterval } from '../intervals/intervals.ts';
import { quantileInterval, type Worth } from './quantile.ts';

/** Fewer samples than this in a tail cannot show whether they come in clusters. */
const LEAST_TAIL_SAMPLES = 16;
/** Batches may scatter less than independent samples would, by chance or through a steady period. This caps it. */
const MOST_GAIN = 4;

/**
 * Quantiles and exceedances of instantaneous power, linear, from the histograms of a record's batches. Values come
 * from every sample. Intervals are those of §4.2, for as many independent samples as the batches show the record to
 * be worth at that level.
 */
export class AmplitudeDistribution {
  readonly histogram: PowerHistogram;
  readonly #all: OrderStatistics;
  readonly #parts: readonly OrderStatistics[];
  readonly #estimator: BatchMeans;
  readonly #confidence: number;

  constructor(parts: readonly OrderStatistics[], peak: number, confidence: number) {
    this.histogram = mergeHistograms(parts.map(({ histogram }) => histogram));
    this.#all = new OrderStatistics(this.histogram, peak);
    this.#parts = parts;
    this.#estimator = new BatchMeans(this.#parts.map(({ count }) => count));
    this.#confidence = confidence;
  }

  get count(): number {
    return this.#all.count;
  }

  /** The power that is exceeded with this probability. */
  quantile(exceedance: number): Estimate {
    return quantileInterval(this.#all, exceedance, this.worthAt(exceedance), this.#confidence);
  }

  /** The share of samples above a power. */
  shareOver(power: number): number {
    return this.#all.countOver(power) / this.count;
  }

  /**
   * The same with its interval. If the power is never exceeded, the record counts as `steadyTrials` samples.
   * A power that follows a quantile takes `slope` times the error of the share above that with it.
   */
  exceedance(power: number, steadyTrials: number, follows = { power, slope: 0 }): Record<keyof Estimate, number> {
    const mean = this.shareOver(power);
    const error = this.#estimator.mean(
      this.#parts.map((part) => part.countOver(power) - follows.slope * part.countOver(follows.power)),
    );
    const trials = mean > 0 ? effectiveTrials({ ...error, mean }, this.#confidence) : steadyTrials;
    return proportionInterval(mean, Math.min(trials, this.count), this.#confidence);
  }

  /** What the record is worth at the level with this exceedance, and the error of the share above that level. */
  worthAt(exceedance: number): Worth & { tail: MeanError } {
    const { count } = this;
    const least = Math.min(LEAST_TAIL_SAMPLES, count / 2);
    const above = Math.max(least, Math.min(count - least, exceedance * count));
    // Zeros are all tied, so the lowest level above them stands in.
    const rank = Math.min(above, this.#all.countFrom(0));
    const bin = rank > 0 ? this.#all.binAt(Math.ceil(rank)) : null;
    const tail = { mean: exceedance, standardError: NaN, degreesOfFreedom: 0 };
    if (bin === null) return { trials: NaN, skewness: 0, tail };
    const shareOfBin = (rank - this.#all.countFrom(bin + 1)) / this.#all.countIn(bin);
    const error = this.#estimator.mean(this.#parts.map((part) => part.countAbove(bin, shareOfBin)));
    const most = above === exceedance * count && !this.#all.isStep(bin) ? MOST_GAIN * count : count;
    const { mean, standardError, skewness } = error;
    const trials = Math.min(most, mean < 1 ? effectiveTrials(error, this.#confidence) : NaN);
    tail.standardError = standardError * Math.sqrt((exceedance * (1 - exceedance)) / (mean * (1 - mean)));
    tail.degreesOfFreedom = error.degreesOfFreedom;
    const binomialSkewness = (1 - 2 * mean) / Math.sqrt(trials * mean * (1 - mean));
    // Less skew than the binomial's is no reason to stretch the other side.
    const [below, beyond] = [Math.min(0, binomialSkewness), Math.max(0, binomialSkewness)];
    return { trials, skewness: skewness - Math.max(below, Math.min(beyond, skewness)), tail };
  }
}
