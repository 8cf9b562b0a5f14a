import { type Layout, makeLayout } from '../../detection/noise/layout.ts';
import { type AnalysisSettings, DEFAULT_ANALYSIS } from '../../model/analysis-settings.ts';
import type { Measurement } from '../../model/measurement.ts';
import type { Spur } from '../../model/reference.ts';
import type { Span } from '../../plan/bin-grid.ts';
import type { Plan } from '../../plan/cell.ts';
import { fromDb } from '../../units.ts';
import { findSpurs } from './spurs.ts';

/** A reading is cut into this many windows, so that a change within it shows. */
export const WINDOWS = 8;
/** Fine enough to find any spur that the largest FFT would make an event of. Less data take a coarser one. */
const FFT_SIZES = [8192, 4096, 2048, 1024];
const SAMPLES_PER_FFT_POINT = 128;
export const LEAST_SAMPLES = SAMPLES_PER_FFT_POINT * Math.min(...FFT_SIZES);

/** For a reading of this length. With the number of samples unknown, it is taken to be ample. */
export function readingSettings(seconds: number, sampleCount = Infinity): AnalysisSettings {
  const fftSize = FFT_SIZES.find((size) => SAMPLES_PER_FFT_POINT * size <= sampleCount) ?? Math.min(...FFT_SIZES);
  return { ...DEFAULT_ANALYSIS, windowSeconds: seconds / WINDOWS, fftSize, autoFft: false };
}

export function densityOf({ spectrum }: Measurement): Float32Array {
  return Float32Array.from(spectrum.db, (levelDb) => fromDb(levelDb ?? -Infinity));
}

/** The mean spectrum of a receiver with a termination or a noise source on its input, parted into noise and spurs. */
export class NoiseReading {
  readonly plan: Plan;
  readonly windows: readonly Measurement[];
  readonly layout: Layout;
  readonly density: Float32Array;
  readonly segments: number;
  readonly spurs: readonly (Spur & Span)[];
  /** 1 in the bins of the spurs and of the DC spike. */
  readonly spoilt: Uint8Array;

  constructor(plan: Plan, windows: readonly Measurement[]) {
    this.plan = plan;
    this.windows = windows;
    this.layout = makeLayout(plan);
    this.segments = windows.reduce((sum, { spectrum }) => sum + spectrum.segments, 0);
    this.density = new Float32Array(plan.fftSize);
    for (const window of windows) {
      const share = window.spectrum.segments / this.segments;
      densityOf(window).forEach((level, bin) => (this.density[bin] += share * level));
    }
    this.spurs = findSpurs(this.density, this.segments, this.layout);
    this.spoilt = new Uint8Array(plan.fftSize);
    for (const { from, to } of [this.spurs, this.layout.dc ?? []].flat()) this.spoilt.fill(1, from, to);
  }

  /** The band in so many equal parts. */
  parts(count: number): Span[] {
    const bins = this.density.length / count;
    return Array.from({ length: count }, (_, part) => ({ from: part * bins, to: (part + 1) * bins }));
  }

  /** The mean density of the noise alone, and how many independent values that is worth. A spur may make it look wider. */
  noiseIn({ from, to }: Span, spoilt = this.spoilt): { mean: number; shape: number } {
    const clean = this.density.subarray(from, to).filter((_, k) => spoilt[from + k] === 0);
    if (clean.length === 0 && to - from < spoilt.length)
      return this.noiseIn({ from: Math.max(0, 2 * from - to), to: Math.min(spoilt.length, 2 * to - from) }, spoilt);
    const mean = clean.reduce((sum, level) => sum + level, 0) / clean.length;
    return { mean, shape: this.layout.noise.shape(this.segments, clean.length) };
  }
}
