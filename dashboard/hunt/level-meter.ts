import { batchMeans, estimateToDb } from '../../core/statistics/intervals/intervals.ts';
import { Readings } from './readings.ts';

const READING_EVERY_MS = 250;
/** Fewer frames than this say too little about their own scatter. */
const MIN_FRAMES = 8;

/** Turns the power of a signal in each frame into a moving average with its interval. */
export class LevelMeter extends Readings {
  readonly #averagingMs: number;
  #frames: { startMs: number; seconds: number; power: number }[] = [];
  #lastReadingMs = -Infinity;

  constructor(averagingSeconds: number, confidence: number) {
    super(confidence);
    this.#averagingMs = 1000 * averagingSeconds;
  }

  /** Takes linear power. Returns whether there is a new reading. */
  add(power: number, startMs: number, seconds: number): boolean {
    const endMs = startMs + 1000 * seconds;
    if (endMs < this.#lastReadingMs) [this.#frames, this.readings, this.#lastReadingMs] = [[], [], -Infinity];
    const frames = this.#frames;
    frames.push({ startMs, seconds, power });
    while (frames.length > MIN_FRAMES && endMs - frames[1].startMs >= this.#averagingMs) frames.shift();
    this.holdPeak(power);
    if (frames.length < MIN_FRAMES || endMs - this.#lastReadingMs < READING_EVERY_MS) return false;

    const energies = frames.map((frame) => frame.power * frame.seconds);
    const durations = frames.map((frame) => frame.seconds);
    const fromMs = Math.max(this.#lastReadingMs, Math.min(startMs, endMs - 2 * READING_EVERY_MS));
    this.record([fromMs, endMs], frames[0].startMs, (confidence) =>
      estimateToDb(batchMeans(energies, durations, confidence)),
    );
    this.#lastReadingMs = endMs;
    return true;
  }
}
