import type { Plan } from '../../plan/cell.ts';
import type { CellSummary, Slice } from '../../plan/summary.ts';

/** Joins the parts from successive cells into whole slices. */
export class SliceJoiner {
  readonly #plan: Plan;
  readonly #emit: (slice: Slice) => void;
  /** Holds the density of a slice that spans cells. */
  readonly #joined: Float32Array;
  #partial: Slice | null = null;
  #afterGap = true;

  constructor(plan: Plan, emit: (slice: Slice) => void) {
    this.#plan = plan;
    this.#emit = emit;
    this.#joined = new Float32Array(plan.fftSize);
  }

  add({ cell, slices }: CellSummary): void {
    const { fftSize, strideSamples: stride, sliceSegments } = this.#plan;
    if (cell.runOffset === 0) this.interrupt();
    const firstCentredIndex = cell.startIndex - cell.runOffset + Math.floor((fftSize - stride) / 2);
    let segment = slices.firstSegment;
    slices.segmentCounts.forEach((segments, k) => {
      const part: Slice = {
        startIndex: firstCentredIndex + segment * stride,
        sampleCount: segments * stride,
        segments,
        afterGap: this.#afterGap,
        density: slices.densities.subarray(k * fftSize, (k + 1) * fftSize),
      };
      this.#afterGap = false;
      this.#partial = this.#partial ? join(this.#partial, part, this.#joined) : part;
      segment += segments;
      if (segment % sliceSegments === 0) this.#flush();
    });
    if (!this.#partial) return;
    this.#joined.set(this.#partial.density);
    this.#partial.density = this.#joined;
  }

  /** Gives up a short last slice, because what follows does not adjoin it. */
  interrupt(): void {
    this.#flush();
    this.#afterGap = true;
  }

  #flush(): void {
    if (this.#partial) this.#emit(this.#partial);
    this.#partial = null;
  }
}

function join(first: Slice, second: Slice, density: Float32Array): Slice {
  const segments = first.segments + second.segments;
  const share = second.segments / segments;
  for (let bin = 0; bin < density.length; bin++) {
    density[bin] = (1 - share) * first.density[bin] + share * second.density[bin];
  }
  return { ...first, sampleCount: first.sampleCount + second.sampleCount, segments, density };
}
