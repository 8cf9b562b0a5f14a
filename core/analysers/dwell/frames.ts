import type { AnalysisContext } from '../analyser.ts';
import type { DwellSlice } from './slices.ts';

const FRAME_SECONDS = 1 / 25;

/** Averages slices into display frames. A frame's max trace is its strongest slice, bin by bin. */
export class FrameMaker {
  readonly #context: AnalysisContext;
  readonly #sum: Float64Array;
  readonly #max: Float32Array;
  #first: DwellSlice | null = null;
  #segments = 0;
  /** Frames end on a grid, so that there are 25 a second although slices do not divide their length. */
  #dueIndex: number | null = null;

  constructor(context: AnalysisContext) {
    this.#context = context;
    this.#sum = new Float64Array(context.plan.fftSize);
    this.#max = new Float32Array(context.plan.fftSize);
  }

  add(slice: DwellSlice): void {
    if (slice.afterGap) this.flush();
    const { listener, plan } = this.#context;
    const frameSamples = Math.min(FRAME_SECONDS, listener.frameSeconds ?? Infinity) * plan.tuning.sampleRateHz;
    if (slice.afterGap || this.#dueIndex === null) this.#dueIndex = slice.startIndex + frameSamples;
    this.#first ??= slice;
    this.#segments += slice.segments;
    const [sum, max, { density, segments }] = [this.#sum, this.#max, slice];
    for (let bin = 0; bin < sum.length; bin++) {
      sum[bin] += segments * density[bin];
      if (density[bin] > max[bin]) max[bin] = density[bin];
    }
    if (slice.startIndex + slice.sampleCount < this.#dueIndex) return;
    this.#dueIndex += frameSamples;
    this.flush();
  }

  flush(): void {
    if (!this.#first) return;
    const { plan, origin, listener } = this.#context;
    const { centerHz, sampleRateHz } = plan.tuning;
    const [meanDb, maxDb] = [new Float32Array(plan.fftSize), new Float32Array(plan.fftSize)];
    for (let bin = 0; bin < plan.fftSize; bin++) {
      meanDb[bin] = 10 * Math.log10(this.#sum[bin] / this.#segments);
      maxDb[bin] = 10 * Math.log10(this.#max[bin]);
    }
    listener.frame?.({
      startMs: (origin.startMs ?? NaN) + (1000 * this.#first.startIndex) / sampleRateHz,
      durationSeconds: (this.#segments * plan.strideSamples) / sampleRateHz,
      startHz: centerHz - sampleRateHz / 2,
      stepHz: sampleRateHz / plan.fftSize,
      afterGap: this.#first.afterGap,
      meanDb,
      maxDb,
    });
    this.#sum.fill(0);
    this.#max.fill(0);
    this.#first = null;
    this.#segments = 0;
  }
}
