import { appendFileSync, existsSync, readFileSync, rmSync } from 'node:fs';
import { crc32 } from 'node:zlib';
import type { DatedEvent } from '../event-filter.ts';

/**
 * Events that a query has seen before their commit. It is never synced, and goes with the commit, so it outlasts the
 * process and mostly never reaches the disk. Each line is a checksum, a space and the event as JSON.
 */
export class EventJournal {
  readonly #path: string;

  constructor(path: string) {
    this.#path = path;
  }

  append(events: readonly DatedEvent[]): void {
    const lines = events.map((event) => JSON.stringify(event)).map((json) => `\n${crc32(json)} ${json}`);
    appendFileSync(this.#path, lines.join(''));
  }

  /** Oldest first, without any line that was torn or damaged. */
  read(): DatedEvent[] {
    const lines = existsSync(this.#path) ? readFileSync(this.#path, 'utf8').split('\n') : [];
    return lines.flatMap((line) => {
      const json = line.slice(line.indexOf(' ') + 1);
      return line === `${crc32(json)} ${json}` && json
        ? [{ emitter: null, ...(JSON.parse(json) as Omit<DatedEvent, 'emitter'>) }]
        : [];
    });
  }

  clear(): void {
    rmSync(this.#path, { force: true });
  }
}
