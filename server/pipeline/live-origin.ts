import type { TimeOrigin } from '../../core/plan/cell.ts';

const REVIEW_MS = 1000;
/** Far more than a crystal drifts between two reviews. */
const MAX_SLEW_MS = 1;
/** A larger error means that the wall clock was set, or that the source paused unnoticed. */
const STEP_ABOVE_MS = 250;

/** Keeps a live source's sample clock tied to the wall clock, through drift and through jumps of either. */
export class LiveOrigin implements TimeOrigin {
  readonly offsetSeconds: number;
  startMs = Date.now();
  /** Delivery can only be late, so the earliest start that an arrival implies is the truest. */
  #earliestStartMs = Infinity;
  #reviewDueMs: number | null = null;

  constructor(offsetSeconds: number) {
    this.offsetSeconds = offsetSeconds;
  }

  /** After a pause, whose length is known only roughly, the next arrival sets the clock anew. */
  reset(): void {
    [this.#reviewDueMs, this.#earliestStartMs] = [null, Infinity];
  }

  /** Tells it that the samples up to this long after the origin have just arrived. */
  observe(elapsedSeconds: number): void {
    this.#earliestStartMs = Math.min(this.#earliestStartMs, Date.now() - 1000 * elapsedSeconds);
    if (performance.now() < (this.#reviewDueMs ?? 0)) return;
    const errorMs = this.#earliestStartMs - this.startMs;
    const mustStep = this.#reviewDueMs === null || Math.abs(errorMs) > STEP_ABOVE_MS;
    this.startMs += mustStep ? errorMs : Math.max(-MAX_SLEW_MS, Math.min(MAX_SLEW_MS, errorMs));
    this.#earliestStartMs = Infinity;
    this.#reviewDueMs = performance.now() + REVIEW_MS;
  }
}
