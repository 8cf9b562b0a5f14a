import type { LoggedPass } from '../../core/plan/logged-pass.ts';
import type { PassLevels } from './layout.ts';

/** For a log of one pass, which cannot tell. */
const ASSUMED_REVISIT_MS = 1000;
/** A wait of this many usual ones, and of this long, is a pause of the log. Its times are often whole seconds. */
const PAUSE = { revisits: 3, leastMs: 3000 };
const REMEMBERED_WAITS = 5;
/** Passes that share a time are held until the next time tells how to spread them, but not without end. */
const MOST_HELD_LEVELS = 2 ** 22;

/** Gives each pass the time that it stands for: up to the next one, unless the log paused between them. */
export class Timeline {
  readonly startMs: number;
  #waitsMs: number[];
  #held: PassLevels[] = [];
  #heldFromMs: number;
  #afterGap = false;

  /** From the times of the first passes. */
  constructor(timesMs: readonly number[]) {
    const waitsMs = timesMs.slice(1).map((timeMs, k) => timeMs - timesMs[k]);
    this.startMs = this.#heldFromMs = timesMs[0];
    this.#waitsMs = waitsMs.filter((waitMs) => waitMs > 0).slice(0, REMEMBERED_WAITS);
  }

  get revisitMs(): number {
    return this.#waitsMs.toSorted((a, b) => a - b).at((this.#waitsMs.length - 1) >> 1) ?? ASSUMED_REVISIT_MS;
  }

  /** Whether the clock was set back before this time, by more than a small correction. */
  precedes(timeMs: number): boolean {
    return timeMs < this.#heldFromMs - Math.max(PAUSE.leastMs, this.revisitMs);
  }

  /** `nextMs` is the time of the pass that follows, or null if none does. */
  *add(pass: PassLevels, nextMs: number | null): Generator<LoggedPass> {
    const held = this.#held;
    const waitMs = (nextMs ?? Infinity) - this.#heldFromMs;
    if (held.push(pass) * pass.density.length < MOST_HELD_LEVELS && waitMs <= 0) return;
    const isPause = waitMs > Math.max(PAUSE.leastMs, PAUSE.revisits * this.revisitMs);
    const spanMs = isPause || waitMs <= 0 ? this.revisitMs : waitMs;
    const durationSeconds = spanMs / 1000 / held.length;
    for (const [k, levels] of held.entries()) {
      const elapsedSeconds = (this.#heldFromMs - this.startMs) / 1000 + k * durationSeconds;
      yield { ...levels, elapsedSeconds, durationSeconds, afterGap: this.#afterGap && k === 0 };
    }
    if (waitMs > 0) this.#waitsMs = [...this.#waitsMs, waitMs].slice(-REMEMBERED_WAITS);
    this.#held = [];
    this.#heldFromMs += Math.max(spanMs, waitMs);
    this.#afterGap = isPause;
  }

  /** Passes that still wait for a later time. */
  *finish(): Generator<LoggedPass> {
    const last = this.#held.pop();
    if (last) yield* this.add(last, null);
  }
}
