import type { Writable } from 'node:stream';
import { SAMPLE_FORMATS } from '../../core/model/sample-format.ts';
import type { Hop } from '../../core/plan/cell.ts';
import type { LiveSink } from '../radio/radio.ts';
import type { Capture } from '../source.ts';
import { encodePacket, type Report } from './wire.ts';

/** Most of a second from a HackRF at full rate. */
const MAX_BACKLOG_BYTES = 32 * 2 ** 20;

/** Sends samples to the daemon. While the daemon does not read, they are dropped and counted, in bounded memory. */
export class SocketSink implements LiveSink {
  readonly #socket: Writable;
  readonly #maxBacklogBytes: number;
  #droppedSamples = 0;
  #bytesPerSample = 2;

  constructor(socket: Writable, maxBacklogBytes = MAX_BACKLOG_BYTES) {
    this.#socket = socket;
    this.#maxBacklogBytes = maxBacklogBytes;
  }

  send(report: Report, bytes?: Uint8Array): void {
    if (!this.#socket.writable) return;
    if (this.#droppedSamples > 0) {
      this.#socket.write(encodePacket({ type: 'skip', sampleCount: this.#droppedSamples, certainty: 'counted' }));
      this.#droppedSamples = 0;
    }
    this.#socket.write(encodePacket(report, bytes));
  }

  begin(capture: Capture): void {
    this.send({ type: 'begin', capture });
    this.#bytesPerSample = SAMPLE_FORMATS[capture.format].bytesPerSample;
  }

  offer(bytes: Uint8Array): void {
    this.#sendOrDrop({ type: 'samples' }, bytes);
  }

  offerHop(hop: Hop, bytes: Uint8Array): void {
    this.#sendOrDrop({ type: 'hop', hop }, bytes);
  }

  skip(sampleCount: number, certainty?: 'counted' | 'inferred'): void {
    this.send({ type: 'skip', sampleCount, certainty });
  }

  #sendOrDrop(report: Report, bytes: Uint8Array): void {
    if (this.#socket.writableLength < this.#maxBacklogBytes) this.send(report, bytes);
    else this.#droppedSamples += bytes.length / this.#bytesPerSample;
  }
}
