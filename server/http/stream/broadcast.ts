import type { WebSocket } from '@fastify/websocket';
import type { SpectrumEvent } from '../../../core/model/event.ts';
import { encodeFrame, type Frame } from '../../../core/model/frame.ts';
import type { Measurement } from '../../../core/model/measurement.ts';
import type { ReceiverStatus } from '../../../core/model/receiver.ts';
import type { StreamMessage } from '../../../core/model/stream.ts';
import type { StreamCounters } from '../../metrics/reading.ts';
import type { Receiver } from '../../receiver/receiver.ts';
import { LIMITS } from '../limits.ts';
import { type ClientObserver, StreamClient } from './client.ts';

/** Sends what one receiver emits to its clients. Each message is encoded once for all, and not at all for none. */
export class Broadcast {
  readonly receiver: Receiver;
  readonly #clients = new Set<StreamClient>();
  readonly #totals = { skipped: { frame: 0, message: 0 }, cutOff: { backlog: 0, silent: 0 } };
  readonly #observer: ClientObserver = {
    skipped: (what) => this.#totals.skipped[what]++,
    cutOff: (reason) => this.#totals.cutOff[reason]++,
  };
  /** So that a crowd that connects at once shares one copy of the latest Measurement. */
  readonly #encodedMeasurements = new WeakMap<Measurement, Buffer>();
  #pinger: NodeJS.Timeout | undefined;

  constructor(receiver: Receiver) {
    this.receiver = receiver;
  }

  counters(): StreamCounters {
    return { clients: this.#clients.size, ...this.#totals };
  }

  /** Sends the present state, and then everything new until the socket closes. */
  add(socket: WebSocket, wantsFrames: boolean): void {
    const client = new StreamClient(socket, wantsFrames, this.#observer);
    if (this.#clients.size === 0) this.#listen();
    this.#clients.add(client);
    this.#followFrames();
    socket.once('close', () => {
      this.#clients.delete(client);
      this.#followFrames();
      if (this.#clients.size === 0) this.#stopListening();
    });

    const latest = this.receiver.latest();
    this.#send({ type: 'status', data: this.receiver.status() }, [client]);
    if (latest) this.#send({ type: 'measurement', data: latest.measurement }, [client]);
    for (const event of this.receiver.openEvents()) this.#send({ type: 'event', data: event }, [client]);
  }

  /** The receiver makes frames only while they are listened for. */
  #followFrames(): void {
    this.receiver.off('frame', this.#onFrame);
    if ([...this.#clients].some((client) => client.wantsFrames)) this.receiver.on('frame', this.#onFrame);
  }

  #listen(): void {
    this.receiver.on('measurement', this.#onMeasurement);
    this.receiver.on('status', this.#onStatus).on('event', this.#onEvent);
    this.#pinger = setInterval(() => this.#clients.forEach((client) => client.ping()), 1000 * LIMITS.pingSeconds);
  }

  #stopListening(): void {
    this.receiver.off('measurement', this.#onMeasurement);
    this.receiver.off('status', this.#onStatus).off('event', this.#onEvent);
    clearInterval(this.#pinger);
  }

  readonly #onStatus = (data: ReceiverStatus): void => this.#send({ type: 'status', data });
  readonly #onMeasurement = (data: Measurement): void => this.#send({ type: 'measurement', data });
  readonly #onEvent = (data: SpectrumEvent): void => this.#send({ type: 'event', data });

  readonly #onFrame = (frame: Frame): void => {
    let bytes: Uint8Array | undefined;
    const encode = (): Uint8Array => (bytes ??= encodeFrame(frame));
    for (const client of this.#clients) if (client.wantsFrames) client.sendFrame(encode);
  };

  #send(message: StreamMessage, clients: Iterable<StreamClient> = this.#clients): void {
    const subject = message.type === 'event' ? `event ${message.data.id}` : message.type;
    const text = this.#encode(message);
    for (const client of clients) client.sendText(subject, text);
  }

  #encode(message: StreamMessage): Buffer {
    if (message.type !== 'measurement') return Buffer.from(JSON.stringify(message));
    const text = this.#encodedMeasurements.get(message.data) ?? Buffer.from(JSON.stringify(message));
    this.#encodedMeasurements.set(message.data, text);
    return text;
  }
}
