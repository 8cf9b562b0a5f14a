import type { FrequencyRange } from '../../model/detection-settings.ts';
import { MAX_EMITTERS } from '../../model/emitter.ts';
import type { Entry } from './entry.ts';
import { FrequencyIndex } from './frequency-index.ts';
import type { EmitterRecord } from './record.ts';
import { onAirSecondsOf } from './timeline.ts';

/** Ranking them all is slow, so room is made for this many at a time. */
const FORGOTTEN_AT_ONCE = 100;
const DAY_MS = 86_400_000;

/** A receiver's emitters and candidates, by id and by frequency. It notes which have changed, for whoever stores them. */
export class Roster {
  readonly #entries = new Map<string, Entry>();
  readonly #aliases = new Map<string, Entry>();
  readonly #index = new FrequencyIndex<Entry>();
  #changed = new Set<string>();

  all(): IterableIterator<Entry> {
    return this.#entries.values();
  }

  has(entry: Entry): boolean {
    return this.#entries.get(entry.record.id) === entry;
  }

  /** Also by the id of one that became a part of it. */
  get(id: string): Entry | undefined {
    return this.#entries.get(id) ?? this.#aliases.get(id);
  }

  near(range: FrequencyRange): Set<Entry> {
    return this.#index.near(range);
  }

  /** Call it after any change to an entry. */
  put(entry: Entry): void {
    const { id, aliases } = entry.record;
    if (!this.#entries.has(id)) for (const alias of aliases) this.#aliases.set(alias, entry);
    this.#entries.set(id, entry);
    this.#index.set(entry, entry.extent);
    this.#changed.add(id);
  }

  delete(entry: Entry): void {
    const { id, aliases } = entry.record;
    for (const alias of aliases) this.#aliases.delete(alias);
    this.#entries.delete(id);
    this.#index.delete(entry);
    this.#changed.add(id);
  }

  /** Forgets the least significant if it is full. False if none of them may go. */
  makeRoom(nowMs: number | null): boolean {
    if (this.#entries.size < MAX_EMITTERS) return true;
    const ranked = [...this.all()]
      .filter((entry) => !entry.isKept && entry.open.size === 0)
      .map((entry) => ({ entry, significance: significanceOf(entry.record, nowMs) }))
      .sort((a, b) => a.significance - b.significance);
    for (const { entry } of ranked.slice(0, FORGOTTEN_AT_ONCE)) this.delete(entry);
    return this.#entries.size < MAX_EMITTERS;
  }

  /** Since the last call. Null stands for one that is gone. */
  takeChanges(): [id: string, entry: Entry | null][] {
    const ids = [...this.#changed];
    this.#changed = new Set();
    return ids.map((id) => [id, this.#entries.get(id) ?? null]);
  }
}

/** Each tenfold of events or of time on the air, and each 10 dB, adds one. Each tenfold of days in silence takes two. */
export function significanceOf(record: EmitterRecord, nowMs: number | null): number {
  const { status, events, snrDb, lastMs, timeline } = record;
  const silentDays = nowMs === null || lastMs === null ? 0 : Math.max(0, nowMs - lastMs) / DAY_MS;
  const standing = status === null ? -100 : status === 'ignored' ? 3 : 0;
  return (
    standing +
    Math.log10(events) +
    Math.log10(1 + onAirSecondsOf(timeline)) +
    snrDb / 10 -
    2 * Math.log10(1 + silentDays)
  );
}
