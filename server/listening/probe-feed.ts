import { SAMPLE_FORMATS } from '../../core/model/sample-format.ts';
import type { Plan } from '../../core/plan/cell.ts';
import type { RingSpan } from '../pipeline/taps.ts';
import type { Receiver } from '../receiver/receiver.ts';
import { Thread } from '../thread.ts';
import type { ProbeJob, ProbeReply } from './protocol.ts';

/** Samples gather for this long into one job: waking a thread costs more than a listener's work on a few of them. */
const GATHER_SECONDS = 0.05;
/** Of the ring. Samples are lost once it is full. The analysis may use more of it, since it catches up after a slow start. */
const MOST_BACKLOG = { analysis: 0.75, probes: 0.5 };

export interface FeedListener {
  /** The probes to run on samples of this plan. */
  probesFor(plan: Plan): ProbeJob['probes'];
  replied(reply: ProbeReply, plan: Plan): void;
  /** The machine cannot keep up: with the probes alone, so that one fewer may do, or even with the analysis. */
  overloaded(shed: 'newest' | 'all'): void;
  failed(error: unknown): void;
}

/**
 * Runs probes on a thread of their own, which reads the ring in place. Unlike the analysis it holds no bytes back, so
 * it can never cost a sample. If the ring has overtaken a job by the time of its reply, the reply is thrown away.
 */
export class ProbeFeed {
  /** Resolves once the thread has started. Samples that had to wait for it would put the sound behind. */
  readonly started: Promise<unknown>;
  readonly #receiver: Receiver;
  readonly #listener: FeedListener;
  readonly #thread = new Thread<ProbeJob | null, ProbeReply>('listening/probe-worker');
  #waiting: RingSpan[] = [];
  #sentPlan: Plan | null = null;
  #unfollow: (() => void) | null = null;
  #isBusy = false;
  #hasSkipped = false;

  constructor(receiver: Receiver, listener: FeedListener) {
    this.#receiver = receiver;
    this.#listener = listener;
    this.started = this.#call(null);
  }

  resume(): void {
    this.#unfollow ??= this.#receiver.followRing((span) => this.#take(span));
  }

  pause(): void {
    this.#unfollow?.();
    this.#unfollow = null;
    this.#waiting = [];
  }

  close(): Promise<void> {
    this.pause();
    return this.#thread.stop();
  }

  #take(span: RingSpan): void {
    if (this.#receiver.counters().ringFill > MOST_BACKLOG.analysis) {
      this.#listener.overloaded('all');
      return;
    }
    const oldest = this.#waiting.at(0);
    if (oldest && span.position - oldest.position > MOST_BACKLOG.probes * span.ring.capacityBytes) {
      [this.#waiting, this.#hasSkipped] = [[], true];
      this.#listener.overloaded('newest');
      return;
    }
    const last = this.#waiting.at(-1);
    if (last && !span.afterGap) last.byteCount += span.byteCount;
    else this.#waiting.push({ ...span, afterGap: span.afterGap || this.#hasSkipped });
    this.#hasSkipped = false;
    // By then the bytes are in the ring.
    queueMicrotask(() => void this.#dispatch());
  }

  async #dispatch(): Promise<void> {
    for (let span; !this.#isBusy && (span = this.#nextSpan());) {
      const { plan, ring, ...place } = span;
      const basis = plan === this.#sentPlan ? undefined : { plan, ring: ring.buffer };
      [this.#sentPlan, this.#isBusy] = [plan, true];
      const reply = await this.#call({ ...place, basis, probes: this.#listener.probesFor(plan) });
      this.#isBusy = false;
      if (ring.head - span.position > ring.capacityBytes) this.#listener.overloaded('all');
      else this.#listener.replied(reply, plan);
    }
  }

  #nextSpan(): RingSpan | undefined {
    if (this.#waiting.length !== 1) return this.#waiting.shift();
    const [{ plan, byteCount }] = this.#waiting;
    const seconds = byteCount / SAMPLE_FORMATS[plan.format].bytesPerSample / plan.tuning.sampleRateHz;
    return seconds >= GATHER_SECONDS ? this.#waiting.shift() : undefined;
  }

  #call(job: ProbeJob | null): Promise<ProbeReply> {
    return this.#thread.call(job).catch((error: unknown) => {
      this.#listener.failed(error);
      return [];
    });
  }
}
