import type { HistorySettings } from '../../../core/model/history.ts';
import { TIERS } from '../tiers.ts';
import { LOG_BYTES } from './database.ts';
import type { Connection } from './sqlite.ts';

/** Rows of one kind, which leave in the order that they were written. */
interface Queue {
  keepSeconds: number;
  /** Not even a full database takes younger rows: a bucket above them may yet have to be merged from them. */
  leastSeconds: number;
  oldestRunSeconds(): number | undefined;
  deleteOldest(untilRunSeconds: number): void;
}

/** After a limit is lowered, the surplus goes over several commits, so that none is large. */
const MOST_DELETIONS = 2000;
const MOST_PAGES_RETURNED = 2000;
const EVENTS_AT_ONCE = 100;
/** With its indexes. */
const EVENT_BYTES = 220;
/** Counting reads a whole index, so it is done only this often. */
const RECOUNT_SECONDS = 600;
/** A round of deletions rewrites pages of every index, however few rows go. So it waits this long, or for this surplus. */
const ROUND = { seconds: 600, surplusShare: 0.002, mostSurplusPages: 250 };

/**
 * Deletes by age and by size. When space is short, every tier is shortened by the same factor. Events are first cut
 * back to half of the space, so that a band full of bursts cannot crowd out months of occupancy.
 */
export class Retention {
  readonly #db: Connection;
  readonly #queues: Queue[];
  readonly #eventQueue: Queue;
  readonly #mostPages: number;
  readonly #fairEventCount: number;
  readonly #countEvents;
  #events = { count: 0, countedSeconds: -Infinity };
  #dueSeconds = -Infinity;

  /** `onDeleted` is told the series of each summary that goes. */
  constructor(db: Connection, settings: HistorySettings, onDeleted: (series: number) => void) {
    this.#db = db;
    const logBytes = Math.min(2 * LOG_BYTES, settings.maxBytes / 2);
    this.#mostPages = Math.floor((settings.maxBytes - logBytes) / db.readPragma('page_size'));
    this.#fairEventCount = (settings.maxBytes - logBytes) / 2 / EVENT_BYTES;
    this.#countEvents = db.prepare<[], number>('SELECT count(*) FROM events').pluck();

    const oldestSummary = 'FROM summaries WHERE step_ms = ? ORDER BY run_seconds LIMIT 1';
    const summaryAge = db.prepare<[number], number>(`SELECT run_seconds ${oldestSummary}`).pluck();
    const deleteSummary = db
      .prepare<[number], number>(`DELETE FROM summaries WHERE id = (SELECT id ${oldestSummary}) RETURNING series`)
      .pluck();
    const eventAge = db.prepare<[], number>('SELECT run_seconds FROM events ORDER BY written LIMIT 1').pluck();
    const deleteEvents = db.prepare<[number]>(`
      DELETE FROM events
      WHERE written IN (SELECT written FROM events ORDER BY written LIMIT ${EVENTS_AT_ONCE}) AND run_seconds <= ?`);

    this.#queues = TIERS.map(({ stepMs, retention }, k) => ({
      keepSeconds: settings.retention[retention],
      leastSeconds: (1.1 * (TIERS.at(k + 1)?.stepMs ?? stepMs)) / 1000 + settings.flushSeconds,
      oldestRunSeconds: () => summaryAge.get(stepMs),
      deleteOldest: () => deleteSummary.all(stepMs).forEach(onDeleted),
    }));
    this.#eventQueue = {
      keepSeconds: settings.retention.eventSeconds,
      leastSeconds: 60,
      oldestRunSeconds: () => eventAge.get(),
      deleteOldest: (untilRunSeconds) => {
        this.#events.count -= deleteEvents.run(untilRunSeconds).changes;
      },
    };
    this.#queues.push(this.#eventQueue);
  }

  apply(runSeconds: number): void {
    const pages = (): number => this.#db.readPragma('page_count');
    const usedPages = (): number => pages() - this.#db.readPragma('freelist_count');
    const toleratedPages = Math.min(ROUND.mostSurplusPages, ROUND.surplusShare * this.#mostPages);
    if (runSeconds < this.#dueSeconds && usedPages() <= this.#mostPages + toleratedPages) return;
    let deletions = 0;
    for (; deletions < MOST_DELETIONS; deletions++) {
      const isFull = usedPages() > this.#mostPages;
      const { queue, spent } = this.#mostSpent(runSeconds, isFull && this.#hasTooManyEvents(runSeconds));
      if (!queue || (spent < 1 && !isFull)) break;
      queue.deleteOldest(runSeconds - (isFull ? queue.leastSeconds : queue.keepSeconds));
    }
    const surplus = Math.min(pages() - this.#mostPages, MOST_PAGES_RETURNED);
    const waitSeconds = Math.min(ROUND.seconds, ...this.#queues.map(({ keepSeconds }) => keepSeconds / 10));
    const isDone = deletions < MOST_DELETIONS && surplus < MOST_PAGES_RETURNED;
    this.#dueSeconds = runSeconds + (isDone ? waitSeconds : 0);
    if (surplus > 0) this.#db.exec(`PRAGMA incremental_vacuum(${surplus})`);
  }

  #hasTooManyEvents(runSeconds: number): boolean {
    if (runSeconds - this.#events.countedSeconds >= RECOUNT_SECONDS) {
      this.#events = { count: this.#countEvents.get() ?? 0, countedSeconds: runSeconds };
    }
    return this.#events.count > this.#fairEventCount;
  }

  /** The queue whose oldest row has used up the largest share of its time. */
  #mostSpent(runSeconds: number, eventsFirst: boolean): { queue?: Queue; spent: number } {
    let most: { queue?: Queue; spent: number } = { spent: 0 };
    for (const queue of this.#queues) {
      const ageSeconds = runSeconds - (queue.oldestRunSeconds() ?? runSeconds);
      const spent = eventsFirst && queue === this.#eventQueue ? Infinity : ageSeconds / queue.keepSeconds;
      if (ageSeconds >= queue.leastSeconds && spent > most.spent) most = { queue, spent };
    }
    return most;
  }
}
