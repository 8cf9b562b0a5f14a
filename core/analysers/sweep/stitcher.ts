import type { Hop, Passband, Plan } from '../../plan/cell.ts';
import type { SpectrumSummary } from '../../plan/summary.ts';
import type { Grid } from '../../plan/bin-grid.ts';
import { welchCovariance } from '../../statistics/spectrum/welch-freedom.ts';

/** Beyond this many bins, no taper leaves a correlation that matters. */
const MAX_BIN_LAG = 8;
import { mapTraces, SPECTRUM_TRACES, type SpectrumTrace, TRACE_NAMES, type Traces } from '../../model/traces.ts';

/** A bin of which less than this share was received is missing. Half of a bin at the very end of a radio's range does. */
const MIN_COVERAGE = 0.499;

/** One pass over the range. Levels are linear densities per Hz, and NaN in a bin that the pass missed. */
export interface Pass {
  density: Float32Array;
  traces: Traces;
  /** How many independent periodograms each bin is worth, if it holds Gaussian noise. */
  averages: Float32Array;
  /** The fewest periodograms of any hop. */
  segments: number;
  hops: number;
  /** For how long a frequency was watched, on average. */
  observedSeconds: number;
  isComplete: boolean;
}

/**
 * Joins the clean parts of hops into one trace. Each FFT bin is shared among the sweep's bins by how much of it lies
 * in each, so power is kept, and neither the bin width nor the tunings have to fit the FFT.
 */
export class Stitcher {
  readonly #plan: Plan;
  readonly #grid: Grid;
  readonly #covariances = new Map<number, Float64Array>();
  /** For each bin: its width received so far in FFT bins, and sums weighted by that. */
  readonly #weight: Float64Array;
  readonly #sum: Float64Array;
  readonly #traces: Record<SpectrumTrace, Float64Array>;
  readonly #variance: Float64Array;
  #segments = Infinity;
  #hops = 0;
  #weightedSeconds = 0;

  constructor(plan: Plan, grid: Grid) {
    this.#plan = plan;
    this.#grid = grid;
    const perBin = (): Float64Array => new Float64Array(grid.binCount);
    [this.#weight, this.#sum, this.#variance] = [perBin(), perBin(), perBin()];
    this.#traces = mapTraces(SPECTRUM_TRACES, perBin);
  }

  add(hop: Hop, spectrum: SpectrumSummary): void {
    const { minOffsetHz, maxOffsetHz } = hop;
    if (spectrum.segments === 0) return;
    const { fftSize, strideSamples, tuning } = this.#plan;
    const below = this.#addStrip(hop, -maxOffsetHz, -minOffsetHz, spectrum);
    const above = this.#addStrip(hop, minOffsetHz, maxOffsetHz, spectrum);
    const seconds = ((spectrum.segments - 1) * strideSamples + fftSize) / tuning.sampleRateHz;
    this.#weightedSeconds += (below + above) * seconds;
    this.#segments = Math.min(this.#segments, spectrum.segments);
    this.#hops++;
  }

  /** Returns the pass so far, or null if it has no hop, and starts the next. */
  close(): Pass | null {
    if (this.#hops === 0) return null;
    const { binCount } = this.#grid;
    const [density, averages] = [0, 0].map(() => new Float32Array(binCount).fill(NaN));
    let isComplete = true;
    for (let bin = 0, leastWeight = MIN_COVERAGE * this.#binWidth; bin < binCount; bin++) {
      const weight = this.#weight[bin];
      if (weight < leastWeight) {
        isComplete = false;
        continue;
      }
      density[bin] = this.#sum[bin] / weight;
      averages[bin] = (weight * weight) / this.#variance[bin];
    }
    const traces = mapTraces(this.#traces, (_, sums) =>
      density.map((level, bin) => (Number.isNaN(level) ? NaN : sums[bin] / this.#weight[bin])),
    );
    const observedSeconds = this.#weightedSeconds / (binCount * this.#binWidth);
    const pass = { density, traces, averages, segments: this.#segments, hops: this.#hops, observedSeconds, isComplete };
    for (const sums of [this.#weight, this.#sum, this.#variance, ...Object.values(this.#traces)]) sums.fill(0);
    [this.#segments, this.#hops, this.#weightedSeconds] = [Infinity, 0, 0];
    return pass;
  }

  /** In FFT bins. */
  get #binWidth(): number {
    return (this.#grid.stepHz * this.#plan.fftSize) / this.#plan.tuning.sampleRateHz;
  }

  /** Returns how much of the strip lay on the grid, in FFT bins. */
  #addStrip({ centerHz, passband }: Hop, fromOffsetHz: number, toOffsetHz: number, spectrum: SpectrumSummary): number {
    const { fftSize, tuning } = this.#plan;
    const { startHz, stepHz, binCount } = this.#grid;
    const { sum, traces, segments } = spectrum;
    const covariance = this.#covarianceOf(segments);
    // On this scale, FFT bin k reaches from k to k + 1.
    const position = (offsetHz: number): number => (offsetHz * fftSize) / tuning.sampleRateHz + fftSize / 2 + 0.5;
    const [stripFrom, stripTo] = [Math.max(0, position(fromOffsetHz)), Math.min(fftSize, position(toOffsetHz))];
    const gridFrom = position(startHz - stepHz / 2 - centerHz);
    const width = this.#binWidth;
    const endBin = Math.min(binCount, Math.ceil((stripTo - gridFrom) / width));
    let taken = 0;
    for (let bin = Math.max(0, Math.floor((stripFrom - gridFrom) / width)); bin < endBin; bin++) {
      const from = Math.max(stripFrom, gridFrom + bin * width);
      const to = Math.min(stripTo, gridFrom + (bin + 1) * width);
      const first = Math.floor(from);
      for (let k = first; k < to; k++) {
        const share = Math.min(to, k + 1) - Math.max(from, k);
        let related = share * covariance[0];
        for (let j = Math.max(first, k - MAX_BIN_LAG); j < k; j++) {
          related += 2 * (j + 1 - Math.max(from, j)) * covariance[k - j];
        }
        const levelled = passband ? share / gainAt(passband, (k / fftSize - 0.5) * tuning.sampleRateHz) : share;
        this.#weight[bin] += share;
        this.#sum[bin] += (levelled * sum[k]) / segments;
        for (const name of TRACE_NAMES) this.#traces[name][bin] += levelled * traces[name][k];
        this.#variance[bin] += share * related;
        taken += share;
      }
    }
    return taken;
  }

  #covarianceOf(segments: number): Float64Array {
    const { fftSize, strideSamples, analysis } = this.#plan;
    const at = (bins: number): number => welchCovariance({ ...analysis, fftSize, strideSamples }, segments, bins);
    const covariance =
      this.#covariances.get(segments) ?? new Float64Array(MAX_BIN_LAG + 1).map((_, bins) => at(bins) / segments);
    this.#covariances.set(segments, covariance);
    return covariance;
  }
}

function gainAt({ stepHz, gains }: Passband, offsetHz: number): number {
  const steps = Math.min(Math.abs(offsetHz) / stepHz, gains.length - 1);
  const below = Math.min(Math.floor(steps), gains.length - 2);
  return gains[below] + (steps - below) * (gains[below + 1] - gains[below]);
}
