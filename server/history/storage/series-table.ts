import { createHash } from 'node:crypto';
import type { Setup } from '../../../core/model/history.ts';
import type { Layout } from '../window-entry.ts';
import type { Connection } from './sqlite.ts';

/** A run of summaries that may be merged: one receiver, one setup, one layout, and a clock that never went back. */
export interface Series {
  id: number;
  setup: Setup;
  layout: Layout;
}

/** The same for equal values, in whatever order their keys were set. */
export function digestOf(value: unknown): string {
  const sorted = (_: string, item: unknown): unknown =>
    item === null || typeof item !== 'object' || Array.isArray(item)
      ? item
      : Object.fromEntries(Object.entries(item).sort(([a], [b]) => (a < b ? -1 : 1)));
  return createHash('sha256').update(JSON.stringify(value, sorted)).digest('hex').slice(0, 32);
}

export class SeriesTable {
  readonly #select;
  readonly #selectFamily;
  readonly #selectLatest;
  readonly #selectReceiver;
  readonly #selectReceivers;
  readonly #insert;
  readonly #deleteUnused;

  constructor(db: Connection) {
    this.#select = db.prepare<[number], { setup: string; layout: string }>(
      'SELECT setup, layout FROM series WHERE id = ?',
    );
    this.#selectFamily = db
      .prepare<[number], number>(
        'SELECT min(kin.id) FROM series AS own JOIN series AS kin USING (receiver, digest) WHERE own.id = ?',
      )
      .pluck();
    this.#selectLatest = db.prepare<[string, string, number], { id: number }>(`
      SELECT id, (SELECT max(last_ms) FROM summaries WHERE series = series.id) AS last_ms FROM series
      WHERE receiver = ? AND digest = ? AND last_ms <= ? ORDER BY last_ms DESC LIMIT 1`);
    this.#selectReceiver = db.prepare<[string]>('SELECT 1 FROM series WHERE receiver = ? LIMIT 1');
    this.#selectReceivers = db.prepare<[], string>('SELECT DISTINCT receiver FROM series').pluck();
    this.#insert = db.prepare('INSERT INTO series (receiver, digest, setup, layout) VALUES (?, ?, ?, ?)');
    this.#deleteUnused = db.prepare(
      'DELETE FROM series WHERE id = ? AND NOT EXISTS (SELECT 1 FROM summaries WHERE series = series.id)',
    );
  }

  get(id: number): Series {
    const row = this.#select.get(id);
    if (!row) throw new Error(`Series ${id} is missing from the database.`);
    return { id, setup: JSON.parse(row.setup) as Setup, layout: JSON.parse(row.layout) as Layout };
  }

  /** The first series with the same description. Only a clock that went back makes more than one. */
  familyOf(id: number): number {
    return this.#selectFamily.get(id) ?? id;
  }

  receivers(): string[] {
    return this.#selectReceivers.all();
  }

  hasReceiver(receiver: string): boolean {
    return this.#selectReceiver.get(receiver) !== undefined;
  }

  /** The series with this description that stopped most recently before `byMs`, or else a new one. */
  resume(receiver: string, setup: Setup, layout: Layout, byMs: number): Series {
    const digest = digestOf([setup, layout]);
    const id =
      this.#selectLatest.get(receiver, digest, byMs)?.id ??
      Number(this.#insert.run(receiver, digest, JSON.stringify(setup), JSON.stringify(layout)).lastInsertRowid);
    return { id, setup, layout };
  }

  deleteIfUnused(id: number): void {
    this.#deleteUnused.run(id);
  }
}
