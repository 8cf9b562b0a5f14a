import { messageOf, SdrmonError, UsageError } from '../../core/errors.ts';
import type { HistoryStatus } from '../../core/model/history.ts';
import { Thread } from '../thread.ts';
import type { Calls, Reply, Request } from './protocol.ts';

/** Left alone, V8 lets a thread's heap grow far beyond what it needs before it collects. */
const RESOURCE_LIMITS = { maxYoungGenerationSizeMb: 4, maxOldGenerationSizeMb: 128 };

/** Calls into the thread that owns the database. */
export class StoreThread {
  readonly #thread = new Thread<Request, Reply>('history/worker', RESOURCE_LIMITS);
  readonly #onStatus: (status: HistoryStatus) => void;
  #isStopping = false;

  constructor(onStatus: (status: HistoryStatus) => void, onDeath: (death: SdrmonError) => void) {
    this.#onStatus = onStatus;
    this.#thread.worker.on('exit', () => this.#isStopping || onDeath(deathOf(this.#thread.death)));
  }

  get isDead(): boolean {
    return this.#thread.death !== null;
  }

  get waitingCalls(): number {
    return this.#thread.waitingCalls;
  }

  async call<Name extends keyof Calls>(
    name: Name,
    argument: Request<Name>['argument'],
  ): Promise<ReturnType<Calls[Name]>> {
    const { status, result, failure } = await this.#thread.call({ name, argument }).catch((cause: unknown) => {
      throw deathOf(cause);
    });
    if (status) this.#onStatus(status);
    if (failure) throw toError(failure);
    return result as ReturnType<Calls[Name]>;
  }

  async stop(): Promise<void> {
    this.#isStopping = true;
    await this.#thread.stop();
  }
}

function deathOf(cause: unknown): SdrmonError {
  const message = `History's thread has ended (${messageOf(cause)}). Monitoring goes on, and it is started again by itself.`;
  return new SdrmonError('history-unavailable', message);
}

function toError({ kind, code, message }: NonNullable<Reply['failure']>): Error {
  if (kind === 'fault') return new Error(message);
  return kind === 'usage' ? new UsageError(code, message) : new SdrmonError(code, message);
}
