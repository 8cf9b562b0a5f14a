import { ARTEFACT_TAGS } from '../../../core/model/artefacts.ts';
import type { DatedEvent, EventFilter } from '../event-filter.ts';
import type { Connection } from './sqlite.ts';

type Row = Omit<DatedEvent, 'start' | 'open' | 'tags'> & { startMs: number; open: number; tags: string };

/** As in the index `long_events`. A shorter event that overlaps a range must have begun just before it. */
const LONG_SECONDS = 60;

const COLUMNS = `id, receiver, start_ms AS startMs, offset_seconds AS offsetSeconds,
  duration_seconds AS durationSeconds, low_hz AS lowHz, high_hz AS highHz, peak_hz AS peakHz, peak_db AS peakDb,
  snr_db AS snrDb, occupied_bandwidth_hz AS occupiedBandwidthHz, unit, open, tags, emitter`;

const MATCHES = `start_ms < :toMs AND start_ms + 1000 * duration_seconds >= :fromMs
  AND (start_ms < :afterMs OR id < :afterId) AND high_hz >= :lowHz AND low_hz <= :highHz
  AND (:receiver IS NULL OR receiver = :receiver) AND (:minSnrDb IS NULL OR snr_db >= :minSnrDb)
  AND (:tag IS NULL OR instr(' ' || tags || ' ', ' ' || :tag || ' '))
  AND (:artefacts = 'show' OR NOT (${ARTEFACT_TAGS.map((tag) => `instr(tags, '${tag}')`).join(' OR ')}))
  AND (:emitters IS NULL OR instr(:emitters, ' ' || emitter || ' '))`;

const LATEST_FIRST = 'ORDER BY start_ms DESC, id DESC LIMIT :limit';

export class EventTable {
  readonly #replace;
  readonly #selectOne;
  readonly #selectBegunInRange;
  readonly #selectBegunEarlier;
  readonly #interrupt;

  constructor(db: Connection) {
    this.#replace = db.prepare(`
      REPLACE INTO events VALUES (NULL, :id, :receiver, :runSeconds, :startMs, :offsetSeconds, :durationSeconds,
        :lowHz, :highHz, :peakHz, :peakDb, :snrDb, :occupiedBandwidthHz, :unit, :open, :tags, :emitter)`);
    this.#selectOne = db.prepare<[string], Row>(`SELECT ${COLUMNS} FROM events WHERE id = ?`);
    this.#selectBegunInRange = db.prepare<object, Row>(`
      SELECT ${COLUMNS} FROM events INDEXED BY events_by_start
      WHERE start_ms BETWEEN :earlyMs AND :lateMs AND +${MATCHES} ${LATEST_FIRST}`);
    this.#selectBegunEarlier = db.prepare<object, Row>(`
      SELECT ${COLUMNS} FROM events INDEXED BY long_events
      WHERE duration_seconds > ${LONG_SECONDS} AND start_ms <= min(:earlyMs - 1, :lateMs) AND +${MATCHES} ${LATEST_FIRST}`);
    this.#interrupt = db.prepare(`UPDATE events SET open = 0, tags = trim(tags || ' interrupted') WHERE open`);
  }

  write(event: DatedEvent, runSeconds: number): void {
    const [startMs, open, tags] = [Date.parse(event.start), Number(event.open), event.tags.join(' ')];
    this.#replace.run({ startMs, runSeconds, ...event, open, tags });
  }

  /** Ends the events that a daemon left open, at the last moment that they were seen. */
  interruptOpenEvents(): void {
    this.#interrupt.run();
  }

  find(filter: EventFilter): DatedEvent[] {
    if (filter.id !== undefined) return this.#selectOne.all(filter.id).map(toEvent);
    const { fromMs = -Infinity, toMs = Infinity, lowHz = -Infinity, highHz = Infinity, limit } = filter;
    const {
      receiver = null,
      minSnrDb = null,
      tag = null,
      artefacts = 'show',
      after = { startMs: Infinity, id: '' },
    } = filter;
    const starts = { earlyMs: Math.floor(fromMs) - 1000 * LONG_SECONDS, lateMs: Math.min(toMs, after.startMs) };
    const position = { afterMs: after.startMs, afterId: after.id };
    const emitters = filter.emitters ? ` ${filter.emitters.join(' ')} ` : null;
    const values = {
      ...starts,
      ...position,
      fromMs,
      toMs,
      lowHz,
      highHz,
      receiver,
      minSnrDb,
      tag,
      artefacts,
      emitters,
    };
    const rows = this.#selectBegunInRange.all({ ...values, limit });
    return [...rows, ...this.#selectBegunEarlier.all({ ...values, limit: limit - rows.length })].map(toEvent);
  }
}

function toEvent({ id, receiver, startMs, open, tags, ...figures }: Row): DatedEvent {
  const start = new Date(startMs).toISOString();
  return { id, receiver, start, ...figures, open: open === 1, tags: tags === '' ? [] : tags.split(' ') };
}
