import { LossClock, steadySeconds } from '../radio/loss-clock.ts';
import type { LiveSink } from '../radio/radio.ts';
import type { Block } from './bulk-queue.ts';

const BYTES_PER_SAMPLE = 2;
const PERIOD_SECONDS = 2;
const TOLERANCE_SECONDS = 0.01;

export interface DwellFeedOptions {
  sampleRateHz: number;
  settlingSeconds: number;
  /** The radio tells of losses on the bus, so they need not be inferred from its falling behind. */
  countsOverruns: boolean;
}

/** Passes a radio's blocks to a sink, without the unsettled samples and with the gaps marked. */
export class DwellFeed {
  readonly #sink: LiveSink;
  readonly #clock: LossClock;
  #unsettledBytes: number;
  #hasBegun = false;

  constructor({ sampleRateHz, settlingSeconds, countsOverruns }: DwellFeedOptions, sink: LiveSink) {
    const toleranceSeconds = countsOverruns ? Infinity : TOLERANCE_SECONDS;
    this.#sink = sink;
    this.#clock = new LossClock({ sampleRateHz, periodSeconds: PERIOD_SECONDS, toleranceSeconds });
    this.#unsettledBytes = Math.ceil(settlingSeconds * sampleRateHz) * BYTES_PER_SAMPLE;
  }

  /** Returns how many samples the clock found to be lost at this block. */
  take({ bytes, lostBytes = 0, requested }: Block): number {
    if (lostBytes > 0) {
      this.lose(lostBytes / BYTES_PER_SAMPLE);
      return 0;
    }
    const lost = this.#clock.observe(bytes.length / BYTES_PER_SAMPLE, steadySeconds(), requested);
    const settled = bytes.subarray(this.#unsettledBytes);
    this.#unsettledBytes -= bytes.length - settled.length;
    if (lost === 0 && settled.length > 0) {
      this.#hasBegun = true;
      this.#sink.offer(settled);
    }
    // Until a sample has been passed on, a loss is only a later start.
    if (lost === 0 || !this.#hasBegun) return 0;
    // The pause may have struck just before this block was queued or just after, so the block goes with the gap.
    this.#sink.skip(lost + settled.length / BYTES_PER_SAMPLE, 'inferred');
    return lost;
  }

  /** Reports a loss that the radio told of. */
  lose(sampleCount: number): void {
    this.#clock.account(sampleCount);
    if (sampleCount > 0) this.#sink.skip(sampleCount, 'inferred');
  }
}
