import type { Measurement } from '../../core/model/measurement.ts';
import type { ReceiverStatus } from '../../core/model/receiver.ts';
import type { ReceiverCounters } from '../receiver/receiver.ts';
import type { Tally, Unit } from './tally.ts';

/** Of a receiver's WebSocket clients. The totals are since the daemon started. */
export interface StreamCounters {
  clients: number;
  skipped: Record<'frame' | 'message', number>;
  cutOff: Record<'backlog' | 'silent', number>;
}

/** One receiver at the moment of a scrape. */
export interface Reading {
  status: ReceiverStatus;
  counters: ReceiverCounters;
  openEvents: number;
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
    stream,
    tally,
    latest: latest ? { [latest.measurement.unit]: latest.measurement, dBFS: latest.window.measurement } : {},
  };
}
