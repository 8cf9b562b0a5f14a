export interface LossClockOptions {
  sampleRateHz: number;
  /** Delivery must be prompt at least once in each such period, or its lateness is taken for loss. */
  periodSeconds: number;
  /** Lateness that grows by less than this in a period is put down to clock drift and jitter. */
  toleranceSeconds: number;
}

/** When something happened, in `steadySeconds`. The clock is read on both sides of it, as the process may be paused. */
export interface Moment {
  earliest: number;
  latest: number;
}

/** What a radio holds while no transfer is queued, and a margin for the error of our own timing. */
const FIFO_SECONDS = 2e-3;

/**
 * Infers lost samples from when blocks arrive, for a stream with no counter in it.
 *
 * A block's lag is its time of arrival less the duration of the stream so far. Delay raises the lag for a while; loss
 * raises it for good. So the least lag is followed, and a step in it is a loss.
 */
export class LossClock {
  readonly #options: LossClockOptions;
  #streamSeconds = 0;
  #leastLag = Infinity;
  #leastLagOfPeriod = Infinity;
  #periodEnd: number | null = null;
  /** In the first period, when the first block was requested: a lag that holds even if every block has come late. */
  #startLag: number | null = null;

  constructor(options: LossClockOptions) {
    this.#options = options;
  }

  /**
   * How many samples to report as lost before this block. Times are seconds on a steady clock.
   *
   * A block cannot hold samples from before it was requested, so with `requested` a starved queue is found at once
   * and in its true place. Other losses are found up to two periods late.
   */
  observe(sampleCount: number, arrivedAt: number, requested?: Moment): number {
    const { sampleRateHz, periodSeconds, toleranceSeconds } = this.#options;
    this.#startLag ??= requested?.earliest ?? Infinity;
    const dueAt = this.#streamSeconds + Math.min(this.#leastLag, this.#startLag);
    const starved = requested ? requested.latest - dueAt : 0;
    let lostSeconds = starved > FIFO_SECONDS ? starved : 0;
    this.#streamSeconds += lostSeconds + sampleCount / sampleRateHz;

    const lag = arrivedAt - this.#streamSeconds;
    this.#leastLag = Math.min(this.#leastLag, lag);
    this.#leastLagOfPeriod = Math.min(this.#leastLagOfPeriod, lag);
    // Periods are counted in samples, so that one long pause cannot make a period of a single late block.
    this.#periodEnd = (this.#periodEnd ?? this.#streamSeconds + periodSeconds) + lostSeconds;
    if (this.#streamSeconds >= this.#periodEnd) {
      const rise = this.#leastLagOfPeriod - this.#leastLag;
      if (rise > toleranceSeconds) lostSeconds += rise;
      this.#leastLag = this.#leastLagOfPeriod;
      this.#leastLagOfPeriod = this.#startLag = Infinity;
      this.#periodEnd = null;
    }
    return Math.round(lostSeconds * sampleRateHz);
  }

  /** How many samples the stream is behind the clock with this block, were all of its lateness loss. */
  shortfall(sampleCount: number, arrivedAt: number): number {
    return Math.round((arrivedAt - this.#streamSeconds - this.#leastLag) * this.#options.sampleRateHz) - sampleCount;
  }

  /** Takes in a loss that was found by other means, so that it is not reported again. */
  account(sampleCount: number): void {
    this.#streamSeconds += sampleCount / this.#options.sampleRateHz;
  }
}

export function steadySeconds(): number {
  return performance.now() / 1000;
}
