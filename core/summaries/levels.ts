import { plainSampleKernels } from '../kernels/plain-sample-kernels.ts';
import {
  type Complex,
  HISTOGRAM_BINS,
  type Limits,
  type SampleKernels,
  simdSampleKernels,
} from '../kernels/sample-kernels.ts';
import type { Allocator, Workspace } from '../kernels/workspace.ts';
import { SAMPLE_FORMATS, type SampleFormat } from '../model/sample-format.ts';
import type { CellSamples, LevelSummary, PowerHistogram } from '../plan/summary.ts';

/** Some converters saturate just short of their integer limits. */
const NEAR_FULL_SCALE = 0.98;

export const LEVEL_METER_BYTES = 4 * HISTOGRAM_BINS + 1024;

/** Measures the instantaneous power of every sample. */
export class LevelMeter {
  readonly kernels: SampleKernels;
  readonly #counts: Uint32Array;

  constructor(workspace: Workspace) {
    this.kernels = workspace.simd ? simdSampleKernels(workspace, workspace.simd) : plainSampleKernels;
    this.#counts = workspace.allocate(Uint32Array, HISTOGRAM_BINS);
  }

  /** Fills `samples.power`. `dc` is what was subtracted from the converter's output, at full scale 1. */
  measure(samples: CellSamples, format: SampleFormat, dc: Complex, results: Allocator): Omit<LevelSummary, 'invalid'> {
    const [i, q] = [samples.i.subarray(samples.lookBack), samples.q.subarray(samples.lookBack)];
    const sums = this.kernels.measurePower(i, q, samples.power);
    // A sample of less power than this cannot be near full scale.
    const leastPower = Math.max(0, 0.99 * NEAR_FULL_SCALE - Math.hypot(...dc)) ** 2;
    const countOutside = (limits: Limits): number =>
      this.kernels.countOutside(i, q, samples.power, leastPower, dc, limits);
    const nearFullScale = sums.peak >= leastPower ? countOutside([-NEAR_FULL_SCALE, NEAR_FULL_SCALE]) : 0;
    const clipped = nearFullScale > 0 && format !== 'cf32' ? countOutside(clippingLimits(format)) : 0;
    return { nearFullScale, clipped, histogram: this.#histogram(samples.power, sums.peak, results), ...sums };
  }

  #histogram(power: Float32Array, peak: number, results: Allocator): PowerHistogram {
    const lowestBin = this.kernels.countHistogram(power, this.#counts);
    const endBin = (new Uint32Array(Float32Array.of(peak).buffer)[0] >>> 16) + 1;
    const firstBin = Math.min(lowestBin, endBin);
    const counts = results.allocate(Uint32Array, endBin - firstBin);
    counts.set(this.#counts.subarray(firstBin, endBin));
    const histogram = { zeros: this.#counts[0], firstBin, counts };
    this.#counts.fill(0, firstBin, endBin);
    this.#counts[0] = 0;
    return histogram;
  }
}

/** Half a step inside the lowest and the highest code, so that rounding cannot move a sample across. */
function clippingLimits(format: SampleFormat): Limits {
  const { zero, fullScale } = SAMPLE_FORMATS[format];
  const stepsAboveZero = zero === 0 ? fullScale - 1 : fullScale;
  return [(0.5 - fullScale) / fullScale, (stepsAboveZero - 0.5) / fullScale];
}
