import type { AnalysisContext, Loss } from '../../core/analysers/analyser.ts';
import { SAMPLE_FORMATS } from '../../core/model/sample-format.ts';
import { cellFrom } from '../../core/plan/cell-grid.ts';
import type { Cell, Hop, Plan, TimeOrigin } from '../../core/plan/cell.ts';
import type { LoggedPass } from '../../core/plan/logged-pass.ts';
import { LookBack } from '../../core/plan/look-back.ts';
import { LiveOrigin } from './live-origin.ts';
import type { Task } from './protocol.ts';
import { type Machinery, RemoteAnalyser } from './remote-analyser.ts';
import type { Ring } from './ring.ts';

export interface Backlog {
  /** From 0 to 1: the share of the ring that waits for analysis. */
  ringFill: number;
  lagSeconds: number;
}

/** With more than either, the pool helps. Less is no more than a long window's closing or a garbage collection. */
const TOLERATED: Backlog = { ringFill: 1 / 8, lagSeconds: 0.25 };

/** From here on, a live source's IQ is not examined for emitters: the time is needed to lose no sample. */
const PRESSED_RING_FILL = 1 / 4;

/** While nobody watches, cells gather into jobs for this long: waking two threads costs a good part of a cell's work. */
const GATHER_MS = 200;

/** The life of one plan. It cuts the samples that reach the ring into cells, and hands them to its analyser in jobs. */
export class Epoch {
  readonly plan: Plan;
  readonly origin: Readonly<TimeOrigin>;
  readonly ring: Ring;
  readonly analyser: RemoteAnalyser;
  readonly bytesPerSample: number;
  /** Of the next sample to arrive. */
  index = 0;
  readonly #machinery: Machinery;
  readonly #lookBack: LookBack;
  #runStartIndex = 0;
  /** Samples before this one are in cells. */
  #cutIndex = 0;
  #loggedSeconds = 0;
  readonly #batch: Task[] = [];
  #batchSamples = 0;
  #gatherTimer: NodeJS.Timeout | undefined;

  constructor(context: AnalysisContext, ring: Ring, machinery: Machinery) {
    this.plan = context.plan;
    this.origin = context.origin;
    this.ring = ring;
    this.analyser = new RemoteAnalyser(context, ring, machinery);
    this.bytesPerSample = SAMPLE_FORMATS[this.plan.format].bytesPerSample;
    this.#machinery = machinery;
    this.#lookBack = new LookBack(this.plan);
  }

  /** How many bytes the ring can take without overwriting any that are still needed. */
  get freeBytes(): number {
    const neededIndex = Math.max(this.#runStartIndex, this.#cutIndex - this.#lookBack.maxSamples);
    const oldestNeeded = Math.min(
      this.#positionOf(neededIndex),
      this.#batch.at(0)?.position ?? Infinity,
      this.#machinery.queue.pinnedPosition,
    );
    return this.ring.roomBytes - (this.ring.head - oldestNeeded);
  }

  get backlog(): Backlog {
    const bytes = Math.max(0, this.ring.head - this.#machinery.queue.pinnedPosition);
    const lagSeconds = bytes / this.bytesPerSample / this.plan.tuning.sampleRateHz;
    return { ringFill: bytes / this.ring.roomBytes, lagSeconds };
  }

  /** From the origin to the end of all that has arrived. */
  get elapsedSeconds(): number {
    return this.#loggedSeconds + this.index / this.plan.tuning.sampleRateHz;
  }

  /** The next sample does not adjoin the one before it. */
  get atRunStart(): boolean {
    return this.index === this.#runStartIndex;
  }

  /** Takes whole samples that fit. */
  append(bytes: Uint8Array): void {
    this.ring.append(bytes);
    this.index += bytes.length / this.bytesPerSample;
    for (let cell; (cell = this.#nextCell()).sampleCount <= this.index - this.#cutIndex;) this.#submit(cell);
  }

  appendHop(hop: Hop, bytes: Uint8Array): void {
    const [startIndex, sampleCount] = [this.index, bytes.length / this.bytesPerSample];
    this.ring.append(bytes);
    this.index += sampleCount;
    this.#submit({ startIndex, sampleCount, runOffset: 0, windowStartIndex: startIndex, hop });
    this.#runStartIndex = this.index;
  }

  appendPass(pass: LoggedPass): void {
    this.#loggedSeconds = pass.elapsedSeconds + pass.durationSeconds;
    this.analyser.addLogged(pass);
  }

  /** Ends the run of adjoining samples, and accounts for those lost before the next. */
  skip(sampleCount: number, certainty: Loss['certainty']): void {
    if (this.index > this.#cutIndex) this.#submit({ ...this.#nextCell(), sampleCount: this.index - this.#cutIndex });
    this.dispatch();
    if (sampleCount > 0) this.analyser.lose({ startIndex: this.index, sampleCount, certainty });
    this.#runStartIndex = this.#cutIndex = this.index += sampleCount;
  }

  /** Closes the open window and the open events, and stays ready for more. */
  pause(): void {
    this.skip(0, 'counted');
    this.analyser.call('finish');
  }

  resume(awaySeconds: number): void {
    this.#runStartIndex = this.#cutIndex = this.index += Math.round(awaySeconds * this.plan.tuning.sampleRateHz);
    this.analyser.call('resume', this.index);
  }

  end(): void {
    this.skip(0, 'counted');
    this.analyser.finish(this.ring.head);
  }

  /** Hands over the cells that have gathered. */
  dispatch(): void {
    clearTimeout(this.#gatherTimer);
    if (this.#batch.length === 0) return;
    const { ringFill, lagSeconds } = this.backlog;
    const needsHelp = ringFill > TOLERATED.ringFill || lagSeconds > TOLERATED.lagSeconds;
    const isPressed = this.origin instanceof LiveOrigin && ringFill > PRESSED_RING_FILL;
    this.analyser.add(this.#batch.splice(0), needsHelp, isPressed);
    this.#batchSamples = 0;
  }

  /** Resolves when the ring may have more room. */
  progress(): Promise<void> {
    this.dispatch();
    return this.#machinery.queue.progress();
  }

  #nextCell(): Cell {
    return cellFrom(this.plan, this.#cutIndex, this.#cutIndex - this.#runStartIndex);
  }

  /** For a sample of the present run. */
  #positionOf(index: number): number {
    return this.ring.head - (this.index - index) * this.bytesPerSample;
  }

  #submit(cell: Cell): void {
    const history = this.#lookBack.samplesBefore(cell);
    if (this.#batch.length === 0) {
      if (this.analyser.wantsFrames) queueMicrotask(() => this.dispatch());
      else this.#gatherTimer = setTimeout(() => this.dispatch(), GATHER_MS);
    }
    this.#batch.push({
      cell,
      position: this.#positionOf(cell.startIndex - history),
      byteCount: (history + cell.sampleCount) * this.bytesPerSample,
    });
    this.#cutIndex += cell.sampleCount;
    // A job also ends when its spectra fill half the memory for summaries. A cell has two, beside those of its slices.
    const { fftSize, strideSamples, sliceSegments } = this.plan;
    const spectra = 2 + Math.ceil(cell.sampleCount / (strideSamples * sliceSegments));
    this.#batchSamples += Math.max(cell.sampleCount, 2 * fftSize * spectra);
    if (this.#batchSamples >= this.#machinery.jobSamples) this.dispatch();
  }
}
