import { isArtefact } from '../../core/model/artefacts.ts';
import type { SpectrumEvent } from '../../core/model/event.ts';

/** History gives every event a date, if need be that of its arrival. */
export type DatedEvent = SpectrumEvent & { start: string };

/** A place in the order of events, which is by start and then by id, both descending. */
export interface EventPosition {
  startMs: number;
  id: string;
}

/** An event matches if it overlaps the ranges of time and of frequency. */
export interface EventFilter {
  id?: string;
  fromMs?: number;
  toMs?: number;
  receiver?: string;
  lowHz?: number;
  highHz?: number;
  minSnrDb?: number;
  tag?: string;
  artefacts?: 'show' | 'hide';
  /** The ids of emitters, of which it must have one. */
  emitters?: string[];
  /** Only events that come after this one in the order. */
  after?: EventPosition;
  limit: number;
}

export function positionOf(event: DatedEvent): EventPosition {
  return { startMs: Date.parse(event.start), id: event.id };
}

function compare(a: EventPosition, b: EventPosition): number {
  return b.startMs - a.startMs || Number(a.id < b.id) - Number(a.id > b.id);
}

/** Does in memory what the event table does in SQL. */
export function filterEvents(events: Iterable<DatedEvent>, filter: EventFilter): DatedEvent[] {
  const { fromMs = -Infinity, toMs = Infinity, lowHz = -Infinity, highHz = Infinity, after } = filter;
  return Array.from(events, (event) => ({ event, ...positionOf(event) }))
    .filter(
      ({ event, startMs, id }) =>
        startMs < toMs &&
        startMs + 1000 * event.durationSeconds >= fromMs &&
        event.highHz >= lowHz &&
        event.lowHz <= highHz &&
        (filter.id === undefined || id === filter.id) &&
        (filter.receiver === undefined || event.receiver === filter.receiver) &&
        (filter.minSnrDb === undefined || event.snrDb >= filter.minSnrDb) &&
        (filter.tag === undefined || event.tags.includes(filter.tag)) &&
        (filter.artefacts !== 'hide' || !isArtefact(event)) &&
        (filter.emitters === undefined || filter.emitters.includes(event.emitter ?? '')) &&
        (after === undefined || compare(after, { startMs, id }) < 0),
    )
    .sort(compare)
    .slice(0, filter.limit)
    .map(({ event }) => event);
}
