import type { AnalysisContext, Loss } from '../../core/analysers/analyser.ts';
import type { Look } from '../../core/emitters/observation.ts';
import { messageOf } from '../../core/errors.ts';
import type { DetectedEvent } from '../../core/model/event.ts';
import type { LoggedPass } from '../../core/plan/logged-pass.ts';
import { unpackWindow } from './packed-window.ts';
import type { AnalysisThread, PoolSession, WorkerPool } from './pool.ts';
import type { AnalyserCall, AnalysisReply, AnalysisStep, Task } from './protocol.ts';
import type { Ring } from './ring.ts';
import type { StepQueue } from './step-queue.ts';

/** Every sample that a source delivered or reported lost ends up in `samples` or in `droppedSamples`. */
export interface SampleTotals {
  /** Analysed. If the analysis thread dies, those of its open window move to `droppedSamples`. */
  samples: number;
  droppedSamples: number;
  /** The part of `droppedSamples` that was inferred from the clock, not counted. */
  inferredDroppedSamples: number;
  clippedSamples: number;
}

/** What all the plans of one pipeline have in common. */
export interface Machinery {
  thread: AnalysisThread;
  pool: WorkerPool;
  queue: StepQueue;
  totals: SampleTotals;
  jobSamples: number;
  onFault: (error: unknown) => void;
  /** Why the latest job failed; null if it did not. */
  failure: string | null;
  /** Lost with a thread, and yet to be reported in a Measurement. */
  orphanedSamples: number;
}

/** The main thread's hold on the analyser of one plan. It keeps the books, so that they outlive the analysis thread. */
export class RemoteAnalyser {
  readonly #context: AnalysisContext;
  readonly #machinery: Machinery;
  readonly #thread: AnalysisThread;
  readonly #session: PoolSession;
  readonly #openEvents = new Map<number, DetectedEvent>();
  /** Merged into a window that has yet to close. */
  #openSamples = 0;
  #hasFailed = false;

  constructor(context: AnalysisContext, ring: Ring, machinery: Machinery) {
    const { listener, ...plain } = context;
    this.#context = context;
    this.#machinery = machinery;
    this.#thread = machinery.thread;
    this.#session = machinery.pool.open(context.plan, ring.buffer);
    machinery.queue.push(machinery.queue.drained(), async () => {
      const sampleCount = machinery.orphanedSamples;
      await Promise.all([
        this.#send({
          type: 'open',
          context: plain,
          frameSeconds: listener.frameSeconds,
          wantsProgress: listener.progress !== undefined,
          ring: ring.buffer,
        }),
        sampleCount > 0 &&
          this.#send({ type: 'call', call: ['lose', { startIndex: -sampleCount, sampleCount, certainty: 'counted' }] }),
      ]);
      if (!this.#hasFailed) machinery.orphanedSamples -= sampleCount;
    });
  }

  get wantsFrames(): boolean {
    return this.#context.listener.frame !== undefined;
  }

  add(tasks: Task[], needsHelp: boolean, isPressed: boolean): void {
    const sampleCount = tasks.reduce((sum, { cell }) => sum + cell.sampleCount, 0);
    this.#machinery.queue.push(
      needsHelp ? this.#session.run(tasks) : null,
      (help) =>
        this.#send({ type: 'job', tasks, summaries: help?.summaries, isPressed }, sampleCount).finally(help?.release),
      tasks[0].position,
    );
  }

  addLogged(pass: LoggedPass): void {
    this.#machinery.totals.droppedSamples += pass.missingLevels;
    this.#machinery.queue.push(null, () => this.#send({ type: 'call', call: ['addLogged', pass] }, pass.levels));
  }

  /** Counted at once, because the backlog that caused the loss may take seconds to clear. */
  lose(loss: Loss): void {
    const { totals } = this.#machinery;
    totals.droppedSamples += loss.sampleCount;
    if (loss.certainty === 'inferred') totals.inferredDroppedSamples += loss.sampleCount;
    this.call('lose', loss);
  }

  /** In turn with the samples that have arrived. */
  call(...call: AnalyserCall): void {
    this.#machinery.queue.push(null, () => this.#send({ type: 'call', call }));
  }

  /** The last events may look back from `endPosition` in the ring. */
  finish(endPosition: number): void {
    this.#machinery.queue.push(null, () => this.#send({ type: 'call', call: ['finish'] }), endPosition);
    this.#session.close();
  }

  #send(step: AnalysisStep, sampleCount = 0): Promise<void> {
    return this.#thread.call({ startMs: this.#context.origin.startMs, wantsFrames: this.wantsFrames, ...step }).then(
      (reply) => this.#publish(reply, sampleCount),
      (death: unknown) => this.#writeOff(death, sampleCount),
    );
  }

  #publish({ results, clippedSamples }: AnalysisReply, sampleCount: number): void {
    const { plan, listener } = this.#context;
    const { totals } = this.#machinery;
    if (sampleCount > 0) this.#machinery.failure = null;
    totals.samples += sampleCount;
    totals.clippedSamples += clippedSamples;
    this.#openSamples += sampleCount;
    for (const [name, result, look] of results) {
      try {
        if (name === 'frame') listener.frame?.(result);
        else if (name === 'learned') listener.learned?.(result);
        else if (name === 'progress') listener.progress?.(result);
        else if (name === 'event') this.#publishEvent(result, look);
        else {
          this.#openSamples -= result.measurement.samples;
          listener.window(unpackWindow(result, plan));
        }
      } catch (error) {
        this.#machinery.onFault(error);
      }
    }
  }

  #publishEvent(event: DetectedEvent, look?: Look): void {
    if (event.open) this.#openEvents.set(event.sequence, event);
    else this.#openEvents.delete(event.sequence);
    this.#context.listener.event?.(event, look);
  }

  /** The step's samples are lost, and the open window. An open event ends where it was last reported. */
  #writeOff(death: unknown, sampleCount: number): void {
    const machinery = this.#machinery;
    machinery.totals.samples -= this.#openSamples;
    machinery.totals.droppedSamples += this.#openSamples + sampleCount;
    machinery.orphanedSamples += this.#openSamples + sampleCount;
    machinery.failure = messageOf(death);
    this.#openSamples = 0;
    if (this.#hasFailed) return;
    this.#hasFailed = true;
    machinery.onFault(death);
    for (const { tags, ...event } of this.#openEvents.values()) {
      this.#publishEvent({ ...event, open: false, tags: [...new Set([...tags, 'truncated'])] });
    }
  }
}
