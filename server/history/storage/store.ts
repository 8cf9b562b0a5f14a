import { mkdirSync, statfsSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { messageOf, SdrmonError, UsageError } from '../../../core/errors.ts';
import type { HistorySettings, HistoryStatus } from '../../../core/model/history.ts';
import type { DatedEvent, EventFilter } from '../event-filter.ts';
import { freeBytes } from '../free-space.ts';
import type { WindowEntry } from '../window-entry.ts';
import { isCorruption, setAside } from './database.ts';
import { errorCode } from './sqlite.ts';
import { Tables } from './tables.ts';

const DATABASE_NAME = 'history.sqlite';
/** How many events are held for a disk that cannot be written. */
const MOST_WAITING_EVENTS = 10_000;

type Fault = Pick<HistoryStatus, 'state' | 'reason'>;

/** The database, and what is done when it fails: no fault in writing is thrown, and each flush tries again. */
export class Store {
  readonly #dataDir: string;
  readonly #path: string;
  readonly #settings: HistorySettings;
  readonly #elapsedSeconds: () => number;
  #tables: Tables | null = null;
  #fault: Fault | null = null;
  #lacksSpace = false;
  #warning: string | null = null;
  readonly #counts = { droppedWindows: 0, droppedEvents: 0, writeErrors: 0 };
  #uncommittedWindows = 0;
  /** Written only with a commit, so an event that is read from the table is on the disk. */
  readonly #waitingEvents = new Map<string, DatedEvent>();

  /** Throws a UsageError if the folder holds a database that must not be touched. */
  constructor(dataDir: string, settings: HistorySettings, elapsedSeconds = () => performance.now() / 1000) {
    this.#dataDir = dataDir;
    this.#path = join(dataDir, DATABASE_NAME);
    this.#settings = settings;
    this.#elapsedSeconds = elapsedSeconds;
    try {
      this.#open();
    } catch (error) {
      if (error instanceof UsageError) throw error;
      this.#fail(error);
    }
    this.flush();
  }

  status(): HistoryStatus {
    const { state, reason } = this.#fault ?? { state: 'storing', reason: null };
    const bytes = this.#tables ? fileBytes(this.#path) + fileBytes(`${this.#path}-wal`) : 0;
    return { state, reason, warning: this.#warning, bytes, maxBytes: this.#settings.maxBytes, ...this.#counts };
  }

  addWindow(entry: WindowEntry): void {
    const tables = this.#writable();
    if (tables) {
      this.#uncommittedWindows++;
      this.#attempt(() => tables.writer.add(entry, tables.begin()));
    } else {
      this.#counts.droppedWindows++;
    }
  }

  addEvent(event: DatedEvent): void {
    const isFull = (): boolean => this.#waitingEvents.size >= MOST_WAITING_EVENTS;
    if (isFull() && !this.#fault) this.flush();
    if (isFull() && !this.#waitingEvents.has(event.id)) this.#counts.droppedEvents++;
    else this.#waitingEvents.set(event.id, event);
  }

  /** Puts everything on the disk. */
  flush(): void {
    this.#attempt(() => {
      const tables = this.#tables ?? this.#open();
      this.#checkSpace();
      if (this.#lacksSpace && this.#uncommittedWindows === 0) return;
      const runSeconds = tables.begin();
      for (const event of this.#waitingEvents.values()) tables.events.write(event, runSeconds);
      tables.tidy();
      tables.commit();
      // An empty commit can squeeze onto a disk that has no room for data, and proves nothing.
      const proves = this.#uncommittedWindows > 0 || this.#counts.droppedWindows === 0;
      if (proves && !this.#lacksSpace) this.#fault = null;
      this.#uncommittedWindows = 0;
      this.#waitingEvents.clear();
    });
  }

  /** Every event that this returns will outlast a crash. */
  events(filter: EventFilter): DatedEvent[] {
    if (this.#waitingEvents.size > 0 && !this.#fault) this.flush();
    return this.#query((tables) => tables.events.find(filter));
  }

  /** Runs a query that sees every window added so far. */
  read<Result>(query: (tables: Tables) => Result): Result {
    const tables = this.#tables;
    if (tables && this.#uncommittedWindows > 0) this.#attempt(() => tables.writer.writeFillings(tables.begin()));
    return this.#query((opened) => opened.read(query));
  }

  close(): void {
    this.flush();
    this.#tables?.close();
    this.#tables = null;
  }

  #open(): Tables {
    mkdirSync(this.#dataDir, { recursive: true });
    this.#tables = new Tables(this.#path, this.#settings, this.#elapsedSeconds, () => {
      this.#warning = `Some rows of ${this.#path} are damaged, and show as gaps. Check the disk.`;
    });
    return this.#tables;
  }

  #writable(): Tables | null {
    return this.#lacksSpace ? null : this.#tables;
  }

  #checkSpace(): void {
    const { minFreeBytes } = this.#settings;
    this.#lacksSpace = freeBytes(statfsSync(this.#dataDir)) < minFreeBytes;
    if (this.#lacksSpace)
      this.#fault = this.#diskFull(`has under ${minFreeBytes / 1e6} MB free (history.minFreeBytes)`);
  }

  #diskFull(condition: string): Fault {
    const remedy = 'Monitoring goes on. Free some space, and storage resumes by itself.';
    return { state: 'disk-full', reason: `History is paused: the disk of ${this.#dataDir} ${condition}. ${remedy}` };
  }

  #query<Result>(query: (tables: Tables) => Result): Result {
    if (!this.#tables) throw new SdrmonError('history-unavailable', this.#fault?.reason ?? 'History is closed.');
    try {
      return query(this.#tables);
    } catch (error) {
      if (!isCorruption(error)) throw error;
      this.#fail(error);
      throw new SdrmonError('history-unavailable', this.#warning ?? messageOf(error));
    }
  }

  #attempt(write: () => void): void {
    try {
      write();
    } catch (error) {
      this.#fail(error);
    }
  }

  #fail(error: unknown): void {
    this.#counts.writeErrors++;
    this.#counts.droppedWindows += this.#uncommittedWindows;
    this.#uncommittedWindows = 0;
    try {
      if (isCorruption(error)) {
        this.#startAfresh(error);
      } else {
        this.#fault = this.#describe(error);
        this.#tables?.rollBack();
      }
    } catch (further) {
      this.#fault = this.#describe(further);
      this.#tables?.close();
      this.#tables = null;
    }
  }

  #startAfresh(cause: unknown): void {
    this.#tables?.close();
    this.#tables = null;
    const kept = setAside(this.#path);
    this.#warning = `The history database was damaged (${messageOf(cause)}). It is kept as ${kept}, and a new one was begun.`;
    this.#open();
  }

  #describe(error: unknown): Fault {
    if (['SQLITE_FULL', 'ENOSPC', 'EDQUOT'].includes(errorCode(error))) return this.#diskFull('is full');
    const remedy = 'Monitoring goes on. Check that its disk is writable and has room; storage resumes by itself.';
    return { state: 'failed', reason: `History cannot be written to ${this.#path} (${messageOf(error)}). ${remedy}` };
  }
}

function fileBytes(path: string): number {
  try {
    return statSync(path).size;
  } catch {
    return 0;
  }
}
