import type { RecentSamples } from '../../core/emitters/look/stretch.ts';
import type { Allocator } from '../../core/kernels/workspace.ts';
import { SAMPLE_FORMATS } from '../../core/model/sample-format.ts';
import type { Plan } from '../../core/plan/cell.ts';
import { LookBack } from '../../core/plan/look-back.ts';
import type { CellSummary } from '../../core/plan/summary.ts';
import { CellSummariser } from '../../core/summaries/cell-summariser.ts';
import type { Task } from './protocol.ts';
import { copyBytes, Ring } from './ring.ts';

/** Summarises one plan's cells from the ring. A summary depends on its task alone, so any thread may make it. */
export class RingSummariser {
  readonly #plan: Plan;
  readonly #ring: Ring;
  #summariser: CellSummariser | undefined;

  constructor(plan: Plan, ring: SharedArrayBuffer) {
    this.#plan = plan;
    this.#ring = new Ring(ring);
  }

  /** The samples that the ring keeps up to the end of a task's cell. */
  samplesUpTo({ cell, position, byteCount }: Task): RecentSamples {
    const { bytesPerSample } = SAMPLE_FORMATS[this.#plan.format];
    const toIndex = cell.startIndex + cell.sampleCount;
    return {
      fromIndex: Math.max(cell.startIndex - cell.runOffset, toIndex - new LookBack(this.#plan).keptSamples),
      toIndex,
      read: (from, to) =>
        this.#ring.spanAt(position + byteCount - (toIndex - from) * bytesPerSample, (to - from) * bytesPerSample),
    };
  }

  summarise({ cell, position, byteCount }: Task, results: Allocator): CellSummary {
    this.#summariser ??= new CellSummariser(this.#plan, { copy: copyBytes });
    // The radio, not the plan, decides the length of a sweep's hops.
    if (cell.sampleCount > this.#summariser.capacitySamples) {
      this.#summariser = new CellSummariser(this.#plan, { copy: copyBytes, capacitySamples: 2 * cell.sampleCount });
    }
    return this.#summariser.summarise(cell, this.#ring.spanAt(position, byteCount), results);
  }
}
