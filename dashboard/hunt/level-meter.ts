import type { Estimate } from '../../core/model/estimate.ts';
import { batchMeans, estimateToDb } from '../../core/statistics/intervals/intervals.ts';
import { toDb } from '../../core/units.ts';
import type { TimedLevel } from '../statistics/trend.ts';

const READING_EVERY_MS = 250;
const MAX_READINGS = 480;
/** Fewer frames than this say too little about their own scatter. */
const MIN_FRAMES = 8;
/** A verdict is given four times a second, so each must be far surer than one interval needs to be. */
const VERDICT_CONFIDENCE = 0.99;
/** A steady carrier resolves changes far smaller than any that help to find it. */
const LEAST_CHANGE_DB = 0.5;
const LARGE_CHANGE_DB = 3;
/** The earlier reading ended this long before the present one began, so that they share nothing. */
const COMPARISON_GAP_MS = 2000;

/** The mean over the averaging time that ends with it. Its own time is that since the reading before. */
export interface Reading extends TimedLevel {
  averagedFromMs: number;
  /** The same level with the wider interval that verdicts use. */
  strict: Estimate;
}

export interface Verdict {
  /** `unsure`: the readings are far apart, but too uncertain for that to count. */
  direction: 'stronger' | 'weaker' | 'same' | 'unsure';
  changeDb: number;
}

/** A change is real only if the strict intervals of the two readings lie apart. */
export function verdictOf({ strict: now }: Reading, { strict: before }: Reading): Verdict {
  const changeDb = (now.value ?? NaN) - (before.value ?? NaN);
  const isAbove = ({ low }: Estimate, { high }: Estimate): boolean => low !== null && high !== null && low > high;
  if (changeDb >= LEAST_CHANGE_DB && isAbove(now, before)) return { direction: 'stronger', changeDb };
  if (changeDb <= -LEAST_CHANGE_DB && isAbove(before, now)) return { direction: 'weaker', changeDb };
  return { direction: Math.abs(changeDb) >= LARGE_CHANGE_DB ? 'unsure' : 'same', changeDb };
}

/** Turns the power of a signal in each frame into a moving average with its interval. */
export class LevelMeter {
  /** Oldest first. */
  readings: readonly Reading[] = [];
  /** The strongest single frame, so that a short burst is not averaged away. */
  peakDb: number | null = null;
  readonly #averagingMs: number;
  readonly #confidence: number;
  #frames: { startMs: number; seconds: number; power: number }[] = [];
  #lastReadingMs = -Infinity;

  constructor(averagingSeconds: number, confidence: number) {
    this.#averagingMs = 1000 * averagingSeconds;
    this.#confidence = confidence;
  }

  /** Takes linear power. Returns whether there is a new reading. */
  add(power: number, startMs: number, seconds: number): boolean {
    const endMs = startMs + 1000 * seconds;
    if (endMs < this.#lastReadingMs) [this.#frames, this.readings, this.#lastReadingMs] = [[], [], -Infinity];
    const frames = this.#frames;
    frames.push({ startMs, seconds, power });
    while (frames.length > MIN_FRAMES && endMs - frames[1].startMs >= this.#averagingMs) frames.shift();
    const levelDb = toDb(power);
    if (levelDb !== null) this.peakDb = Math.max(levelDb, this.peakDb ?? levelDb);
    if (frames.length < MIN_FRAMES || endMs - this.#lastReadingMs < READING_EVERY_MS) return false;

    const energies = frames.map((frame) => frame.power * frame.seconds);
    const durations = frames.map((frame) => frame.seconds);
    const [level, strict] = [this.#confidence, VERDICT_CONFIDENCE].map((confidence) =>
      estimateToDb(batchMeans(energies, durations, confidence)),
    );
    const fromMs = Math.max(this.#lastReadingMs, Math.min(startMs, endMs - 2 * READING_EVERY_MS));
    const reading = { startMs: fromMs, durationSeconds: (endMs - fromMs) / 1000, averagedFromMs: frames[0].startMs };
    this.readings = [...this.readings.slice(1 - MAX_READINGS), { ...reading, power: level, strict }];
    this.#lastReadingMs = endMs;
    return true;
  }

  /** The reading that the latest is compared with, unless the user holds one. */
  earlier(): Reading | undefined {
    const limitMs = (this.readings.at(-1)?.averagedFromMs ?? NaN) - COMPARISON_GAP_MS;
    return this.readings.findLast(({ startMs, durationSeconds }) => startMs + 1000 * durationSeconds <= limitMs);
  }
}
