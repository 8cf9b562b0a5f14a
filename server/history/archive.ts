import { messageOf, SdrmonError } from '../../core/errors.ts';
import type { HistoryStatus } from '../../core/model/history.ts';
import type { Log } from '../logging/log.ts';
import type { DatedEvent } from './event-filter.ts';
import type { Calls, Request, WorkerSetup } from './protocol.ts';
import { StoreThread } from './store-thread.ts';
import { entryBytes, type WindowEntry } from './window-entry.ts';

/** What may wait for a disk that has stalled. Beyond it, windows and events are dropped and counted. */
const MOST_QUEUED_BYTES = 16e6;
const MOST_QUEUED_EVENTS = 20_000;
const MOST_WAITING_CALLS = 64;
/** Writes are handed over together, so that a flood of events costs few messages. */
const GATHER_MS = 1000;

type Losses = Pick<HistoryStatus, 'droppedWindows' | 'droppedEvents' | 'writeErrors'>;
const NO_LOSSES: Losses = { droppedWindows: 0, droppedEvents: 0, writeErrors: 0 };

/** The main thread's side of the database: a bounded queue that never waits, and a thread that is replaced if it dies. */
export class Archive {
  readonly #setup: WorkerSetup;
  readonly #log: Log;
  #thread: StoreThread;
  #stored: HistoryStatus;
  /** Those that the present thread does not know of. */
  #losses = { ...NO_LOSSES };
  #windows: WindowEntry[] = [];
  readonly #events = new Map<string, DatedEvent>();
  /** Events that the thread may not have committed yet. If it dies, they are given to the next. */
  #handedOver: DatedEvent[] = [];
  #queuedBytes = 0;
  #unansweredWrites = 0;
  #gatherTimer: NodeJS.Timeout | undefined;
  #flushTimer: NodeJS.Timeout | undefined;
  #isClosed = false;

  private constructor(setup: WorkerSetup, log: Log) {
    this.#setup = setup;
    this.#log = log;
    const { maxBytes } = setup.settings;
    this.#stored = { state: 'storing', reason: null, warning: null, bytes: 0, maxBytes, ...NO_LOSSES };
    this.#thread = this.#startThread();
  }

  static async open(setup: WorkerSetup, log: Log): Promise<Archive> {
    const archive = new Archive(setup, log);
    try {
      await archive.#thread.call('open', setup);
    } catch (error) {
      await archive.#thread.stop();
      throw error;
    }
    archive.#scheduleFlush();
    return archive;
  }

  status(): HistoryStatus {
    const { droppedWindows, droppedEvents, writeErrors } = this.#stored;
    return {
      ...this.#stored,
      droppedWindows: droppedWindows + this.#losses.droppedWindows,
      droppedEvents: droppedEvents + this.#losses.droppedEvents,
      writeErrors: writeErrors + this.#losses.writeErrors,
    };
  }

  addWindow(entry: WindowEntry): void {
    if (this.#queuedBytes > MOST_QUEUED_BYTES) {
      this.#losses.droppedWindows++;
      return;
    }
    this.#windows.push(entry);
    this.#queuedBytes += entryBytes(entry);
    this.#scheduleWrite();
  }

  addEvent(event: DatedEvent): void {
    if (this.#events.size >= MOST_QUEUED_EVENTS && !this.#events.has(event.id)) this.#losses.droppedEvents++;
    else this.#events.set(event.id, event);
    this.#scheduleWrite();
  }

  /** The answer takes in everything that was added before. */
  async ask<Name extends 'events' | 'report' | 'survey' | 'hasReceiver'>(
    name: Name,
    argument: Request<Name>['argument'],
  ): Promise<ReturnType<Calls[Name]>> {
    if (this.#thread.waitingCalls >= MOST_WAITING_CALLS) {
      throw new SdrmonError('history-busy', 'History has too many queries waiting. Ask again in a moment.');
    }
    // A stalled disk answers nothing, and must not have the queue emptied into its thread by every query.
    if (this.#unansweredWrites < 2) void this.#write();
    return this.#thread.call(name, argument);
  }

  async close(): Promise<void> {
    if (this.#isClosed) return;
    this.#isClosed = true;
    clearTimeout(this.#flushTimer);
    clearTimeout(this.#gatherTimer);
    await this.#write();
    await this.#thread.call('close', null).catch((error: unknown) => this.#fail(error));
    await this.#thread.stop();
  }

  #startThread(): StoreThread {
    return new StoreThread(
      (status) => this.#note(status),
      (death) => this.#fail(death),
    );
  }

  #scheduleWrite(): void {
    if (this.#unansweredWrites > 0 || this.#isClosed) return;
    this.#gatherTimer ??= setTimeout(() => void this.#write(), GATHER_MS);
  }

  async #write(): Promise<void> {
    clearTimeout(this.#gatherTimer);
    this.#gatherTimer = undefined;
    const batch = { windows: this.#windows, events: [...this.#events.values()] };
    if (batch.windows.length + batch.events.length === 0 || this.#thread.isDead) return;
    this.#handedOver = [...this.#handedOver, ...batch.events].slice(-MOST_QUEUED_EVENTS);
    this.#windows = [];
    this.#events.clear();
    this.#queuedBytes = 0;
    this.#unansweredWrites++;
    try {
      await this.#thread.call('write', batch);
    } catch (error) {
      this.#losses.droppedWindows += batch.windows.length;
      this.#fail(error);
    }
    this.#unansweredWrites--;
    if (this.#windows.length + this.#events.size > 0) this.#scheduleWrite();
  }

  #scheduleFlush(): void {
    if (this.#isClosed) return;
    this.#flushTimer = setTimeout(() => {
      this.#flush()
        .catch((error: unknown) => this.#fail(error))
        .finally(() => this.#scheduleFlush());
    }, 1000 * this.#setup.settings.flushSeconds);
  }

  async #flush(): Promise<void> {
    if (this.#thread.isDead) await this.#replaceThread();
    await this.#write();
    if (this.#isClosed) return;
    const flushed = new Set(this.#handedOver);
    await this.#thread.call('flush', null);
    if (this.#stored.state === 'storing') this.#handedOver = this.#handedOver.filter((event) => !flushed.has(event));
  }

  async #replaceThread(): Promise<void> {
    const { droppedWindows, droppedEvents, writeErrors } = this.status();
    this.#losses = { droppedWindows, droppedEvents, writeErrors: writeErrors + 1 };
    this.#stored = { ...this.#stored, ...NO_LOSSES };
    for (const event of this.#handedOver.splice(0).reverse()) if (!this.#events.has(event.id)) this.addEvent(event);
    const thread = (this.#thread = this.#startThread());
    await thread.call('open', this.#setup).catch(async (error: unknown) => {
      await thread.stop();
      throw error;
    });
  }

  #fail(error: unknown): void {
    this.#note({ ...this.#stored, state: 'failed', reason: messageOf(error) });
  }

  /** Logs only changes, so that a full disk is not filled further with complaints about it. */
  #note(status: HistoryStatus): void {
    const before = this.#stored;
    this.#stored = { ...status, warning: status.warning ?? before.warning };
    if (status.warning !== null && status.warning !== before.warning) this.#log.warn({}, status.warning);
    if (status.state === before.state) return;
    if (status.reason === null) this.#log.info({}, 'history is being stored again');
    else this.#log.error({ state: status.state }, status.reason);
  }
}
