import type { Receiver } from '../receiver/receiver.ts';
import { ACTIVITY_METRICS } from './collectors/activity.ts';
import { DAEMON_METRICS, type DaemonReading } from './collectors/daemon.ts';
import { EMITTER_METRICS } from './collectors/emitters.ts';
import { LEVEL_METRICS } from './collectors/levels.ts';
import { PIPELINE_METRICS } from './collectors/pipeline.ts';
import { STREAM_METRICS } from './collectors/streams.ts';
import { LoopDelay } from './loop-delay.ts';
import type { Metric } from './metric.ts';
import { type StreamCounters, takeReading } from './reading.ts';
import { Tally } from './tally.ts';

const RECEIVER_METRICS = [PIPELINE_METRICS, LEVEL_METRICS, ACTIVITY_METRICS, EMITTER_METRICS, STREAM_METRICS].flat();

/** Every metric, in the order of docs/metrics.md. */
export const METRICS = [
  ...RECEIVER_METRICS.map((metric) => ({ ...metric, labels: ['receiver', ...metric.labels] })),
  ...DAEMON_METRICS,
];

export const METRICS_CONTENT_TYPE = 'text/plain; version=0.0.4; charset=utf-8';

/** Further digits are far inside any interval, and a store would pay for each of them. */
const roundLevel = (levelDb: number): number => Math.round(1e4 * levelDb) / 1e4;

const label = (name: string, value: string): string =>
  `${name}="${value.replace(/[\\"\n]/g, (special) => (special === '\n' ? '\\n' : `\\${special}`))}"`;

/** Text is turned into bytes in pieces this long. Held whole, its thousands of parts would keep the collector busy. */
const PIECE_LENGTH = 16_384;

/**
 * One metric in Prometheus's text format, for subjects that each come with their own labels. A client library would
 * first fill a registry of series, which holds the main thread too long when there are thousands of channels.
 */
function expose<Subject>(metric: Metric<Subject>, subjects: (readonly [Subject, labels: string])[]): Buffer[] {
  const { name, type, help } = metric;
  const round = name.includes('_db') ? roundLevel : Number;
  const pieces: Buffer[] = [];
  let text = '';
  for (const [subject, ownLabels] of subjects) {
    for (const [value, labels = {}] of metric.read(subject)) {
      if (typeof value !== 'number' || !Number.isFinite(value)) continue;
      if (text.length > PIECE_LENGTH) {
        pieces.push(Buffer.from(text));
        text = '';
      }
      const all = metric.labels.reduce((before, key) => before + (before && ',') + label(key, labels[key]), ownLabels);
      text += `${name}${all && `{${all}}`} ${round(value)}\n`;
    }
  }
  return text ? [Buffer.from(`# HELP ${name} ${help}\n# TYPE ${name} ${type}\n`), ...pieces, Buffer.from(text)] : [];
}

interface Stream {
  receiver: Receiver;
  counters(): StreamCounters;
}

/** Answers scrapes. A scrape reads everything at one instant and changes nothing, so scrapers cannot disturb each other. */
export class Metrics {
  readonly #followed: { tally: Tally; stream: Stream }[];
  readonly #storage: () => DaemonReading['storage'];
  readonly #loopDelay = new LoopDelay();

  constructor(streams: readonly Stream[], storage: () => DaemonReading['storage']) {
    this.#followed = streams.map((stream) => ({ tally: new Tally(stream.receiver), stream }));
    this.#storage = storage;
  }

  scrape(): Buffer {
    const readings = this.#followed.map(
      ({ tally, stream }) => [takeReading(tally, stream.counters()), label('receiver', tally.receiver.name)] as const,
    );
    const daemon = { storage: this.#storage(), loopDelaySeconds: this.#loopDelay.seconds.highest() };
    return Buffer.concat([
      ...RECEIVER_METRICS.flatMap((metric) => expose(metric, readings)),
      ...DAEMON_METRICS.flatMap((metric) => expose(metric, [[daemon, '']])),
    ]);
  }

  close(): void {
    this.#loopDelay.close();
    for (const { tally } of this.#followed) tally.close();
  }
}
