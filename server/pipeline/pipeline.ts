import type { Analyser, AnalysisListener, Loss } from '../../core/analysers/analyser.ts';
import type { Hop, Plan, TimeOrigin } from '../../core/plan/cell.ts';
import { maxCellSamples } from '../../core/plan/cell-grid.ts';
import { LookBack } from '../../core/plan/look-back.ts';
import { makePlan } from '../../core/plan/plan.ts';
import type { AnalysisSettings } from '../../core/model/analysis-settings.ts';
import type { DetectionSettings } from '../../core/model/detection-settings.ts';
import { SAMPLE_FORMATS } from '../../core/model/sample-format.ts';
import type { Capture, SampleSink } from '../../drivers/source.ts';
import { Epoch, type Machinery, type SampleTotals } from './epoch.ts';
import { LiveOrigin } from './live-origin.ts';
import { MergeQueue } from './merge-queue.ts';
import type { WorkerPool } from './pool.ts';
import { Ring } from './ring.ts';
import { SampleAligner } from './sample-aligner.ts';
import { Taps } from './taps.ts';

export interface PipelineSettings {
  analysis: AnalysisSettings;
  detection: DetectionSettings;
}

export interface PipelineOptions {
  receiver: string;
  pool: WorkerPool;
  settings: PipelineSettings;
  isSimulated: () => boolean;
  /** Called as each plan begins. Results of the plan before may still be on their way. */
  listenerFor: (plan: Plan) => AnalysisListener;
  /** A fault of ours, such as a job that killed two workers. Samples that it cost are counted as dropped. */
  onFault: (error: unknown) => void;
  /** Neither changes a result. The ring is never smaller than the plan needs. */
  ringBytes?: number;
  jobSamples?: number;
}

const MIB = 2 ** 20;
/** A live ring rides out stalls, and is the pre-roll of recordings. */
const LIVE_RING = { seconds: 4, maxBytes: 32 * MIB };
const MIN_RING_BYTES = 16 * MIB;

/** The way from a source to results: into the ring, through the pool, and merged in order. */
export class Pipeline implements SampleSink {
  readonly totals: SampleTotals = { samples: 0, droppedSamples: 0, inferredDroppedSamples: 0, clippedSamples: 0 };
  readonly taps = new Taps();
  /** Counts the source's deliveries, so that a watchdog can see them stop. */
  deliveries = 0;
  /** They apply from the next `begin` or `replan`. */
  settings: PipelineSettings;
  readonly #options: PipelineOptions;
  readonly #machinery: Machinery;
  #ring: Ring | null = null;
  #epoch: Epoch | null = null;
  #aligner = new SampleAligner(1);
  #loopSamples: number | undefined;
  #overrun = false;
  #endOffsetSeconds = 0;
  #firstLiveMs: number | null = null;

  constructor(options: PipelineOptions) {
    const { pool, onFault, jobSamples = 2 ** 19 } = options;
    this.#options = options;
    this.settings = options.settings;
    this.#machinery = { pool, queue: new MergeQueue(onFault), totals: this.totals, jobSamples, onFault, failure: null };
  }

  /** Null before `begin` and after `end`. */
  get plan(): Plan | null {
    return this.#epoch?.plan ?? null;
  }

  /** Why the workers failed at the latest samples; null if they did not. */
  get failure(): string | null {
    return this.#machinery.failure;
  }

  /** What waits for a worker or is with one. */
  backlog(): { ringFill: number; lagSeconds: number } {
    if (!this.#epoch) return { ringFill: 0, lagSeconds: 0 };
    const { ring, plan, bytesPerSample } = this.#epoch;
    const bytes = Math.max(0, ring.head - this.#machinery.queue.pinnedPosition);
    return { ringFill: bytes / ring.capacityBytes, lagSeconds: bytes / bytesPerSample / plan.tuning.sampleRateHz };
  }

  begin(capture: Capture): void {
    this.#aligner = new SampleAligner(SAMPLE_FORMATS[capture.format].bytesPerSample);
    this.#loopSamples = capture.loopSamples;
    this.#startEpoch(capture);
  }

  /** Applies `settings` to the samples from here on. */
  replan(): void {
    if (!this.#epoch) return;
    const { plan, origin, index } = this.#epoch;
    const laterMs = origin.startMs === null ? null : origin.startMs + (1000 * index) / plan.tuning.sampleRateHz;
    this.#startEpoch({ ...plan, startMs: origin instanceof LiveOrigin ? 'live' : laterMs });
  }

  offer(bytes: Uint8Array): void {
    const epoch = this.#deliveryTo();
    if (!epoch) return;
    const fits = this.#admits(epoch, bytes.length + epoch.bytesPerSample);
    for (const piece of this.#aligner.align(bytes)) {
      if (fits) this.#append(epoch, piece);
      else epoch.skip(piece.length / epoch.bytesPerSample, 'counted');
    }
    followWallClock(epoch, epoch.index / epoch.plan.tuning.sampleRateHz);
  }

  offerHop(hop: Hop, bytes: Uint8Array): void {
    const epoch = this.#deliveryTo();
    if (!epoch) return;
    const sampleCount = Math.floor(bytes.length / epoch.bytesPerSample);
    if (this.#admits(epoch, bytes.length)) epoch.appendHop(hop, bytes.subarray(0, sampleCount * epoch.bytesPerSample));
    else epoch.skip(sampleCount, 'counted');
    followWallClock(epoch, hop.elapsedSeconds + sampleCount / epoch.plan.tuning.sampleRateHz);
  }

  async write(bytes: Uint8Array): Promise<void> {
    for (let rest of this.#aligner.align(bytes)) {
      for (let epoch; rest.length > 0 && (epoch = this.#deliveryTo());) {
        const { freeBytes, bytesPerSample } = epoch;
        const piece = rest.subarray(0, freeBytes - (freeBytes % bytesPerSample));
        if (piece.length > 0) this.#append(epoch, piece);
        else await this.#machinery.queue.progress();
        rest = rest.subarray(piece.length);
        followWallClock(epoch, epoch.index / epoch.plan.tuning.sampleRateHz);
      }
    }
  }

  skip(sampleCount: number, certainty: Loss['certainty'] = 'counted'): void {
    this.#aligner.reset();
    this.#epoch?.skip(Math.round(sampleCount), certainty);
  }

  /** Acts on the present plan's analyser, in turn with the samples that have arrived. */
  inTurn(action: (analyser: Analyser) => void): void {
    const analyser = this.#epoch?.analyser;
    if (analyser) this.#machinery.queue.push(() => action(analyser));
  }

  /** Closes the open window, and resolves when every result is out. A later `begin` starts it again. */
  end(): Promise<void> {
    this.#endEpoch();
    return new Promise((resolve) => this.#machinery.queue.push(resolve));
  }

  #deliveryTo(): Epoch | null {
    this.deliveries++;
    return this.#epoch;
  }

  /** After an overrun it waits for half the ring, so that the loss is one gap and not a thousand. */
  #admits({ freeBytes, ring }: Epoch, byteCount: number): boolean {
    this.#overrun = freeBytes < Math.max(byteCount, this.#overrun ? ring.capacityBytes / 2 : 0);
    return !this.#overrun;
  }

  #append(epoch: Epoch, samples: Uint8Array): void {
    this.taps.note(epoch, samples);
    epoch.append(samples);
  }

  #startEpoch({ format, tuning, startMs }: Capture): void {
    this.#endEpoch();
    const { receiver, isSimulated, listenerFor } = this.#options;
    const plan = makePlan(format, tuning, this.settings.analysis, this.settings.detection);
    const ringBytes = ringBytesFor(plan, startMs === 'live', this.#options.ringBytes);
    if (!this.#ring || this.#ring.capacityBytes < ringBytes) {
      this.#ring = new Ring(new SharedArrayBuffer(ringBytes), this.#ring?.head);
    }
    const origin = this.#nextOrigin(startMs);
    const context = {
      receiver,
      simulated: isSimulated(),
      loopSamples: this.#loopSamples,
      plan,
      origin,
      listener: listenerFor(plan),
    };
    this.#epoch = new Epoch(context, this.#ring, this.#machinery);
  }

  #nextOrigin(startMs: Capture['startMs']): TimeOrigin {
    if (startMs !== 'live') return { offsetSeconds: this.#endOffsetSeconds, startMs };
    const nowMs = performance.now();
    this.#firstLiveMs ??= nowMs;
    return new LiveOrigin(Math.max(this.#endOffsetSeconds, (nowMs - this.#firstLiveMs) / 1000));
  }

  #endEpoch(): void {
    const epoch = this.#epoch;
    if (!epoch) return;
    this.#epoch = null;
    this.#endOffsetSeconds = epoch.origin.offsetSeconds + epoch.index / epoch.plan.tuning.sampleRateHz;
    epoch.end();
  }
}

function followWallClock({ origin }: Epoch, elapsedSeconds: number): void {
  if (origin instanceof LiveOrigin) origin.observe(elapsedSeconds);
}

function ringBytesFor(plan: Plan, isLive: boolean, askedBytes?: number): number {
  const { bytesPerSample } = SAMPLE_FORMATS[plan.format];
  const neededBytes = 3 * (new LookBack(plan).maxSamples + maxCellSamples(plan)) * bytesPerSample;
  const liveBytes = Math.min(LIVE_RING.maxBytes, LIVE_RING.seconds * plan.tuning.sampleRateHz * bytesPerSample);
  return Math.ceil(Math.max(neededBytes, askedBytes ?? Math.max(MIN_RING_BYTES, isLive ? liveBytes : 0)));
}
