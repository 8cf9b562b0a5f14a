import type { Emitter, EmitterStatus } from '../../core/model/emitter.ts';
import type { Measurement } from '../../core/model/measurement.ts';
import type { ReceiverStatus } from '../../core/model/receiver.ts';
import { listEmitters } from '../emitters/list-emitters.ts';
import type { Receiver, ReceiverCounters } from '../receiver/receiver.ts';
import type { Tally, Unit } from './tally.ts';

/** Of a receiver's WebSocket clients. The totals are since the daemon started. */
export interface StreamCounters {
  clients: number;
  skipped: Record<'frame' | 'message', number>;
  cutOff: Record<'backlog' | 'silent', number>;
}

/** `firstHz` is where it was first heard. Unlike its centre that never moves, so it can be a label. */
export type ChiefEmitter = Emitter & { firstHz: number };

const CHIEF_OF_EACH = 10;

/** One receiver at the moment of a scrape. */
export interface Reading {
  status: ReceiverStatus;
  counters: ReceiverCounters;
  openEvents: number;
  emitters: { counts: Record<EmitterStatus, number>; chief: ChiefEmitter[]; learningSecondsLeft: number };
  stream: StreamCounters;
  tally: Tally;
  /** The latest Measurement in each unit that it has. Empty while the receiver is down or stale. */
  latest: Partial<Record<Unit, Measurement>>;
}

export function takeReading(tally: Tally, stream: StreamCounters): Reading {
  const { receiver } = tally;
  const latest = receiver.latest();
  return {
    status: receiver.status(),
    counters: receiver.counters(),
    openEvents: receiver.openEvents().length,
    emitters: readEmitters(receiver),
    stream,
    tally,
    latest: latest ? { [latest.measurement.unit]: latest.measurement, dBFS: latest.window.measurement } : {},
  };
}

function readEmitters(receiver: Receiver): Reading['emitters'] {
  const { roster, coverage } = receiver.emitters;
  const page = { detailed: false, limit: CHIEF_OF_EACH };
  const { emitters: newest, counts } = listEmitters([receiver], { ...page, status: 'new', order: 'newest' });
  const { emitters: known } = listEmitters([receiver], { ...page, status: 'known', order: 'significance' });
  const chief = [...newest, ...known].map((emitter) => ({
    ...emitter,
    firstHz: roster.get(emitter.id)?.record.timeline.anchorHz ?? emitter.centerHz,
  }));
  return { counts, chief, learningSecondsLeft: coverage.learningSecondsLeft };
}
