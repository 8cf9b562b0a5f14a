import type { HistorySettings } from '../../../core/model/history.ts';
import { EventTable } from './event-table.ts';
import { Retention } from './retention.ts';
import { SeriesTable } from './series-table.ts';
import type { Connection } from './sqlite.ts';
import { SummaryTable } from './summary-table.ts';
import { SummaryWriter } from './summary-writer.ts';

/**
 * One opening of the database. Writes gather in a transaction that stays open until `commit`: they wait in SQLite's
 * page cache, where queries see them, and reach the disk together.
 */
export class Tables {
  readonly series: SeriesTable;
  readonly summaries: SummaryTable;
  readonly events: EventTable;
  readonly writer: SummaryWriter;
  readonly #db: Connection;
  readonly #retention: Retention;
  readonly #setClock;
  readonly #elapsedSeconds: () => number;
  readonly #clockOffsetSeconds: number;
  #isFirstCommit = true;

  /** It takes over `db`. `elapsedSeconds` is a clock that never jumps. */
  constructor(db: Connection, settings: HistorySettings, elapsedSeconds: () => number, onDamagedRow: () => void) {
    try {
      this.#db = db;
      this.series = new SeriesTable(db);
      this.summaries = new SummaryTable(db, onDamagedRow);
      this.events = new EventTable(db);
      this.writer = new SummaryWriter(this.series, this.summaries);
      this.#retention = new Retention(db, settings, (series) => {
        if (!this.writer.isFilling(series)) this.series.deleteIfUnused(series);
      });
      this.#setClock = db.prepare<[number]>('UPDATE clock SET run_seconds = ?');
      this.#elapsedSeconds = elapsedSeconds;
      const runSeconds = db.prepare<[], number>('SELECT run_seconds FROM clock').pluck().get() ?? 0;
      this.#clockOffsetSeconds = runSeconds - elapsedSeconds();
    } catch (error) {
      db.close();
      throw error;
    }
  }

  /** Call it before writing. Returns the time to stamp rows with. */
  begin(): number {
    if (!this.#db.inTransaction) {
      this.#db.exec('BEGIN IMMEDIATE');
      if (this.#isFirstCommit) this.events.interruptOpenEvents();
    }
    return this.#clockOffsetSeconds + this.#elapsedSeconds();
  }

  /** Outside a transaction, SQLite would lock and unlock the file for each of a query's thousands of statements. */
  read<Result>(query: (tables: Tables) => Result): Result {
    return this.#db.inTransaction ? query(this) : this.#db.transact(() => query(this));
  }

  /** Brings the tiers up to date and applies retention, inside the open transaction. */
  tidy(): void {
    const runSeconds = this.begin();
    this.writer.writeFillings(runSeconds);
    this.writer.closePastBuckets(runSeconds);
    this.#retention.apply(runSeconds);
  }

  commit(): void {
    this.#setClock.run(this.begin());
    this.#db.exec('COMMIT');
    this.#isFirstCommit = false;
  }

  rollBack(): void {
    this.writer.forget();
    if (this.#db.inTransaction) this.#db.exec('ROLLBACK');
  }

  close(): void {
    this.#db.close();
  }
}
