import { SdrmonError } from '../../core/errors.ts';
import { floorDbNear } from '../../core/listening/floor-near.ts';
import { type Band, obstacleTo } from '../../core/listening/reach.ts';
import { passbandOf } from '../../core/model/audio.ts';
import type { FrequencyRange } from '../../core/model/detection-settings.ts';
import type { Plan } from '../../core/plan/cell.ts';
import type { Log } from '../logging/log.ts';
import type { Receiver } from '../receiver/receiver.ts';
import { type FeedListener, ProbeFeed } from './probe-feed.ts';
import type { ProbeJob, ProbeOutput, ProbeReply, ProbeSpec } from './protocol.ts';

const MAX_PROBES = 8;
/** The thread outlives the last probe by this long, since a change of settings closes one and opens the next. */
const LINGER_MS = 10_000;
/** Of the ring. While the analysis is this far behind, no probe starts. */
const MOST_BACKLOG_TO_START = 0.5;

export interface ProbeClient {
  /** Levels of a zoom are calibrated, where a calibration applies. */
  output(output: ProbeOutput): void;
  /** Not called when the client itself ends the probe. */
  ended(reason: SdrmonError): void;
}

function rangeOf(spec: ProbeSpec): FrequencyRange {
  return spec.kind === 'audio' ? passbandOf(spec.settings) : spec.request;
}

/** One receiver's listeners and zooms. With none, it has no thread and sees no sample. */
export class Probes {
  readonly receiver: Receiver;
  readonly #log: Log;
  /** Oldest first. */
  readonly #running = new Map<number, { spec: ProbeSpec; client: ProbeClient }>();
  #feed: ProbeFeed | null = null;
  #nextId = 0;
  #lingerTimer: NodeJS.Timeout | undefined;

  constructor(receiver: Receiver, log: Log) {
    this.receiver = receiver;
    this.#log = log;
  }

  /** What the receiver hears, or will once its samples come. Throws if that is not known. */
  band(): { band: Band; isFixed: boolean } {
    const { name, state, reason, source, settings } = this.receiver.status();
    const { centerHz, sampleRateHz, sweep } = settings;
    if (state === 'ended' || centerHz === undefined || sampleRateHz === undefined) {
      throw new SdrmonError('not-running', `${name} delivers no samples. ${reason ?? 'Try again once it runs.'}`);
    }
    return { band: { centerHz, sampleRateHz, sweep }, isFixed: !source.adjustable.includes('centerHz') };
  }

  /** Rejects with what `open` would throw, and otherwise makes ready for it. */
  async prepare(spec: ProbeSpec): Promise<void> {
    this.#check(spec);
    this.#feed ??= this.#startFeed();
    if (this.#running.size === 0) this.#linger();
    await this.#feed.started;
    this.#check(spec);
  }

  #check(spec: ProbeSpec): void {
    const { band, isFixed } = this.band();
    const obstacle = obstacleTo(rangeOf(spec), band, isFixed);
    if (obstacle) throw obstacle;
    if (this.#running.size >= MAX_PROBES) {
      const cause = `${this.receiver.name} already runs ${MAX_PROBES} zooms and listeners, which is the limit.`;
      throw new SdrmonError('too-many-listeners', `${cause} Close one of them.`);
    }
    if (this.receiver.counters().ringFill > MOST_BACKLOG_TO_START) throw overload();
  }

  /** Starts with the next samples. Returns the function that ends it. */
  open(spec: ProbeSpec, client: ProbeClient): () => void {
    this.#check(spec);
    const id = this.#nextId++;
    if (this.#running.size === 0) this.receiver.on('status', this.#onStatus);
    this.#running.set(id, { spec, client });
    clearTimeout(this.#lingerTimer);
    (this.#feed ??= this.#startFeed()).resume();
    return () => this.#remove(id);
  }

  async close(): Promise<void> {
    this.#endAll(new SdrmonError('stopping', 'The daemon is stopping. Try again once it is back.'));
    await this.#closeFeed();
  }

  #startFeed(): ProbeFeed {
    const listener: FeedListener = {
      probesFor: (plan) => this.#probesFor(plan),
      replied: (reply, plan) => this.#deliver(reply, plan),
      overloaded: (shed) => {
        const ids = [...this.#running.keys()].slice(shed === 'all' ? 0 : -1);
        const fields = { receiver: this.receiver.name, count: ids.length };
        if (ids.length > 0) this.#log.warn(fields, 'dropped zooms or listeners, to keep up with the samples');
        for (const id of ids) this.#end(id, overload());
      },
      failed: (err) => {
        if (this.#feed !== feed) return;
        this.#log.error({ receiver: this.receiver.name, err }, 'Zoom and audio failed. Monitoring goes on.');
        this.#endAll(new SdrmonError('internal', "Zoom and audio failed. Try again. The daemon's log has the cause."));
        void this.#closeFeed();
      },
    };
    const feed = new ProbeFeed(this.receiver, listener);
    return feed;
  }

  async #closeFeed(): Promise<void> {
    const feed = this.#feed;
    this.#feed = null;
    clearTimeout(this.#lingerTimer);
    await feed?.close();
  }

  /** Samples from just before a retune may still be on their way, and lack a range that the new band has. */
  #probesFor({ tuning }: Plan): ProbeJob['probes'] {
    const inDbfs = this.receiver.latest()?.window.measurement;
    return [...this.#running]
      .filter(([, { spec }]) => !obstacleTo(rangeOf(spec), tuning, true))
      .map(([id, { spec }]) => {
        const floorDb = inDbfs && spec.kind === 'audio' ? floorDbNear(rangeOf(spec), inDbfs) : null;
        return { id, spec, floorDb };
      });
  }

  #deliver(reply: ProbeReply, { tuning }: Plan): void {
    const { calibration } = this.receiver;
    for (const [id, output] of reply) {
      if (calibration && output.type === 'frame') output.frame = calibration.frame(output.frame, tuning);
      if (calibration && output.type === 'zoom') output.zoom = calibration.zoom(output.zoom, tuning);
      this.#running.get(id)?.client.output(output);
    }
  }

  /** A probe follows a retune that keeps it in the band, and waits for a radio that is down. */
  readonly #onStatus = (): void => {
    const { name, state, settings } = this.receiver.status();
    if (state === 'ended') this.#endAll(new SdrmonError('not-running', `${name} has no more samples. Start it again.`));
    if (state === 'ended' || settings.centerHz === undefined || settings.sampleRateHz === undefined) return;
    const { band, isFixed } = this.band();
    for (const [id, { spec }] of this.#running) {
      const obstacle = obstacleTo(rangeOf(spec), band, isFixed);
      if (obstacle) this.#end(id, obstacle);
    }
  };

  #endAll(reason: SdrmonError): void {
    for (const id of this.#running.keys()) this.#end(id, reason);
  }

  #end(id: number, reason: SdrmonError): void {
    const probe = this.#running.get(id);
    this.#remove(id);
    probe?.client.ended(reason);
  }

  #remove(id: number): void {
    if (!this.#running.delete(id) || this.#running.size > 0) return;
    this.receiver.off('status', this.#onStatus);
    this.#feed?.pause();
    this.#linger();
  }

  #linger(): void {
    clearTimeout(this.#lingerTimer);
    this.#lingerTimer = setTimeout(() => void this.#closeFeed(), LINGER_MS).unref();
  }
}

function overload(): SdrmonError {
  const remedy = 'Close other zooms and listeners, or lower the sample rate.';
  return new SdrmonError('overloaded', `The machine cannot keep up, and monitoring comes first. ${remedy}`);
}
