import { existsSync, mkdirSync, rmSync, statfsSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { messageOf, SdrmonError, UsageError } from '../../../core/errors.ts';
import type { HistorySettings, HistoryStatus } from '../../../core/model/history.ts';
import type { DatedEvent, EventFilter } from '../event-filter.ts';
import { freeBytes } from '../free-space.ts';
import type { WindowEntry } from '../window-entry.ts';
import { DATABASE_NAME, isCorruption, openDatabase, setAside } from './database.ts';
import { EventJournal } from './event-journal.ts';
import { errorCode } from './sqlite.ts';
import { Tables } from './tables.ts';

/** How many events are held for a disk that cannot be written. */
const MOST_WAITING_EVENTS = 10_000;

type Fault = Pick<HistoryStatus, 'state' | 'reason'>;

/** The database, and what is done when it fails: no fault in writing is thrown, and each flush tries again. */
export class Store {
  readonly #dataDir: string;
  readonly #path: string;
  /** An empty file, which tells a database that has gone from one that was never begun. */
  readonly #marker: string;
  readonly #settings: HistorySettings;
  readonly #elapsedSeconds: () => number;
  #tables: Tables | null = null;
  #fault: Fault | null = null;
  #lacksSpace = false;
  #warning: string | null = null;
  readonly #counts = { droppedWindows: 0, droppedEvents: 0, writeErrors: 0 };
  #uncommittedWindows = 0;
  /** Held until their commit, since a rollback would lose them. */
  readonly #waitingEvents = new Map<string, DatedEvent>();
  /** Those of them that a query would not yet find. */
  readonly #unlistedEvents = new Map<string, DatedEvent>();
  readonly #journal: EventJournal;
  /** Of the file that is open. */
  #inode = 0;
  /** After that, an empty file may be our own, which a full disk kept from growing. */
  #hasTriedOpening = false;

  /** Throws a UsageError if the folder holds a database that must not be touched. */
  constructor(dataDir: string, settings: HistorySettings, elapsedSeconds = () => performance.now() / 1000) {
    this.#dataDir = dataDir;
    this.#path = join(dataDir, DATABASE_NAME);
    this.#marker = join(dataDir, 'history-begun');
    this.#journal = new EventJournal(`${this.#path}.events`);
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
    else this.#hold(event);
  }

  /** Puts everything on the disk. */
  flush(): void {
    this.#attempt(() => {
      this.#checkFile();
      const tables = this.#tables ?? this.#open();
      this.#checkSpace();
      if (this.#lacksSpace && this.#uncommittedWindows === 0) return;
      const runSeconds = tables.begin();
      for (const event of this.#unlistedEvents.values()) tables.events.write(event, runSeconds);
      tables.tidy();
      tables.commit();
      // An empty commit can squeeze onto a disk that has no room for data, and proves nothing.
      const proves = this.#uncommittedWindows > 0 || this.#counts.droppedWindows === 0;
      if (proves && !this.#lacksSpace) this.#fault = null;
      this.#uncommittedWindows = 0;
      this.#waitingEvents.clear();
      this.#unlistedEvents.clear();
      this.#journal.clear();
    });
  }

  /** Every event that this returns will outlast a crash of the daemon. It commits nothing: dashboards ask all day. */
  events(filter: EventFilter): DatedEvent[] {
    const [writable, unlisted] = [this.#writable(), [...this.#unlistedEvents.values()]];
    if (writable && !this.#fault && unlisted.length > 0) {
      this.#attempt(() => {
        this.#journal.append(unlisted);
        for (const event of unlisted) writable.events.write(event, writable.begin());
        this.#unlistedEvents.clear();
      });
    }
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
    const bytes = statSync(this.#path, { throwIfNoEntry: false })?.size;
    if (bytes === 0 && !this.#hasTriedOpening) this.#setAside('emptied');
    else if (bytes === undefined && existsSync(this.#marker)) this.#setAside('missing');
    this.#hasTriedOpening = true;
    const tables = new Tables(openDatabase(this.#path), this.#settings, this.#elapsedSeconds, () => {
      this.#warning = `Some rows of ${this.#path} are damaged, and show as gaps. Check the disk.`;
    });
    this.#tables = tables;
    this.#inode = statSync(this.#path).ino;
    if (!existsSync(this.#marker)) writeFileSync(this.#marker, '');
    this.#recoverEvents(tables);
    return tables;
  }

  /** From a daemon that was killed. If that was just after a commit, the table has later reports than the journal. */
  #recoverEvents(tables: Tables): void {
    const latest = new Map(this.#journal.read().map((event) => [event.id, event]));
    for (const { id, open, tags, ...event } of latest.values()) {
      const stored = tables.events.find({ id, limit: 1 }).at(0);
      const isSuperseded = stored && (!stored.open || (open && stored.durationSeconds > event.durationSeconds));
      if (isSuperseded || this.#waitingEvents.has(id)) continue;
      this.#hold({ ...event, id, open: false, tags: open ? [...tags, 'interrupted'] : tags });
    }
  }

  /** SQLite would go on writing to a file that has been deleted, and all of it would be lost at the next stop. */
  #checkFile(): void {
    const file = statSync(this.#path, { throwIfNoEntry: false });
    if (!this.#tables || (file?.ino === this.#inode && file.size > 0)) return;
    this.#loseTransaction();
    this.#setAside(file?.size === 0 ? 'emptied' : file ? 'replaced while in use' : 'missing');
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
    this.#loseTransaction();
    try {
      if (isCorruption(error)) {
        this.#setAside(`damaged (${messageOf(error)})`);
        this.#open();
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

  /** Its windows are gone, but its events can be written again. */
  #loseTransaction(): void {
    this.#counts.droppedWindows += this.#uncommittedWindows;
    this.#uncommittedWindows = 0;
    for (const event of this.#waitingEvents.values()) this.#hold(event);
  }

  #hold(event: DatedEvent): void {
    this.#waitingEvents.set(event.id, event);
    this.#unlistedEvents.set(event.id, event);
  }

  #setAside(condition: string): void {
    this.#tables?.close();
    this.#tables = null;
    const kept = setAside(this.#path);
    const remains = existsSync(kept) ? `It is kept as ${kept}, and a` : 'A';
    this.#warning = `The history database was ${condition}. ${remains} new one was begun.`;
    rmSync(this.#marker, { force: true });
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
