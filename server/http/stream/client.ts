import type { WebSocket } from '@fastify/websocket';
import { LIMITS } from '../limits.ts';

type Skipped = 'frame' | 'message';

export interface ClientObserver {
  skipped(what: Skipped): void;
  cutOff(reason: 'backlog' | 'silent'): void;
}

/**
 * One reader of a stream. However slowly it reads, it holds a bounded backlog and never makes the sender wait.
 * It is given bytes that all clients share, and copies none.
 */
export class StreamClient {
  readonly wantsFrames: boolean;
  readonly #socket: WebSocket;
  readonly #observer: ClientObserver;
  /** Text that waits for the backlog to clear, by its subject, oldest first. */
  readonly #held = new Map<string, Buffer>();
  #unansweredPings = 0;

  constructor(socket: WebSocket, wantsFrames: boolean, observer: ClientObserver) {
    this.#socket = socket;
    this.wantsFrames = wantsFrames;
    this.#observer = observer;
    socket.on('pong', () => (this.#unansweredPings = 0));
    // Answered here and not by ws, which would queue pongs without end for a client that pings and never reads.
    socket.on('ping', (data) => {
      if (this.#hasRoom()) socket.pong(data, false, this.#flush);
    });
  }

  /** `encode` is called only if the frame is sent. */
  sendFrame(encode: () => Uint8Array): void {
    if (this.#hasRoom() && this.#held.size === 0) this.#socket.send(encode(), { binary: true }, this.#flush);
    else this.#observer.skipped('frame');
  }

  /** If the client is behind, the text replaces any unsent one on the same subject. */
  sendText(subject: string, text: Buffer): void {
    if (this.#socket.readyState !== this.#socket.OPEN) return;
    if (this.#held.delete(subject)) this.#observer.skipped('message');
    this.#held.set(subject, text);
    this.#flush();
    if (this.#held.size > LIMITS.heldMessages) this.#cutOff('backlog');
  }

  /** Call it at a steady pace. It ends a connection whose other side has gone, or has stopped reading. */
  ping(): void {
    if (this.#unansweredPings++ >= LIMITS.unansweredPings) this.#cutOff('silent');
    else this.#socket.ping();
  }

  #hasRoom(): boolean {
    return this.#socket.readyState === this.#socket.OPEN && this.#socket.bufferedAmount < LIMITS.backlogBytes;
  }

  readonly #flush = (): void => {
    for (const [subject, text] of this.#held) {
      if (!this.#hasRoom()) return;
      this.#held.delete(subject);
      this.#socket.send(text, { binary: false }, this.#flush);
    }
  };

  #cutOff(reason: 'backlog' | 'silent'): void {
    this.#held.clear();
    this.#observer.cutOff(reason);
    this.#socket.terminate();
  }
}
