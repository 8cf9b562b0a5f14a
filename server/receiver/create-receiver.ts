import { randomUUID } from 'node:crypto';
import { EventEmitter } from 'node:events';
import { isDeepStrictEqual } from 'node:util';
import type { AnalysisListener } from '../../core/analysers/analyser.ts';
import type { Plan } from '../../core/plan/cell.ts';
import type { WindowResult } from '../../core/analysers/window-result.ts';
import type { Calibration } from '../../core/calibration/calibration.ts';
import { UsageError } from '../../core/errors.ts';
import type { DetectedEvent, SpectrumEvent } from '../../core/model/event.ts';
import type { Measurement } from '../../core/model/measurement.ts';
import type { Tuning } from '../../core/model/radio-settings.ts';
import type { ReceiverSettings, ReceiverStatus, SettingsPatch } from '../../core/model/receiver.ts';
import type { Source } from '../../drivers/source.ts';
import type { Log } from '../logging/log.ts';
import { Pipeline } from '../pipeline/pipeline.ts';
import type { WorkerPool } from '../pipeline/pool.ts';
import { splitSettings } from '../pipeline/settings.ts';
import type { Receiver, ReceiverCounters, ReceiverEvents, SampleChunk } from './receiver.ts';
import { applyPatch } from './settings.ts';
import { DEFAULT_PATIENCE, type Patience, Supervisor } from './supervisor.ts';

export interface ReceiverOptions {
  name: string;
  source: Source;
  settings: ReceiverSettings;
  pool: WorkerPool;
  log: Log;
  calibration?: Calibration | null;
  patience?: Partial<Patience>;
}

export interface ManagedReceiver extends Receiver {
  /** Returns at once. The source opens in the background, and is tried again for as long as it fails. */
  start(): void;
  /** Resolves when the source is closed and the last results are out. */
  stop(): Promise<void>;
}

/** Throws a UsageError if the source cannot have these settings. */
export function createReceiver(options: ReceiverOptions): ManagedReceiver {
  return new LiveReceiver(options);
}

class LiveReceiver extends EventEmitter<ReceiverEvents> implements ManagedReceiver {
  readonly name: string;
  readonly #options: ReceiverOptions;
  readonly #patience: Patience;
  readonly #pipeline: Pipeline;
  readonly #supervisor: Supervisor;
  /** By the detector's sequence number. */
  readonly #openEvents = new Map<number, SpectrumEvent>();
  #asked: ReceiverSettings;
  #achieved: Tuning | null = null;
  #condition: Pick<ReceiverStatus, 'state' | 'reason'> = { state: 'starting', reason: null };
  #latest: { measurement: Measurement; window: WindowResult; staleAtMs: number } | null = null;
  #frameCount = 0;
  #countedSamples = 0;
  #updates: Promise<unknown> = Promise.resolve();

  constructor(options: ReceiverOptions) {
    super();
    const { name, source, pool, log } = options;
    const { radio, ...settings } = splitSettings(options.settings);
    source.check(radio);
    this.name = name;
    this.#options = options;
    this.#asked = options.settings;
    this.#patience = { ...DEFAULT_PATIENCE, ...options.patience };
    this.#pipeline = new Pipeline({
      receiver: name,
      pool,
      settings,
      isSimulated: () => source.info.simulated,
      listenerFor: (plan) => this.#beginPlan(plan),
      onFault: (err) => log.error({ receiver: name, err }, 'Part of the analysis failed. Monitoring goes on.'),
    });
    this.#supervisor = new Supervisor({
      source,
      pipeline: this.#pipeline,
      patience: this.#patience,
      settings: () => splitSettings(this.#asked).radio,
      onState: (state, reason) => this.#enter({ state, reason }),
    });
  }

  start(): void {
    this.#supervisor.start();
  }

  async stop(): Promise<void> {
    await this.#supervisor.stop();
    await this.#pipeline.close();
  }

  status(): ReceiverStatus {
    const { name, source } = this.#options;
    return { name, ...this.#condition, source: source.info, settings: { ...this.#asked, ...this.#achieved } };
  }

  counters(): ReceiverCounters {
    const { totals, backlog, restarts: analysisRestarts } = this.#pipeline;
    // A counter must never fall. After samples are written off, it stands still until others have made up for them.
    const samples = (this.#countedSamples = Math.max(this.#countedSamples, totals.samples));
    return { ...totals, ...backlog, samples, analysisRestarts, reconnects: this.#supervisor.reconnects };
  }

  latest(): { measurement: Measurement; window: WindowResult } | null {
    const latest = this.#latest;
    const isCurrent = this.#condition.state === 'running' && latest?.window.plan === this.#pipeline.plan;
    return isCurrent && performance.now() < latest.staleAtMs ? latest : null;
  }

  openEvents(): SpectrumEvent[] {
    return [...this.#openEvents.values()];
  }

  update(patch: SettingsPatch): Promise<ReceiverStatus> {
    const result = this.#updates.then(() => this.#update(patch));
    this.#updates = result.catch(() => null);
    return result;
  }

  resetTotals(): void {
    this.#pipeline.call('resetTotals');
  }

  learnMask(seconds: number): void {
    if (!this.#pipeline.plan) {
      throw new UsageError(
        'not-running',
        `Receiver ${this.name} has no samples to learn from. Try again once it runs.`,
      );
    }
    this.#pipeline.call('learnMask', seconds);
  }

  tap(offsetSeconds: number | 'now', listener: (chunk: SampleChunk) => void): () => void {
    return this.#pipeline.taps.open(offsetSeconds, listener);
  }

  async #update(patch: SettingsPatch): Promise<ReceiverStatus> {
    const { source } = this.#options;
    const next = applyPatch(this.#asked, this.status().settings, patch, source.info);
    const { radio: radioBefore, ...before } = splitSettings(this.#asked);
    const { radio, ...after } = splitSettings(next);
    const mustRetune = !isDeepStrictEqual(radio, radioBefore);
    if (mustRetune) source.check(radio);
    this.#pipeline.settings = after;
    try {
      if (mustRetune && !(await this.#supervisor.retune(radio))) this.#achieved = null;
      else if (!mustRetune && !isDeepStrictEqual(after, before)) this.#pipeline.replan();
    } catch (error) {
      this.#pipeline.settings = before;
      throw error;
    }
    this.#asked = next;
    this.emit('status', this.status());
    return this.status();
  }

  #enter(condition: Pick<ReceiverStatus, 'state' | 'reason'>): void {
    if (isDeepStrictEqual(condition, this.#condition)) return;
    this.#condition = condition;
    const { state, reason } = condition;
    const message = reason ?? `${this.#options.source.info.label} is delivering samples.`;
    this.#options.log[state === 'down' ? 'warn' : 'info']({ receiver: this.name, state }, message);
    this.emit('status', this.status());
  }

  #beginPlan({ tuning }: Plan): AnalysisListener {
    const { calibration, log } = this.#options;
    if (!isDeepStrictEqual(tuning, this.#achieved)) {
      this.#achieved = tuning;
      this.emit('status', this.status());
    }
    const isWatched = (): boolean => this.listenerCount('frame') > 0;
    const publishFrame: AnalysisListener['frame'] = (unnumbered) => {
      const frame = { ...unnumbered, sequence: this.#frameCount++ };
      this.emit('frame', calibration?.frame(frame, tuning) ?? frame);
    };
    return {
      window: (window) => this.#publishWindow(window),
      get frame() {
        return isWatched() ? publishFrame : undefined;
      },
      event: (event) => this.#publishEvent(event, tuning),
      learned: (settings) => {
        this.update(settings).catch((err: unknown) =>
          log.error({ receiver: this.name, err }, 'A learned mask was refused.'),
        );
      },
    };
  }

  #publishWindow(window: WindowResult): void {
    const { tuning, analysis } = window.plan;
    const measurement = this.#options.calibration?.measurement(window.measurement, tuning) ?? window.measurement;
    const intervalMs = 1000 * Math.max(analysis.windowSeconds ?? 0, measurement.durationSeconds);
    this.#latest = { measurement, window, staleAtMs: performance.now() + 2 * intervalMs + this.#patience.stallMs };
    this.emit('measurement', measurement, window);
  }

  #publishEvent({ sequence, ...detected }: DetectedEvent, tuning: Tuning): void {
    const id = this.#openEvents.get(sequence)?.id;
    const inDbfs: SpectrumEvent = { id: id ?? randomUUID(), receiver: this.name, unit: 'dBFS', ...detected };
    const event = this.#options.calibration?.event(inDbfs, tuning) ?? inDbfs;
    if (event.open) this.#openEvents.set(sequence, event);
    else this.#openEvents.delete(sequence);
    this.emit('event', event, id === undefined);
  }
}
