import type { Analyser, AnalysisContext, Loss } from '../../core/analysers/analyser.ts';
import type { Cell, Hop, Plan, TimeOrigin } from '../../core/plan/cell.ts';
import { DwellAnalyser } from '../../core/analysers/dwell/dwell-analyser.ts';
import { cellFrom } from '../../core/plan/cell-grid.ts';
import { LookBack } from '../../core/plan/look-back.ts';
import type { CellSummary } from '../../core/plan/summary.ts';
import { messageOf } from '../../core/errors.ts';
import { SAMPLE_FORMATS } from '../../core/model/sample-format.ts';
import { SweepAnalyser } from '../../core/analysers/sweep/sweep-analyser.ts';
import type { MergeQueue } from './merge-queue.ts';
import type { PoolSession, WorkerPool } from './pool.ts';
import type { Ring } from './ring.ts';
import type { Task } from './worker-protocol.ts';

/** Every sample that a source delivered or reported lost ends up in `samples` or in `droppedSamples`. */
export interface SampleTotals {
  samples: number;
  droppedSamples: number;
  inferredDroppedSamples: number;
  clippedSamples: number;
}

/** What all the epochs of one pipeline have in common. */
export interface Machinery {
  pool: WorkerPool;
  queue: MergeQueue;
  totals: SampleTotals;
  jobSamples: number;
  onFault: (error: unknown) => void;
  /** Why the latest job failed; null if it did not. */
  failure: string | null;
}

/** The life of one plan. It cuts the samples that reach the ring into cells, and merges their summaries in order. */
export class Epoch {
  readonly plan: Plan;
  readonly origin: Readonly<TimeOrigin>;
  readonly ring: Ring;
  readonly analyser: Analyser;
  readonly bytesPerSample: number;
  /** Of the next sample to arrive. */
  index = 0;
  readonly #machinery: Machinery;
  readonly #session: PoolSession;
  readonly #lookBack: LookBack;
  #runStartIndex = 0;
  /** Samples before this one are in cells. */
  #cutIndex = 0;
  #batch: Task[] = [];
  #batchSamples = 0;

  constructor(context: AnalysisContext, ring: Ring, machinery: Machinery) {
    this.plan = context.plan;
    this.origin = context.origin;
    this.ring = ring;
    this.analyser = this.plan.tuning.sweep ? new SweepAnalyser(context) : new DwellAnalyser(context);
    this.bytesPerSample = SAMPLE_FORMATS[this.plan.format].bytesPerSample;
    this.#machinery = machinery;
    this.#lookBack = new LookBack(this.plan);
    this.#session = machinery.pool.open(this.plan, ring.buffer);
  }

  /** How many bytes the ring can take without overwriting any that are still needed. */
  get freeBytes(): number {
    const neededIndex = Math.max(this.#runStartIndex, this.#cutIndex - this.#lookBack.maxSamples);
    const oldestNeeded = Math.min(
      this.#positionOf(neededIndex),
      this.#batch.at(0)?.position ?? Infinity,
      this.#machinery.queue.pinnedPosition,
    );
    return this.ring.capacityBytes - (this.ring.head - oldestNeeded);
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

  /** Ends the run of adjoining samples, and accounts for those lost before the next. */
  skip(sampleCount: number, certainty: Loss['certainty']): void {
    if (this.index > this.#cutIndex) this.#submit({ ...this.#nextCell(), sampleCount: this.index - this.#cutIndex });
    this.#dispatch();
    const loss = { startIndex: this.index, sampleCount, certainty };
    // Counted at once, because the backlog that caused the loss may take seconds to clear.
    this.#count(loss);
    if (sampleCount > 0) this.#machinery.queue.push(() => this.analyser.lose(loss));
    this.#runStartIndex = this.#cutIndex = this.index += sampleCount;
  }

  end(): void {
    this.skip(0, 'counted');
    this.#machinery.queue.push(() => {
      this.#session.close();
      this.analyser.finish();
    });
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
    // A cell waits for the others that the same delivery completes, and no longer.
    if (this.#batch.length === 0) queueMicrotask(() => this.#dispatch());
    this.#batch.push({
      cell,
      position: this.#positionOf(cell.startIndex - history),
      byteCount: (history + cell.sampleCount) * this.bytesPerSample,
    });
    this.#cutIndex += cell.sampleCount;
    // The size of a summary follows the FFT's, however short its cell.
    this.#batchSamples += Math.max(cell.sampleCount, 4 * this.plan.fftSize);
    if (this.#batchSamples >= this.#machinery.jobSamples) this.#dispatch();
  }

  #dispatch(): void {
    const tasks = this.#batch;
    if (tasks.length === 0) return;
    this.#batch = [];
    this.#batchSamples = 0;
    const whenItsTurn = this.#machinery.queue.reserve(tasks[0].position);
    this.#session.run(tasks).then(
      ({ summaries, release }) =>
        whenItsTurn(() => {
          for (const summary of summaries) this.#merge(summary);
          release();
        }),
      (error: unknown) =>
        whenItsTurn(() => {
          for (const { cell } of tasks) {
            const loss: Loss = { ...cell, certainty: 'counted' };
            this.#count(loss);
            this.analyser.lose(loss);
          }
          this.#machinery.failure = messageOf(error);
          this.#machinery.onFault(error);
        }),
    );
  }

  #merge(summary: CellSummary): void {
    const { totals } = this.#machinery;
    this.#machinery.failure = null;
    totals.samples += summary.cell.sampleCount;
    totals.clippedSamples += summary.level.clipped;
    this.analyser.add(summary);
  }

  #count(loss: Loss): void {
    const { totals } = this.#machinery;
    totals.droppedSamples += loss.sampleCount;
    if (loss.certainty === 'inferred') totals.inferredDroppedSamples += loss.sampleCount;
  }
}
