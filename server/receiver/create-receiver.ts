import { randomBytes } from 'node:crypto';
import { EventEmitter } from 'node:events';
import { isDeepStrictEqual } from 'node:util';
import type { AnalysisListener } from '../../core/analysers/analyser.ts';
import type { Plan } from '../../core/plan/cell.ts';
import { unitOf } from '../../core/plan/plan.ts';
import { resolvingFftSize } from '../../core/plan/resolution.ts';
import type { WindowResult } from '../../core/analysers/window-result.ts';
import type { Calibration } from '../../core/calibration/calibration.ts';
import { withoutDetail } from '../../core/emitters/register/describe.ts';
import { Register, type StoredEmitters } from '../../core/emitters/register/register.ts';
import { UsageError } from '../../core/errors.ts';
import { DEFAULT_LEARN_SECONDS, type Picture } from '../../core/model/emitter.ts';
import type { SpectrumEvent } from '../../core/model/event.ts';
import type { Measurement } from '../../core/model/measurement.ts';
import type { Tuning } from '../../core/model/radio-settings.ts';
import type { MaskBasis, ReceiverSettings, ReceiverStatus, SettingsPatch } from '../../core/model/receiver.ts';
import { receiverSettingsSchema } from '../../core/model/receiver.ts';
import type { Source } from '../../drivers/source.ts';
import type { Log } from '../logging/log.ts';
import { Pipeline } from '../pipeline/pipeline.ts';
import type { WorkerPool } from '../pipeline/pool.ts';
import { splitSettings } from '../pipeline/settings.ts';
import { EventPublisher } from './event-publisher.ts';
import type { RingSpan } from '../pipeline/taps.ts';
import { type Baselines, NoiseBaseline } from './noise-baseline.ts';
import type { Receiver, ReceiverCounters, ReceiverEvents, SampleChunk, Turns } from './receiver.ts';
import { applyPatch } from './settings.ts';
import { DEFAULT_PATIENCE, type Patience, Supervisor } from './supervisor.ts';
import { channelWarnings, maskBasisOf, maskSuspension } from './warnings.ts';

interface ReceiverOptions {
  name: string;
  source: Source;
  settings: ReceiverSettings;
  /** If the mask in `settings` was learned. */
  maskLearnedWith?: MaskBasis | null;
  pool: WorkerPool;
  log: Log;
  calibration?: Calibration | null;
  learnSeconds?: number;
  stored?: StoredEmitters & { baselines: Baselines };
  patience?: Partial<Patience>;
  turns?: Turns;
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

const SETTING_KEYS = receiverSettingsSchema.keyof().options;

class LiveReceiver extends EventEmitter<ReceiverEvents> implements ManagedReceiver {
  readonly name: string;
  readonly emitters: Register;
  readonly noiseBaseline: NoiseBaseline;
  readonly calibration?: Calibration | null;
  readonly turns?: Turns;
  readonly #options: ReceiverOptions;
  readonly #patience: Patience;
  readonly #pipeline: Pipeline;
  readonly #supervisor: Supervisor;
  readonly #events: EventPublisher;
  #asked: ReceiverSettings;
  #achieved: Tuning | null = null;
  #fftSize: number;
  #condition: Pick<ReceiverStatus, 'state' | 'reason'> = { state: 'starting', reason: null };
  #latest: { measurement: Measurement; window: WindowResult; staleAtMs: number } | null = null;
  #maskLearnedWith: MaskBasis | null;
  /** Worked out at each change, since the status is read for every window and event. */
  #warnings: ReceiverStatus['warnings'] = [];
  #isStopping = false;
  #frameCount = 0;
  #countedSamples = 0;
  #updates: Promise<unknown> = Promise.resolve();

  constructor(options: ReceiverOptions) {
    super();
    const { name, source, pool, log } = options;
    const { radio, ...settings } = splitSettings(options.settings);
    source.check(radio);
    this.name = name;
    this.calibration = options.calibration;
    this.turns = options.turns;
    this.turns?.on('turn', () => this.emit('status', this.status()));
    this.#options = options;
    this.#asked = options.settings;
    this.#fftSize = options.settings.fftSize;
    this.#maskLearnedWith = options.maskLearnedWith ?? null;
    this.#patience = { ...DEFAULT_PATIENCE, ...options.patience };
    this.emitters = new Register({
      receiver: name,
      learnSeconds: options.learnSeconds ?? DEFAULT_LEARN_SECONDS,
      stored: options.stored,
      newId: () => randomBytes(6).toString('hex'),
      channels: () => this.#asked.channels,
      onListed: (entry) => this.emit('emitter', withoutDetail(this.emitters.describe(entry))),
      onLearned: () => this.emit('band-learned'),
    });
    this.noiseBaseline = new NoiseBaseline(options.stored?.baselines);
    this.#events = new EventPublisher(name, this.emitters);
    this.#pipeline = new Pipeline({
      receiver: name,
      pool,
      settings,
      isSimulated: () => source.info.simulated,
      amend: (plan) => {
        const isSuspended = maskSuspension(this.#maskLearnedWith, { ...plan.analysis, ...plan.tuning }) !== null;
        const mask = isSuspended ? [] : plan.detection.mask;
        return { ...plan, detection: { ...plan.detection, mask, reference: this.calibration?.reference } };
      },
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
    this.#isStopping = true;
    await this.#supervisor.stop();
    await this.#pipeline.close();
  }

  status(): ReceiverStatus {
    const { name, source } = this.#options;
    const settings = { ...this.#asked, ...this.#achieved, fftSize: this.#fftSize };
    const [maskLearnedWith, warnings] = [this.#maskLearnedWith, this.#warnings];
    const turn = this.turns && { turn: this.turns.turn() };
    return { name, ...this.#condition, source: source.info, settings, maskLearnedWith, warnings, ...turn };
  }

  analysed(): Promise<void> {
    return this.#pipeline.drained();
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
    return isCurrent && (this.turns || performance.now() < latest.staleAtMs) ? latest : null;
  }

  openEvents(): SpectrumEvent[] {
    return [...this.#events.open.values()];
  }

  pictureOf(eventId: string): Picture | undefined {
    return this.#events.pictures.get(eventId);
  }

  update(patch: SettingsPatch, maskLearnedWith: MaskBasis | null = null): Promise<ReceiverStatus> {
    const result = this.#updates.then(() => this.#update(patch, maskLearnedWith));
    this.#updates = result.catch(() => null);
    return result;
  }

  resetTotals(): void {
    this.noiseBaseline.reset();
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

  followRing(follower: (span: RingSpan) => void): () => void {
    return this.#pipeline.taps.follow(follower);
  }

  async #update(patch: SettingsPatch, learnedWith: MaskBasis | null): Promise<ReceiverStatus> {
    const { source } = this.#options;
    const [asked, learnedBefore] = [this.#asked, this.#maskLearnedWith];
    const next = applyPatch(asked, this.status().settings, patch, source.info);
    const changedKeys = SETTING_KEYS.filter(
      (key) => !isDeepStrictEqual(next[key], asked[key]) || (key === 'mask' && learnedWith),
    );
    const { radio: radioBefore, ...before } = splitSettings(asked);
    const { radio, ...after } = splitSettings(next);
    const mustRetune = !isDeepStrictEqual(radio, radioBefore);
    if (mustRetune) source.check(radio);
    this.#pipeline.settings = after;
    if (changedKeys.includes('mask')) this.#maskLearnedWith = learnedWith;
    try {
      if (mustRetune && !(await this.#supervisor.retune(radio))) this.#achieved = null;
      else if (!mustRetune && changedKeys.length > 0) this.#pipeline.replan();
    } catch (error) {
      [this.#pipeline.settings, this.#maskLearnedWith] = [before, learnedBefore];
      throw error;
    }
    this.#asked = next;
    if (changedKeys.length > 0) this.emit('asked', next, changedKeys);
    this.#announce();
    return this.status();
  }

  /** Until the source has opened, its tuning is not known well enough to warn of. */
  #announce(): void {
    const { analysis, detection } = splitSettings(this.#asked);
    const tuned = this.#achieved && { ...analysis, ...detection, ...this.#achieved };
    this.#fftSize = tuned ? resolvingFftSize(tuned) : analysis.fftSize;
    const achieved = tuned && { ...tuned, fftSize: this.#fftSize };
    const suspension = achieved && maskSuspension(this.#maskLearnedWith, achieved);
    const message = achieved && this.calibration?.referenceWarning(achieved);
    const unused = message ? { code: 'reference-unused', message } : [];
    const warnings = achieved ? [suspension ?? [], unused, channelWarnings(achieved)].flat() : [];
    for (const { code, message } of warnings) {
      if (!this.#warnings.some((known) => known.message === message))
        this.#options.log.warn({ receiver: this.name, code }, message);
    }
    this.#warnings = warnings;
    this.emit('status', this.status());
  }

  #enter(condition: Pick<ReceiverStatus, 'state' | 'reason'>): void {
    if (isDeepStrictEqual(condition, this.#condition)) return;
    this.#condition = condition;
    const { state, reason } = condition;
    if (state === 'ended' && !this.#isStopping) this.emitters.finish();
    const message = reason ?? `${this.#options.source.info.label} is delivering samples.`;
    this.#options.log[state === 'down' ? 'warn' : 'info']({ receiver: this.name, state }, message);
    this.emit('status', this.status());
  }

  #beginPlan(plan: Plan): AnalysisListener {
    const { tuning, analysis } = plan;
    const { calibration, log } = this.#options;
    if (!isDeepStrictEqual(tuning, this.#achieved)) {
      this.#achieved = tuning;
      this.#announce();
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
      event: (found, look) =>
        this.emit(
          'event',
          ...this.#events.publish(
            calibration?.event(found, tuning) ?? Object.assign(found, { unit: unitOf(plan) }),
            look,
          ),
        ),
      progress: (progress) => this.emitters.advance(progress),
      learned: (settings) => {
        this.update(settings, maskBasisOf({ ...analysis, ...tuning })).catch((err: unknown) =>
          log.error({ receiver: this.name, err }, 'A learned mask was refused.'),
        );
      },
    };
  }

  #publishWindow(window: WindowResult): void {
    const { tuning, analysis } = window.plan;
    const measurement = this.#options.calibration?.measurement(window.measurement, tuning) ?? window.measurement;
    const intervalMs = 1000 * Math.max(analysis.windowSeconds ?? 0, measurement.durationSeconds);
    const staleAtMs = performance.now() + 2 * intervalMs + this.#patience.stallMs;
    // The end of a turn leaves a sliver, which must not stand for the band while it waits.
    const isSliver =
      this.turns &&
      this.#latest?.window.plan === window.plan &&
      2 * measurement.durationSeconds < Math.min(analysis.windowSeconds ?? 0, this.#latest.measurement.durationSeconds);
    if (!isSliver) this.#latest = { measurement, window, staleAtMs };
    this.noiseBaseline.add(window.measurement, tuning);
    this.emit('measurement', measurement, window);
  }
}
