import type { Estimate } from '../../core/model/estimate.ts';
import { toDb } from '../../core/units.ts';
import type { Range } from '../plots/range.ts';
import type { TimedLevel } from '../statistics/trend.ts';

const MAX_READINGS = 480;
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

export function endMsOf({ startMs, durationSeconds }: Pick<TimedLevel, 'startMs' | 'durationSeconds'>): number {
  return startMs + 1000 * durationSeconds;
}

/** What a meter has read so far. */
export class Readings {
  /** Oldest first. */
  readings: readonly Reading[] = [];
  /** The strongest single frame or transmission, which no average hides. */
  peakDb: number | null = null;
  readonly #confidence: number;

  constructor(confidence: number) {
    this.#confidence = confidence;
  }

  /** The reading that the latest is compared with, unless the user holds one. */
  earlier(): Reading | undefined {
    const limitMs = (this.readings.at(-1)?.averagedFromMs ?? NaN) - COMPARISON_GAP_MS;
    return this.readings.findLast((reading) => endMsOf(reading) <= limitMs);
  }

  protected holdPeak(power: number): void {
    const levelDb = toDb(power);
    if (levelDb !== null) this.peakDb = Math.max(levelDb, this.peakDb ?? levelDb);
  }

  /** `levelAt` gives the level in dB, with its interval at a confidence. */
  protected record([startMs, endMs]: Range, averagedFromMs: number, levelAt: (confidence: number) => Estimate): void {
    const [power, strict] = [this.#confidence, VERDICT_CONFIDENCE].map(levelAt);
    const reading = { startMs, durationSeconds: (endMs - startMs) / 1000, averagedFromMs, power, strict };
    this.readings = [...this.readings.slice(1 - MAX_READINGS), reading];
  }
}
