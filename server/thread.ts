import { type ResourceLimits, Worker } from 'node:worker_threads';
import { builtPath } from '../drivers/paths.ts';

/** A thread that keeps dying is started no more often than this. */
const RESTART_MS = 2000;
/** Our garbage is small and steady, and a small young generation returns its memory promptly. */
const SMALL_HEAP = { maxYoungGenerationSizeMb: 2 };

/** A worker thread that answers each request with one reply, in order. While idle, it does not keep the process alive. */
export class Thread<Request, Reply> {
  readonly worker: Worker;
  /** Why it has ended; null while it runs. */
  death: Error | null = null;
  readonly #waiting: { resolve(reply: Reply): void; reject(death: Error): void }[] = [];
  readonly #startMs = performance.now();

  constructor(entry: string, resourceLimits: ResourceLimits = SMALL_HEAP) {
    let cause = new Error('it was stopped');
    this.worker = new Worker(builtPath(`server/${entry}.js`), { execArgv: [], resourceLimits })
      .on('message', (reply: Reply) => {
        this.#waiting.shift()?.resolve(reply);
        if (this.#waiting.length === 0) this.worker.unref();
      })
      .on('error', (error) => (cause = error))
      .on('exit', () => {
        this.death = cause;
        for (const caller of this.#waiting.splice(0)) caller.reject(cause);
      });
    this.worker.unref();
  }

  get waitingCalls(): number {
    return this.#waiting.length;
  }

  get isDueForRestart(): boolean {
    return this.death !== null && performance.now() > this.#startMs + RESTART_MS;
  }

  /** Rejects only if the thread has ended. */
  call(request: Request): Promise<Reply> {
    return new Promise((resolve, reject) => {
      if (this.death) throw this.death;
      this.worker.postMessage(request);
      this.worker.ref();
      this.#waiting.push({ resolve, reject });
    });
  }

  async stop(): Promise<void> {
    this.worker.removeAllListeners('message');
    await this.worker.terminate();
  }
}
