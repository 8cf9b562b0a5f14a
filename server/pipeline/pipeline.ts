import { isDeepStrictEqual } from 'node:util';
import type { Worker } from 'node:worker_threads';
import type { AnalysisListener, Loss } from '../../core/analysers/analyser.ts';
import type { Hop, Plan, TimeOrigin } from '../../core/plan/cell.ts';
import { maxCellSamples } from '../../core/plan/cell-grid.ts';
import type { LoggedPass } from '../../core/plan/logged-pass.ts';
import { LookBack } from '../../core/plan/look-back.ts';
import { asLogPlan, makePlan } from '../../core/plan/plan.ts';
import { SAMPLE_FORMATS } from '../../core/model/sample-format.ts';
import type { Capture, SampleSink } from '../../drivers/source.ts';
import { type Backlog, Epoch } from './epoch.ts';
import { LiveOrigin } from './live-origin.ts';
import type { WorkerPool } from './pool.ts';
import type { AnalyserCall } from './protocol.ts';
import type { Machinery, SampleTotals } from './remote-analyser.ts';
import { Ring } from './ring.ts';
import type { PipelineSettings } from './settings.ts';
import { StepQueue } from './step-queue.ts';
import { Taps } from './taps.ts';

interface PipelineOptions {
  receiver: string;
  pool: WorkerPool;
  settings: PipelineSettings;
  isSimulated: () => boolean;
  /** The last word on a plan, once its tuning is known. */
  amend?: (plan: Plan) => Plan;
  /** Called as each plan begins. Results of the plan before may still be on their way. `frame` may come and go. */
  listenerFor: (plan: Plan) => AnalysisListener;
  /** A fault of ours, such as the death of the analysis thread. Samples that it cost are counted as dropped. */
  onFault: (error: unknown) => void;
  /** Neither changes a result. The ring is never smaller than the plan needs. */
  ringBytes?: number;
  jobSamples?: number;
}

const NO_BYTES = new Uint8Array();
const MIB = 2 ** 20;
/** A live ring rides out stalls, and is the pre-roll of recordings. */
const LIVE_RING = { seconds: 4, maxBytes: 32 * MIB };
const MIN_RING_BYTES = 16 * MIB;

/** The way from a source to results: into the ring, and through an analysis thread of its own. */
export class Pipeline implements SampleSink {
  readonly totals: SampleTotals = { samples: 0, droppedSamples: 0, inferredDroppedSamples: 0, clippedSamples: 0 };
  readonly taps = new Taps();
  /** Counts the source's deliveries, so that a watchdog can see them stop. */
  deliveries = 0;
  /** Of the analysis thread. */
  restarts = 0;
  /** They apply from the next `begin` or `replan`. */
  settings: PipelineSettings;
  readonly #options: PipelineOptions;
  readonly #machinery: Machinery;
  #ring: Ring | null = null;
  #epoch: Epoch | null = null;
  /** Bytes may split anywhere: this is the start of a sample whose end has yet to come. */
  #partial = NO_BYTES;
  #loopSamples: number | undefined;
  #isFromIntegers: boolean | undefined;
  /** A source times its hops from `begin`, and an epoch from its own start. */
  readonly #hopSeconds = { epochStart: 0, latest: 0 };
  #pausedMs: number | null = null;
  #overrun = false;
  #isClosed = false;
  #endOffsetSeconds = 0;
  #firstLiveMs: number | null = null;

  constructor(options: PipelineOptions) {
    const { pool, onFault, jobSamples = 2 ** 19 } = options;
    this.#options = options;
    this.settings = options.settings;
    const [thread, queue] = [pool.borrowAnalysisThread(), new StepQueue(onFault)];
    this.#machinery = {
      thread,
      queue,
      pool,
      totals: this.totals,
      jobSamples,
      onFault,
      failure: null,
      orphanedSamples: 0,
    };
  }

  /** Null before `begin` and after `end`. */
  get plan(): Plan | null {
    return this.#epoch?.plan ?? null;
  }

  /** Why the analysis failed at the latest samples; null if it did not. */
  get failure(): string | null {
    return this.#machinery.failure;
  }

  get worker(): Worker {
    return this.#machinery.thread.worker;
  }

  get backlog(): Backlog {
    return this.#epoch?.backlog ?? { ringFill: 0, lagSeconds: 0 };
  }

  begin(capture: Capture): void {
    this.#partial = NO_BYTES;
    this.#loopSamples = capture.loopSamples;
    this.#isFromIntegers = capture.isFromIntegers;
    const [epoch, pausedMs] = [this.#epoch, this.#pausedMs];
    this.#pausedMs = null;
    if (
      epoch &&
      pausedMs !== null &&
      isDeepStrictEqual([epoch.plan.format, epoch.plan.tuning], [capture.format, capture.tuning])
    ) {
      const awaySeconds = (performance.now() - pausedMs) / 1000;
      // The source times its hops from this `begin`.
      this.#hopSeconds.epochStart -= this.#hopSeconds.latest + awaySeconds;
      this.#hopSeconds.latest = 0;
      epoch.resume(awaySeconds);
      if (epoch.origin instanceof LiveOrigin) epoch.origin.reset();
      return;
    }
    this.#hopSeconds.latest = 0;
    this.#startEpoch(capture);
  }

  /** A `begin` with the same tuning then goes on with the same floor, totals and learning. */
  pause(): void {
    this.#pausedMs = performance.now();
    this.#epoch?.pause();
  }

  /** Applies `settings` to the samples from here on. */
  replan(): void {
    if (!this.#epoch) return;
    const { plan, origin, elapsedSeconds } = this.#epoch;
    if (this.#pausedMs !== null) this.#pausedMs = performance.now();
    const laterMs = origin.startMs === null ? null : origin.startMs + 1000 * elapsedSeconds;
    this.#startEpoch({ ...plan, startMs: origin instanceof LiveOrigin ? 'live' : laterMs });
  }

  offer(bytes: Uint8Array): void {
    const epoch = this.#deliveryTo();
    if (!epoch) return;
    const samples = this.#wholeSamples(epoch, bytes);
    if (this.#admits(epoch, samples.length)) this.#append(epoch, samples);
    else epoch.skip(samples.length / epoch.bytesPerSample, 'counted');
    followWallClock(epoch, epoch.elapsedSeconds);
  }

  offerHop(fromBegin: Hop, bytes: Uint8Array): void {
    const epoch = this.#deliveryTo();
    if (!epoch) return;
    const sampleCount = Math.floor(bytes.length / epoch.bytesPerSample);
    const hop = { ...fromBegin, elapsedSeconds: fromBegin.elapsedSeconds - this.#hopSeconds.epochStart };
    this.#hopSeconds.latest = fromBegin.elapsedSeconds;
    if (this.#admits(epoch, bytes.length)) epoch.appendHop(hop, bytes.subarray(0, sampleCount * epoch.bytesPerSample));
    else epoch.skip(sampleCount, 'counted');
    followWallClock(epoch, hop.elapsedSeconds + sampleCount / epoch.plan.tuning.sampleRateHz);
  }

  async write(bytes: Uint8Array): Promise<void> {
    let rest = this.#epoch ? this.#wholeSamples(this.#epoch, bytes) : NO_BYTES;
    for (let epoch; rest.length > 0 && (epoch = this.#deliveryTo());) {
      const { freeBytes, bytesPerSample } = epoch;
      const piece = rest.subarray(0, freeBytes - (freeBytes % bytesPerSample));
      if (piece.length > 0) this.#append(epoch, piece);
      else await epoch.progress();
      rest = rest.subarray(piece.length);
      followWallClock(epoch, epoch.elapsedSeconds);
    }
  }

  async writePass(fromBegin: LoggedPass): Promise<void> {
    const epoch = this.#deliveryTo();
    if (!epoch) return;
    epoch.appendPass({ ...fromBegin, elapsedSeconds: fromBegin.elapsedSeconds - this.#hopSeconds.epochStart });
    this.#hopSeconds.latest = fromBegin.elapsedSeconds + fromBegin.durationSeconds;
    followWallClock(epoch, epoch.elapsedSeconds);
    await this.#machinery.queue.room();
  }

  keepAlive(): void {
    this.deliveries++;
  }

  skip(sampleCount: number, certainty: Loss['certainty'] = 'counted'): void {
    this.#partial = NO_BYTES;
    // A sweep that is losing hop after hop has not stalled.
    if (this.#epoch?.plan.tuning.sweep) this.deliveries++;
    this.#epoch?.skip(Math.round(sampleCount), certainty);
  }

  /** Calls the present plan's analyser, in turn with the samples that have arrived. */
  call(...call: AnalyserCall): void {
    this.#epoch?.dispatch();
    this.#epoch?.analyser.call(...call);
  }

  /** Resolves when the samples in whole cells have been analysed. */
  drained(): Promise<void> {
    this.#epoch?.dispatch();
    return this.#machinery.queue.drained();
  }

  /** Closes the open window, and resolves when every result is out. A later `begin` starts it again. */
  end(): Promise<void> {
    this.#endEpoch();
    return this.drained();
  }

  /** Ends it for good. */
  async close(): Promise<void> {
    await this.end();
    if (!this.#isClosed) this.#options.pool.takeBack(this.#machinery.thread);
    this.#isClosed = true;
  }

  #deliveryTo(): Epoch | null {
    this.deliveries++;
    if (this.#machinery.thread.isDueForRestart) this.replan();
    return this.#epoch;
  }

  /** After an overrun it waits for half the ring, so that the loss is one gap and not a thousand. */
  #admits({ freeBytes, ring }: Epoch, byteCount: number): boolean {
    this.#overrun = freeBytes < Math.max(byteCount, this.#overrun ? ring.roomBytes / 2 : 0);
    return !this.#overrun;
  }

  #wholeSamples({ bytesPerSample }: Epoch, bytes: Uint8Array): Uint8Array {
    const joined = this.#partial.length > 0 ? Buffer.concat([this.#partial, bytes]) : bytes;
    const end = joined.length - (joined.length % bytesPerSample);
    this.#partial = end < joined.length ? Uint8Array.from(joined.subarray(end)) : NO_BYTES;
    return joined.subarray(0, end);
  }

  #append(epoch: Epoch, samples: Uint8Array): void {
    if (samples.length === 0) return;
    this.taps.note(epoch, samples);
    epoch.append(samples);
  }

  #startEpoch({ format, tuning, startMs, log }: Capture): void {
    this.#endEpoch();
    const { receiver, isSimulated, listenerFor, amend = (plan: Plan) => plan } = this.#options;
    const ofSamples = makePlan(format, tuning, this.settings.analysis, this.settings.detection);
    const plan = amend(log ? asLogPlan(ofSamples, log) : ofSamples);
    plan.isFromIntegers = this.#isFromIntegers;
    const ringBytes = ringBytesFor(plan, startMs === 'live', this.#options.ringBytes);
    const listener = listenerFor(plan);
    const keptBytes = listener.progress ? new LookBack(plan).keptSamples * SAMPLE_FORMATS[format].bytesPerSample : 0;
    if (!this.#ring || this.#ring.roomBytes < ringBytes || this.#ring.keptBytes < keptBytes) {
      this.#ring = new Ring(new SharedArrayBuffer(ringBytes + keptBytes), this.#ring?.head, keptBytes);
    }
    if (this.#machinery.thread.isDueForRestart) {
      this.#machinery.thread = this.#options.pool.borrowAnalysisThread();
      this.restarts++;
    }
    this.#hopSeconds.epochStart = this.#hopSeconds.latest;
    const origin = this.#nextOrigin(startMs);
    const context = {
      receiver,
      simulated: isSimulated(),
      loopSamples: this.#loopSamples,
      plan,
      origin,
      listener,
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
    this.#endOffsetSeconds = epoch.origin.offsetSeconds + epoch.elapsedSeconds;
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
