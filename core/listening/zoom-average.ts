import { unseenTraces } from '../model/traces.ts';
import type { Zoom } from '../model/zoom.ts';
import type { Plan } from '../plan/cell.ts';
import { estimateSpectrum } from '../statistics/spectrum/spectrum.ts';
import { averageSeconds, type ZoomLayout } from './zoom-layout.ts';

const BATCHES = 32;

interface Batch {
  samples: number;
  segments: number;
  densitySums: Float64Array;
  max: Float32Array;
}

/** The Welch average of a zoom's latest segments, with the same intervals as the band's own. */
export class ZoomAverage {
  readonly #plan: Plan;
  readonly #layout: ZoomLayout;
  readonly #batchSegments: number;
  readonly #batches: Batch[] = [];
  #segments = 0;

  constructor(layout: ZoomLayout, band: Plan) {
    const { startHz, stepHz, binCount } = layout.grid;
    // The bins that are kept, described as a band of their own.
    const tuning = { centerHz: startHz + (binCount * stepHz) / 2, sampleRateHz: binCount * stepHz };
    this.#plan = { ...band, tuning, fftSize: binCount, strideSamples: binCount / 2 };
    this.#layout = layout;
    this.#batchSegments = Math.ceil(layout.segments / BATCHES);
  }

  /** It holds all the segments that were asked for. */
  get isFull(): boolean {
    return this.#segments >= this.#layout.segments;
  }

  add(density: Float32Array): void {
    let batch = this.#batches.at(-1);
    if (!batch || batch.segments === this.#batchSegments) {
      const { length } = density;
      batch = { samples: 0, segments: 0, densitySums: new Float64Array(length), max: new Float32Array(length) };
      this.#batches.push(batch);
    }
    accumulate(density, batch.densitySums, batch.max);
    batch.samples += this.#plan.strideSamples;
    batch.segments++;
    this.#segments++;
    if (this.#segments - this.#batches[0].segments < this.#layout.segments) return;
    this.#segments -= this.#batches[0].segments;
    this.#batches.shift();
  }

  estimate(): Zoom {
    const { startHz, stepHz, binCount } = this.#layout.grid;
    const maxDb = new Float32Array(binCount);
    for (const { max } of this.#batches) max.forEach((level, bin) => (maxDb[bin] = Math.max(maxDb[bin], level)));
    const { spectrum, isThin } = estimateSpectrum(this.#batches, { ...unseenTraces(binCount), maxDb }, this.#plan);
    return {
      spectrum: { ...spectrum, startHz, stepHz },
      unit: 'dBFS',
      confidence: this.#plan.analysis.confidence,
      durationSeconds: averageSeconds(this.#segments, stepHz),
      flags: isThin ? ['few-samples'] : [],
    };
  }
}

export function accumulate(density: Float32Array, sums: Float64Array, max: Float32Array): void {
  for (let bin = 0; bin < density.length; bin++) {
    sums[bin] += density[bin];
    if (density[bin] > max[bin]) max[bin] = density[bin];
  }
}
