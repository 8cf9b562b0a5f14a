import type { ServiceStatus } from '../../../core/model/service.ts';
import { VERSION } from '../../version.ts';
import { family, type Metric, type Sample, single } from '../metric.ts';

type Storage = ServiceStatus['storage'];

export interface DaemonReading {
  storage: Storage;
  loopDelaySeconds: number | null;
}

function eachStore(read: (status: Storage[keyof Storage]) => number): (daemon: DaemonReading) => Sample[] {
  return ({ storage }) =>
    Object.entries(storage).map(([store, status]) => [status.state === 'off' ? null : read(status), { store }]);
}

/** What belongs to no receiver. */
export const DAEMON_METRICS: Metric<DaemonReading>[] = [
  family('sdrmon_build_info', 'Always 1.', ['version'], () => [[1, { version: VERSION }]]),
  family(
    'sdrmon_storage_up',
    '1 while the store can be written, else 0. Absent if it is switched off.',
    ['store'],
    eachStore(({ state }) => +(state === 'storing' || state === 'ready')),
  ),
  family(
    'sdrmon_storage_damaged',
    '1 if history was found damaged, emptied or missing since the daemon started, else 0.',
    ['store'],
    ({ storage: { history } }) => [
      [history.state === 'off' ? null : +(history.warning !== null), { store: 'history' }],
    ],
  ),
  family(
    'sdrmon_storage_bytes',
    'The size of the store.',
    ['store'],
    eachStore(({ bytes }) => bytes),
  ),
  family(
    'sdrmon_storage_limit_bytes',
    'The quota of the store.',
    ['store'],
    eachStore(({ maxBytes }) => maxBytes),
  ),
  family(
    'sdrmon_storage_skipped_total',
    'Windows, events and triggered recordings not stored.',
    ['kind'],
    ({ storage }) => [
      [storage.history.droppedWindows, { kind: 'window' }],
      [storage.history.droppedEvents, { kind: 'event' }],
      [storage.recorder.skippedTriggers, { kind: 'recording' }],
    ],
  ),
  single(
    'sdrmon_event_loop_delay_seconds',
    'Held peak of how long the main thread kept sources and clients waiting.',
    (daemon) => daemon.loopDelaySeconds ?? 0,
  ),
  single('process_cpu_seconds_total', 'CPU time of the daemon and its workers, without the USB process.', () => {
    const { user, system } = process.cpuUsage();
    return (user + system) / 1e6;
  }),
  single('process_resident_memory_bytes', 'Resident memory, likewise.', () => process.memoryUsage.rss()),
  single('process_start_time_seconds', 'When the daemon started, in Unix time.', () => performance.timeOrigin / 1000),
];
