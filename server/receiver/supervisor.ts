import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf } from '../../core/errors.ts';
import type { RadioSettings } from '../../core/model/radio-settings.ts';
import type { ReceiverStatus } from '../../core/model/receiver.ts';
import { formatSeconds } from '../../core/units.ts';
import type { SampleSink, Source, Stream } from '../../drivers/source.ts';
import type { Pipeline } from '../pipeline/pipeline.ts';

export interface Patience {
  /** A source that delivers nothing for this long has stalled. */
  stallMs: number;
  firstRetryMs: number;
  lastRetryMs: number;
}

export const DEFAULT_PATIENCE: Patience = { stallMs: 5000, firstRetryMs: 500, lastRetryMs: 15_000 };

/** Silence is counted in timer ticks, so that a pause of this process is not blamed on the source. */
const TICKS_TO_STALL = 25;

export type SupervisedSink = SampleSink & Pick<Pipeline, 'deliveries' | 'failure' | 'end' | 'replan'>;

export interface SupervisorOptions {
  source: Source;
  pipeline: SupervisedSink;
  patience: Patience;
  /** Asked at each opening. */
  settings: () => RadioSettings;
  /** May be called again with the same state. */
  onState: (state: ReceiverStatus['state'], reason: string | null) => void;
}

/** Keeps a source open: watches the flow of samples, and reopens it with back-off when it fails or falls silent. */
export class Supervisor {
  reconnects = 0;
  readonly #options: SupervisorOptions;
  #opening: Promise<Stream> | null = null;
  /** Ends the present opening, with the reason. */
  #abandon: (reason: string) => void = () => undefined;
  #pause = new AbortController();
  #stopped = false;
  #hasRun = false;
  #loop: Promise<void> | null = null;

  constructor(options: SupervisorOptions) {
    this.#options = options;
  }

  start(): void {
    this.#loop ??= this.#keepOpen();
  }

  async stop(): Promise<void> {
    this.#stopped = true;
    this.#abandon('Stopped.');
    this.#pause.abort();
    await this.#loop;
  }

  /** False if the source is not open. It is then tried again at once, with whatever `settings` gives by then. */
  async retune(settings: RadioSettings): Promise<boolean> {
    const stream = await this.#opening?.catch(() => null);
    if (!stream) {
      setImmediate(() => this.#pause.abort());
      return false;
    }
    const abandon = this.#abandon;
    try {
      await stream.retune(settings);
      return true;
    } catch (error) {
      abandon(messageOf(error));
      throw error;
    }
  }

  async #keepOpen(): Promise<void> {
    const { source, pipeline, patience, onState } = this.#options;
    for (let retryMs = patience.firstRetryMs; ; retryMs = Math.min(2 * retryMs, patience.lastRetryMs)) {
      const openedMs = performance.now();
      const failure = await this.#runOnce();
      await pipeline.end();
      if (this.#isOver(failure)) {
        onState('ended', failure ?? `${source.info.label} has no more samples.`);
        return;
      }
      if (performance.now() - openedMs > patience.lastRetryMs) retryMs = patience.firstRetryMs;
      this.#pause = new AbortController();
      await sleep(retryMs, null, { signal: this.#pause.signal }).catch(() => null);
    }
  }

  #isOver(failure: string | null): boolean {
    return this.#stopped || failure === null || this.#options.source.info.kind === 'stdin';
  }

  /** Why the opening ended, or null at the end of the data. */
  async #runOnce(): Promise<string | null> {
    const { source, pipeline, settings, onState } = this.#options;
    if (this.#stopped) return 'Stopped.';
    const abandoned = new Promise<string>((resolve) => (this.#abandon = resolve));
    let stream: Stream | undefined;
    let watchdog: NodeJS.Timeout | undefined;
    let failure: string | null;
    try {
      const deliveries = pipeline.deliveries;
      stream = await (this.#opening = source.open(settings(), pipeline));
      watchdog = this.#watch(deliveries);
      failure = await Promise.race([stream.done.then(() => null), abandoned]);
    } catch (error) {
      failure = messageOf(error);
    }
    clearInterval(watchdog);
    this.#opening = null;
    if (!this.#isOver(failure)) onState('down', failure);
    await stream?.close();
    return failure;
  }

  #watch(deliveriesBefore: number): NodeJS.Timeout {
    const { source, pipeline, patience, onState } = this.#options;
    let deliveries = deliveriesBefore;
    let silentTicks = 0;
    let flowing = false;
    return setInterval(() => {
      silentTicks = pipeline.deliveries === deliveries ? silentTicks + 1 : 0;
      deliveries = pipeline.deliveries;
      if (silentTicks === 0 && !flowing) {
        flowing = true;
        if (this.#hasRun) this.reconnects++;
        this.#hasRun = true;
      }
      if (flowing && pipeline.failure === null) onState('running', null);
      else if (flowing)
        onState(
          'down',
          `The analysis is failing, since its thread has ended (${pipeline.failure}). Check free memory and the log.`,
        );
      if (silentTicks !== TICKS_TO_STALL) return;
      flowing = false;
      const silence = `${source.info.label} has sent no samples for ${formatSeconds(patience.stallMs / 1000)}.`;
      if (source.info.kind !== 'stdin') {
        this.#abandon(`${silence} Reopening it; check its cable and power.`);
        return;
      }
      // A pipe cannot be reopened, but its writer may yet go on.
      pipeline.replan();
      onState('down', `${silence} Check the program that writes to it.`);
    }, patience.stallMs / TICKS_TO_STALL);
  }
}
