import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf } from '../../core/errors.ts';
import type { WebhookSettings } from '../config/webhook-settings.ts';
import type { Log } from '../logging/log.ts';
import { VERSION } from '../version.ts';
import type { Notice } from './notices.ts';

const DEFAULT_PACE = {
  timeoutMs: 10_000,
  firstRetryMs: 2000,
  lastRetryMs: 300_000,
  /** Slack takes one message a second. */
  spacingMs: 1000,
  /** After a burst of this many, one goes out in each `refillMs`. */
  burst: 10,
  refillMs: 30_000,
  mostQueued: 100,
};

type Pace = typeof DEFAULT_PACE;
type Outcome = 'sent' | 'refused' | { retryAfterMs: number };

/** Posts notices one at a time, in order. Nothing waits for it, however the other end behaves. */
export class Webhook {
  readonly #settings: WebhookSettings;
  readonly #log: Log;
  readonly #pace: Pace;
  readonly #closing = new AbortController();
  /** The first is on its way. */
  readonly #queue: Notice[] = [];
  #dropped = 0;
  #failure: string | null = null;
  /** When the allowance of a whole burst will be back. */
  #refilledMs = 0;
  #sentMs = -Infinity;

  constructor(settings: WebhookSettings, log: Log, pace: Partial<Pace> = {}) {
    this.#settings = settings;
    this.#log = log;
    this.#pace = { ...DEFAULT_PACE, ...pace };
  }

  send(notice: Notice): void {
    if (this.#closing.signal.aborted) return;
    const queue = this.#queue;
    if (queue.push(notice) === 1) void this.#run().catch(() => null);
    if (queue.length <= this.#pace.mostQueued) return;
    // A flood of emitters must not push out word of a receiver.
    queue.splice(
      Math.max(
        1,
        queue.findIndex(({ type }, k) => k > 0 && type === 'new-emitter'),
      ),
      1,
    );
    this.#dropped++;
  }

  /** What is still queued is lost. */
  close(): void {
    this.#closing.abort();
    if (this.#queue.length > 0) this.#log.warn({ notices: this.#queue.length }, 'notices were not sent to the webhook');
  }

  /** Rejects only when it is closed. */
  async #run(): Promise<void> {
    const { firstRetryMs, lastRetryMs, spacingMs, burst, refillMs } = this.#pace;
    const { signal } = this.#closing;
    for (let retryMs = firstRetryMs; this.#queue.length > 0;) {
      const dueMs = Math.max(this.#sentMs + spacingMs, this.#refilledMs - (burst - 1) * refillMs);
      await sleep(Math.max(0, dueMs - performance.now()), null, { signal });
      const dropped = this.#dropped;
      const outcome = await this.#post(this.#queue[0], dropped);
      this.#sentMs = performance.now();
      if (typeof outcome === 'object') {
        await sleep(Math.min(lastRetryMs, Math.max(retryMs, outcome.retryAfterMs)), null, { signal });
        retryMs *= 2;
        continue;
      }
      this.#dropped += outcome === 'sent' ? -dropped : 1;
      this.#refilledMs = Math.max(this.#refilledMs, this.#sentMs) + refillMs;
      this.#queue.shift();
      retryMs = firstRetryMs;
    }
  }

  async #post({ text, ...notice }: Notice, dropped: number): Promise<Outcome> {
    const { topic, token } = this.#settings;
    const url = new URL(this.#settings.url);
    const message = dropped > 0 ? `${text} (${dropped} more could not be sent.)` : text;
    // Slack reads `text` as markup, in which these three could make a link or call a whole channel. ntfy reads `message`.
    const escaped = message.replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll('>', '&gt;');
    // A controller of its own: Node 20 may collect a time-out that only a combined signal refers to.
    const request = new AbortController();
    const abort = (): void => request.abort(new Error(`no answer in ${this.#pace.timeoutMs / 1000} s`));
    const timer = setTimeout(abort, this.#pace.timeoutMs);
    this.#closing.signal.addEventListener('abort', abort);
    try {
      const basic =
        url.username && Buffer.from(decodeURIComponent(`${url.username}:${url.password}`)).toString('base64');
      const authorization = token ? `Bearer ${token}` : basic && `Basic ${basic}`;
      const { ok, status, headers, body } = await fetch(Object.assign(url, { username: '', password: '' }), {
        method: 'POST',
        headers: {
          'content-type': 'application/json',
          'user-agent': `sdrmon/${VERSION}`,
          ...(authorization && { authorization }),
        },
        body: JSON.stringify({ ...notice, text: escaped, message, topic, dropped }),
        redirect: 'manual',
        signal: request.signal,
      });
      await body?.cancel();
      this.#note(ok ? null : `it answered ${status}`);
      if (ok) return 'sent';
      const mayPass = status >= 500 || status === 408 || status === 429;
      return mayPass ? { retryAfterMs: 1000 * Number(headers.get('retry-after')) || 0 } : 'refused';
    } catch (error) {
      if (!this.#closing.signal.aborted) this.#note(messageOf((error as Error).cause ?? error));
      return { retryAfterMs: 0 };
    } finally {
      clearTimeout(timer);
      this.#closing.signal.removeEventListener('abort', abort);
    }
  }

  #note(failure: string | null): void {
    if (failure === this.#failure) return;
    this.#failure = failure;
    if (failure === null) this.#log.info({}, 'the webhook takes notices again');
    else this.#log.warn({ reason: failure }, 'the webhook did not take a notice: check webhook.url and its server');
  }
}
