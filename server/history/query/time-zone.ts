import { UsageError } from '../../../core/errors.ts';
import { zoneOffsetMs } from '../../../core/text/times.ts';
import { bucketStart, DAY_MS } from '../tiers.ts';

/** Turns instants into the time on the wall in an IANA zone, with its daylight saving. */
export class TimeZone {
  readonly #name: string;
  readonly #offsetsMs = new Map<number, number>();

  constructor(name: string) {
    this.#name = name;
    try {
      this.#offsetMs(0);
    } catch {
      const message = `${JSON.stringify(name)} is not a time zone. Name one like Europe/Berlin, or UTC.`;
      throw new UsageError('bad-time-zone', message);
    }
  }

  /** The Unix time at which a clock in UTC reads what the local clock reads at this one. */
  localMs(timeMs: number): number {
    // Intl is slow, so it is asked about single instants only on the days when the clocks change.
    const dayMs = bucketStart(timeMs, DAY_MS);
    const offsetMs = this.#offsetMs(dayMs);
    return timeMs + (offsetMs === this.#offsetMs(dayMs + DAY_MS) ? offsetMs : this.#offsetMs(timeMs));
  }

  #offsetMs(timeMs: number): number {
    const offsetMs = this.#offsetsMs.get(timeMs) ?? zoneOffsetMs(timeMs, this.#name);
    this.#offsetsMs.set(timeMs, offsetMs);
    return offsetMs;
  }
}
