import type { Plan } from '../../plan/cell.ts';
import type { Slice } from '../../plan/bin-grid.ts';
import type { CellSummary } from '../../plan/summary.ts';
import { Envelopes } from './envelopes.ts';

/** Each segment stands for the `strideSamples` around its centre, so slices adjoin in time. */
type Part = Pick<Slice, 'density' | 'segments' | 'afterGap'> & { startIndex: number; sampleCount: number };

export type DwellSlice = Slice & Part;

/** Joins the parts from successive cells into whole slices. */
export class SliceJoiner {
  readonly #plan: Plan;
  readonly #emit: (slice: DwellSlice) => void;
  /** Holds the density of a slice that spans cells. */
  readonly #joined: Float32Array;
  readonly #envelopes: Envelopes;
  #partial: Part | null = null;
  #afterGap = true;

  constructor(plan: Plan, emit: (slice: DwellSlice) => void) {
    this.#plan = plan;
    this.#emit = emit;
    this.#envelopes = new Envelopes(plan);
    this.#joined = new Float32Array(plan.fftSize);
  }

  add({ cell, slices, series }: CellSummary): void {
    const { fftSize, strideSamples: stride, sliceSegments } = this.#plan;
    if (cell.runOffset === 0) this.interrupt();
    if (series) this.#envelopes.add(cell, series.envelope);
    const firstCentredIndex = cell.startIndex - cell.runOffset + Math.floor((fftSize - stride) / 2);
    let segment = slices.firstSegment;
    for (let k = 0; k < slices.segmentCounts.length; k++) {
      const segments = slices.segmentCounts[k];
      const part: Part = {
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
    }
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
    if (!this.#partial) return;
    const { fftSize, strideSamples, tuning } = this.#plan;
    const { density, segments, afterGap, startIndex, sampleCount } = this.#partial;
    const fromIndex = startIndex - Math.floor((fftSize - strideSamples) / 2);
    const envelope = this.#envelopes.cut(fromIndex, fromIndex + sampleCount + fftSize - strideSamples);
    const [elapsedSeconds, durationSeconds] = [startIndex / tuning.sampleRateHz, sampleCount / tuning.sampleRateHz];
    this.#partial = null;
    this.#emit({ density, segments, afterGap, startIndex, sampleCount, elapsedSeconds, durationSeconds, envelope });
  }
}

function join(first: Part, second: Part, density: Float32Array): Part {
  const segments = first.segments + second.segments;
  const share = second.segments / segments;
  for (let bin = 0; bin < density.length; bin++) {
    density[bin] = (1 - share) * first.density[bin] + share * second.density[bin];
  }
  return { ...first, sampleCount: first.sampleCount + second.sampleCount, segments, density };
}
