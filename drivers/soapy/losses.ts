import { LossClock } from '../radio/loss-clock.ts';
import type { Block } from './reader.ts';

const PERIOD_SECONDS = 2;
/** A driver's buffers, and a network, make delivery far less even than on our own USB queue. */
const TOLERANCE_SECONDS = 0.05;

export interface Gap {
  sampleCount: number;
  certainty: 'counted' | 'inferred';
}

/**
 * Sizes the gaps in a stream. SoapySDR says that there was an overflow, and not how much it cost. That is counted by the
 * device's time stamps if they have so far run true, and else inferred from the clock, as are losses that go unreported.
 */
export class LossLedger {
  readonly #sampleRateHz: number;
  readonly #clock: LossClock;
  #previous: Pick<Block, 'timeNs' | 'sampleCount'> | null = null;
  #stamps: 'untried' | 'true' | 'false' = 'untried';

  /** Takes the rate by the device's own crystal. */
  constructor(sampleRateHz: number) {
    this.#sampleRateHz = sampleRateHz;
    this.#clock = new LossClock({ sampleRateHz, periodSeconds: PERIOD_SECONDS, toleranceSeconds: TOLERANCE_SECONDS });
  }

  /** The gap before this block, if there is one. */
  observe({ sampleCount, timeNs, isAfterOverflow }: Block, arrivedAt: number): Gap | null {
    const previous = this.#previous;
    this.#previous = { sampleCount, timeNs };
    const jump =
      timeNs === null || previous?.timeNs == null
        ? NaN
        : Math.round((Number(timeNs - previous.timeNs) * this.#sampleRateHz) / 1e9) - previous.sampleCount;
    let gap: Gap | null = null;
    if (previous && !isAfterOverflow) this.#stamps = Math.abs(jump) <= 1 && this.#stamps !== 'false' ? 'true' : 'false';
    else if (previous && this.#stamps === 'true' && jump > 0) gap = { sampleCount: jump, certainty: 'counted' };
    else if (previous)
      gap = { sampleCount: Math.max(1, this.#clock.shortfall(sampleCount, arrivedAt)), certainty: 'inferred' };
    this.#clock.account(gap?.sampleCount ?? 0);
    const unreported = this.#clock.observe(sampleCount, arrivedAt);
    return unreported > 0 ? { sampleCount: unreported + (gap?.sampleCount ?? 0), certainty: 'inferred' } : gap;
  }
}
