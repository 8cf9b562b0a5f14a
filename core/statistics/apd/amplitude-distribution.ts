import type { PowerHistogram } from '../../plan/summary.ts';
import type { Estimate } from '../../model/estimate.ts';
import { Batching, type MeanError } from '../intervals/batching.ts';
import { binOfPower, mergeHistograms, OrderStatistics, powerOfBin } from '../batches/histogram.ts';
import { effectiveTrials, proportionInterval, UNKNOWN } from '../intervals/intervals.ts';
import { fractionalRanks } from '../intervals/quantile-ranks.ts';
import { TailCounts } from './tail-counts.ts';

/** Fewer samples than this in a tail cannot show whether they come in clusters. */
const LEAST_TAIL_SAMPLES = 16;
/** Batches may scatter less than independent samples would, by chance or through a steady period. This caps it. */
const MOST_GAIN = 4;
/** Edgeworth's correction lengthens one side of an interval by about this share of the skewness. */
const SKEW_STRETCH = 0.8;

/**
 * Quantiles and exceedances of instantaneous power, linear, from the histograms of a record's batches. Values come
 * from every sample. Intervals are those of §4.2, for as many independent samples as the batches show the record to
 * be worth at that level.
 */
export class AmplitudeDistribution {
  readonly histogram: PowerHistogram;
  readonly #all: OrderStatistics;
  readonly #parts: TailCounts[];
  readonly #batching: Batching;
  readonly #peak: number;
  readonly #confidence: number;

  /** No sample is above `peak`, though the top of its bin may be. */
  constructor(parts: readonly PowerHistogram[], peak: number, confidence: number) {
    this.#peak = peak;
    this.histogram = mergeHistograms(parts);
    this.#all = new OrderStatistics(this.histogram);
    this.#parts = parts.map((part) => new TailCounts(part));
    this.#batching = new Batching(this.#parts.map(({ count }) => count));
    this.#confidence = confidence;
  }

  get count(): number {
    return this.#all.count;
  }

  /** The power that is exceeded with this probability. */
  quantile(exceedance: number): Estimate {
    if (this.count === 0) return { ...UNKNOWN };
    const value = Math.min(this.#peak, this.#all.quantile(exceedance));
    const worth = this.worthAt(exceedance);
    const trials = Math.round(worth.trials);
    if (!(trials >= 1)) return { value, low: null, high: null };
    const { low, high } = fractionalRanks(trials, exceedance, this.#confidence);
    const centre = exceedance * (this.count + 1);
    const boundAt = (rank: number, edge: 0 | 1, skewness: number): number => {
      const reach = (rank * (this.count + 1)) / (trials + 1) - centre;
      return this.#bound(centre + reach * (1 + SKEW_STRETCH * Math.max(0, skewness)), edge);
    };
    return {
      value,
      low: high === null ? null : Math.min(value, boundAt(high, 0, -worth.skewness)),
      high: low === null ? null : Math.max(value, Math.min(this.#peak, boundAt(low, 1, worth.skewness))),
    };
  }

  /** The probability that this power is exceeded. If it never is, the record counts as `steadyTrials` samples. */
  exceedance(power: number, steadyTrials: number): Estimate {
    const bin = binOfPower(power);
    const shareOfBin = (powerOfBin(bin + 1) - power) / (powerOfBin(bin + 1) - powerOfBin(bin));
    const error = this.#shareAbove(bin, shareOfBin);
    const trials = error.mean > 0 ? effectiveTrials(error, this.#confidence) : steadyTrials;
    return proportionInterval(error.mean, Math.min(trials, this.count), this.#confidence);
  }

  /**
   * How many independent samples the record is worth at the level with this exceedance, or NaN if it cannot tell;
   * and how much more skewed its count of exceedances is than theirs would be.
   */
  worthAt(exceedance: number): { trials: number; skewness: number } {
    const { count } = this;
    const least = Math.min(LEAST_TAIL_SAMPLES, count / 2);
    const above = Math.max(least, Math.min(count - least, exceedance * count));
    // Zeros are all tied, so the lowest level above them stands in.
    const rank = Math.min(above, this.#all.countFrom(0));
    const bin = rank > 0 ? this.#all.binAt(Math.ceil(rank)) : null;
    if (bin === null) return { trials: NaN, skewness: 0 };
    const error = this.#shareAbove(bin, (rank - this.#all.countFrom(bin + 1)) / this.#all.countIn(bin));
    const most = above === exceedance * count && !this.#isStep(bin) ? MOST_GAIN * count : count;
    const { mean, skewness } = error;
    const trials = Math.min(most, mean < 1 ? effectiveTrials(error, this.#confidence) : NaN);
    const binomialSkewness = (1 - 2 * mean) / Math.sqrt(trials * mean * (1 - mean));
    // Less skew than the binomial's is no reason to stretch the other side.
    const [below, beyond] = [Math.min(0, binomialSkewness), Math.max(0, binomialSkewness)];
    return { trials, skewness: skewness - Math.max(below, Math.min(beyond, skewness)) };
  }

  #shareAbove(bin: number, shareOfBin: number): MeanError {
    return this.#batching.error(this.#parts.map((part) => part.countAbove(bin, shareOfBin)));
  }

  /** A step may lie anywhere in its bin, so a bound that falls on one moves out to the bin's edge. */
  #bound(rank: number, edge: 0 | 1): number {
    const held = Math.max(1, Math.min(this.count, rank));
    const bin = this.#all.binAt(edge === 1 ? Math.floor(held) : Math.ceil(held));
    return bin !== null && this.#isStep(bin) ? powerOfBin(bin + edge) : this.#all.powerAt(held);
  }

  /** Whether a bin stands out from its neighbours, as the few distinct values of weak 8-bit samples do. */
  #isStep(bin: number): boolean {
    const density = (at: number): number => this.#all.countIn(at) / (powerOfBin(at + 1) - powerOfBin(at));
    const count = this.#all.countIn(bin);
    const roughness = Math.abs(1 - (density(bin - 1) + density(bin + 1)) / (2 * density(bin)));
    return roughness >= Math.min(1, 0.01 + 4 / Math.sqrt(count));
  }
}
