import { PeakHold } from './peak-hold.ts';

/** A delay can read short by this much, but each tick wakes the process. */
const TICK_MS = 200;

/** Holds the peak of how long the main thread has kept sources and clients waiting. */
export class LoopDelay {
  readonly seconds = new PeakHold();
  #tickedMs = performance.now();
  readonly #timer = setInterval(() => {
    const nowMs = performance.now();
    this.seconds.add(Math.max(0, nowMs - this.#tickedMs - TICK_MS) / 1000);
    this.#tickedMs = nowMs;
  }, TICK_MS).unref();

  close(): void {
    clearInterval(this.#timer);
  }
}
