import { z } from 'zod';
import type { Measurement } from '../../core/model/measurement.ts';
import type { Tuning } from '../../core/model/radio-settings.ts';

export const baselinesSchema = z.array(z.object({ tuning: z.string(), levelDb: z.number(), seconds: z.number() }));
export type Baselines = z.infer<typeof baselinesSchema>;

const MEMORY_SECONDS = 6 * 3600;
/** A floor this far over the baseline is not learned, once that rests on so many seconds. */
const FAULT = { riseDb: 2, afterSeconds: 5 };
const MOST_TUNINGS = 32;

/** The usual noise floor at each tuning, in dBFS/Hz. It follows the weather, and stands still while the floor is raised. */
export class NoiseBaseline {
  /** The one in use comes last. */
  all: Baselines;

  constructor(stored: Baselines = []) {
    this.all = stored;
  }

  /** At the tuning of the latest window. */
  get levelDb(): number | null {
    const latest = this.all.at(-1);
    return latest && latest.seconds > 0 ? latest.levelDb : null;
  }

  add({ noiseFloor, durationSeconds, quality }: Measurement, tuning: Tuning): void {
    const key = JSON.stringify(Object.entries(tuning).sort());
    const own = this.all.find((baseline) => baseline.tuning === key) ?? { tuning: key, levelDb: 0, seconds: 0 };
    if (own !== this.all.at(-1)) this.all = [...this.all.filter((other) => other !== own), own].slice(-MOST_TUNINGS);
    if (noiseFloor.value === null || quality.flags.includes('overload')) return;
    const riseDb = noiseFloor.value - own.levelDb;
    if (riseDb > FAULT.riseDb && own.seconds >= FAULT.afterSeconds) return;
    own.seconds = Math.min(MEMORY_SECONDS, own.seconds + durationSeconds);
    own.levelDb += riseDb * Math.min(1, durationSeconds / own.seconds);
  }

  /** Takes the floor from here on as the usual one. */
  reset(): void {
    const latest = this.all.at(-1);
    if (latest) latest.seconds = 0;
  }
}
