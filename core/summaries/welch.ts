import { createPeriodograms, type Periodograms } from '../kernels/periodograms.ts';
import type { Allocator, Workspace } from '../kernels/workspace.ts';
import type { Cell, Plan } from '../plan/cell.ts';
import type { CellSamples, CellSummary } from '../plan/summary.ts';
import { taperWeights } from '../plan/taper.ts';

/** Transforms the segments that end in a cell. */
export class WelchSummariser {
  readonly #plan: Plan;
  readonly #periodograms: Periodograms;

  constructor(plan: Plan, workspace: Workspace) {
    this.#plan = plan;
    this.#periodograms = createPeriodograms(workspace, taperWeights(plan.analysis.taper, plan.fftSize));
  }

  summarise(cell: Cell, { i, q, lookBack }: CellSamples, results: Allocator): Pick<CellSummary, 'spectrum' | 'slices'> {
    const { fftSize, strideSamples: stride, tuning } = this.#plan;
    const segmentsEndedBy = (offset: number): number => Math.max(0, Math.floor((offset - fftSize) / stride) + 1);
    const firstSegment = segmentsEndedBy(cell.runOffset);
    const endSegment = segmentsEndedBy(cell.runOffset + cell.sampleCount);
    const firstInWindow = Math.ceil((cell.runOffset - (cell.startIndex - cell.windowStartIndex)) / stride);
    const sliceSegments = cell.hop ? Infinity : this.#plan.sliceSegments;
    const segmentCounts = cutIntoSlices(firstSegment, endSegment, sliceSegments, firstInWindow);

    const toDensity = 1 / tuning.sampleRateHz;
    const densities = results.allocate(Float32Array, segmentCounts.length * fftSize);
    let segment = firstSegment;
    for (let slice = 0; slice < segmentCounts.length; slice++) {
      const count = segmentCounts[slice];
      this.#periodograms.add(i, q, lookBack + segment * stride - cell.runOffset, stride, count);
      if (segment >= firstInWindow) this.#periodograms.keepSlice();
      densities.set(this.#periodograms.takeSlice(toDensity / count), slice * fftSize);
      segment += count;
    }

    const binCount = endSegment > firstSegment ? fftSize : 0;
    const [sum, max] = [results.allocate(Float32Array, binCount), results.allocate(Float32Array, binCount)];
    if (binCount > 0) {
      sum.set(this.#periodograms.takeTotal(toDensity));
      max.set(this.#periodograms.takeMax(toDensity));
    }
    return {
      spectrum: {
        segments: Math.max(0, endSegment - Math.max(firstSegment, firstInWindow)),
        sum,
        traces: { maxDb: max },
      },
      slices: { firstSegment, segmentCounts, densities },
    };
  }
}

/** A slice is also cut where the segments that began in the window before give way to this one's. */
function cutIntoSlices(first: number, end: number, sliceSegments: number, firstInWindow: number): number[] {
  const counts: number[] = [];
  for (let segment = first; segment < end;) {
    const sliceEnd = segment - (segment % sliceSegments) + sliceSegments;
    const rowEnd = Math.min(end, sliceEnd, segment < firstInWindow ? firstInWindow : Infinity);
    counts.push(rowEnd - segment);
    segment = rowEnd;
  }
  return counts;
}
