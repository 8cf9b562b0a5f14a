import type { WindowResult } from '../../core/analysers/window-result.ts';
import { SdrmonError } from '../../core/errors.ts';
import type { SpectrumEvent } from '../../core/model/event.ts';
import type { EventPage, HistorySettings, HistoryStatus } from '../../core/model/history.ts';
import type { Measurement } from '../../core/model/measurement.ts';
import type { Survey } from '../../core/model/survey.ts';
import type { Log } from '../logging/log.ts';
import type { Receiver } from '../receiver/receiver.ts';
import { Archive } from './archive.ts';
import { type DatedEvent, type EventFilter, filterEvents, positionOf } from './event-filter.ts';
import { readCursor, writeCursor } from './query/cursor.ts';
import type { ReportPage, ReportRequest } from './query/report.ts';
import type { SurveyQuery } from './survey/survey.ts';
import { windowEntry } from './window-entry.ts';

export interface HistoryOptions {
  dataDir: string;
  settings: HistorySettings;
  log: Log;
  /** Why it is off, if that was not the user's choice. */
  offReason?: string;
}

export type EventQuery = Omit<EventFilter, 'after'> & { cursor?: string };

/** How many events are held in memory, to be served while the disk is not in use. */
const RECENT_EVENTS = 5000;
const OFF = 'History is turned off, so only recent events are kept. Set history.enabled to store more.';

/**
 * With `settings.enabled` off it touches no disk. It rejects only if the folder holds a database that it must not
 * open; any other fault shows in `status()`. Lock the folder first.
 */
export async function openHistory({ dataDir, settings, log, offReason = OFF }: HistoryOptions): Promise<History> {
  return new History(settings, settings.enabled ? await Archive.open({ dataDir, settings }, log) : null, offReason);
}

/** Keeps what receivers measure, and answers questions about the past. */
export class History {
  readonly #settings: HistorySettings;
  readonly #archive: Archive | null;
  readonly #offReason: string;
  readonly #followed = new Map<string, () => void>();
  /** In the order that they last changed. */
  readonly #recent = new Map<string, DatedEvent>();

  constructor(settings: HistorySettings, archive: Archive | null, offReason: string) {
    this.#offReason = offReason;
    this.#settings = settings;
    this.#archive = archive;
  }

  follow(receiver: Receiver): void {
    const onMeasurement = (measurement: Measurement, window: WindowResult): void =>
      this.#archive?.addWindow(windowEntry(measurement, window, receiver.status().source, this.#settings.maxBins));
    const onEvent = (event: SpectrumEvent): void => this.#addEvent(event, receiver.status().source.simulated);
    receiver.on('measurement', onMeasurement).on('event', onEvent);
    this.#followed.set(receiver.name, () => receiver.off('measurement', onMeasurement).off('event', onEvent));
  }

  status(): HistoryStatus {
    const unused = { bytes: 0, maxBytes: this.#settings.maxBytes, droppedWindows: 0, droppedEvents: 0, writeErrors: 0 };
    return this.#archive?.status() ?? { state: 'off', reason: this.#offReason, warning: null, ...unused };
  }

  /** Whether a receiver of this name is running, or has left a history. */
  async knows(receiver: string): Promise<boolean> {
    return this.#followed.has(receiver) || ((await this.#archive?.ask('hasReceiver', receiver)) ?? false);
  }

  async report(request: ReportRequest): Promise<ReportPage> {
    if (!this.#archive) throw new SdrmonError('history-off', this.#offReason);
    return this.#archive.ask('report', request);
  }

  async survey(query: SurveyQuery): Promise<Survey> {
    if (!this.#archive) throw new SdrmonError('history-off', this.#offReason);
    return this.#archive.ask('survey', query);
  }

  /** While the state is `storing`, every event that this returns outlasts a crash of the daemon. */
  async events({ cursor, ...query }: EventQuery): Promise<EventPage> {
    const after = cursor === undefined ? undefined : readCursor(cursor, { startMs: 0, id: '' });
    const found = await this.#findEvents({ ...query, after, limit: query.limit + 1 });
    const events = found.slice(0, query.limit);
    return { events, next: found.length > query.limit ? writeCursor({ ...positionOf(found[query.limit - 1]) }) : null };
  }

  /** Stop the receivers first, so that their last windows and events are kept. */
  async close(): Promise<void> {
    for (const unfollow of this.#followed.values()) unfollow();
    await this.#archive?.close();
  }

  #addEvent(event: SpectrumEvent, simulated: boolean): void {
    const arrivedMs = Date.now() - 1000 * event.durationSeconds;
    const start = event.start ?? this.#recent.get(event.id)?.start ?? new Date(arrivedMs).toISOString();
    const tags = simulated && !event.tags.includes('simulated') ? [...event.tags, 'simulated'] : event.tags;
    const dated = { ...event, start, tags };
    this.#recent.delete(event.id);
    this.#recent.set(event.id, dated);
    for (const oldest of this.#recent.keys()) {
      if (this.#recent.size <= RECENT_EVENTS) break;
      this.#recent.delete(oldest);
    }
    this.#archive?.addEvent(dated);
  }

  async #findEvents(filter: EventFilter): Promise<DatedEvent[]> {
    const stored = await this.#archive?.ask('events', filter).catch((error: unknown) => {
      if (this.status().state === 'storing') throw error;
      return [];
    });
    if (stored && this.status().state === 'storing') return stored;
    const latest = new Map([...(stored ?? []), ...this.#recent.values()].map((event) => [event.id, event]));
    return filterEvents(latest.values(), filter);
  }
}
