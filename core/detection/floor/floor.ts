import type { Span } from '../../plan/bin-grid.ts';
import type { Layout } from '../noise/layout.ts';
import { gammaLevel } from '../noise/noise-model.ts';
import { TWENTIETH, weakestCluster } from '../noise/weakest-cluster.ts';
import { fitFloor, type FloorShape } from './floor-shape.ts';
import { medianOf, prefixSums } from './arrays.ts';
import { fitUnderSignal } from './own-noise.ts';

const PROBES = 32;
const MIN_PROBE_BINS = 8;
/** Deep in a filter's skirt there are only aliases and leakage, so no event is sought more than 6 dB under the passband. */
const SKIRT = 1 / 4;
/** A probe may hold a little more than noise: 1 dB. */
const PROBE_EXCESS = 1.25;
const PROBE_SLICES = 32;
const LIFT_Z = 5;
const MIN_LIFT = 1.1;

/** The form of the noise over the band, as it was last fitted. Its height is followed apart, as a multiple of this. */
export class Floor implements FloorShape {
  readonly density: Float32Array;
  readonly noise: Span[];
  readonly shape: number;
  readonly low: number;
  readonly high: number;
  readonly sums: Float64Array;
  readonly median: number;
  /** What an event must stand out from, and its prefix sums. */
  readonly background: Float32Array;
  readonly backgroundSums: Float64Array;
  /** Bins that hold only noise, in which each slice shows how high that is now. */
  readonly probes: (Span & { usual: number })[];
  readonly #layout: Layout;
  readonly #readings: Float32Array;
  readonly #probeBins: number;
  /** How far each probe has lain over the others of late. */
  readonly #excesses: Float32Array;

  constructor(quiet: { spectrum: Float32Array; shape: number }, layout: Layout) {
    const { reference } = layout.settings;
    const fit =
      (reference && fitUnderSignal(quiet.spectrum, quiet.shape, reference, layout)) ??
      fitFloor(quiet.spectrum, quiet.shape, layout);
    ({ density: this.density, noise: this.noise, shape: this.shape, low: this.low, high: this.high } = fit);
    this.sums = prefixSums(fit.density);
    this.median = medianOf(fit.density);
    const least = layout.isSweep ? 0 : SKIRT * this.median;
    this.background = fit.density.slice();
    for (let bin = 0; bin < fit.density.length; bin++) if (fit.density[bin] < least) this.background[bin] = least;
    this.backgroundSums = prefixSums(this.background);
    this.#layout = layout;

    const quietSums = prefixSums(quiet.spectrum);
    const passband = fit.noise.filter(({ from, to }) => Math.min(fit.density[from], fit.density[to - 1]) >= least);
    const bins = Math.max(MIN_PROBE_BINS, passband.reduce((sum, { from, to }) => sum + to - from, 0) / PROBES);
    const probes = gathered(passband, bins).map(({ from, to }) => ({
      from,
      to,
      usual: quietSums[to] - quietSums[from],
    }));
    this.probes = probes.filter((probe) => probe.usual > 0 && probe.usual < PROBE_EXCESS * this.sumIn(probe));
    this.#probeBins = Math.min(bins, ...this.probes.map(({ from, to }) => to - from));
    this.#readings = new Float32Array(this.probes.length);
    this.#excesses = new Float32Array(this.probes.length).fill(1);
  }

  sumIn({ from, to }: Span): number {
    return this.sums[to] - this.sums[from];
  }

  /** The noise of a slice as a multiple of this floor, from the prefix sums of its densities. NaN if nothing can tell. */
  heightOf(sums: Float64Array, segments: number): number {
    const [probes, readings, excesses] = [this.probes, this.#readings, this.#excesses];
    if (probes.length === 0) return NaN;
    const shape = this.#probeShape(segments);
    // A weak signal that has moved into a probe passes for noise in any one slice, but not in many.
    const limit = 1 + Math.max(0.05, 3 / Math.sqrt(2 * PROBE_SLICES * shape));
    let count = 0;
    for (let k = 0; k < probes.length; k++) if (excesses[k] < limit) readings[count++] = readingOf(probes[k], sums);
    return count > 0 ? weakestCluster(readings.subarray(0, count), shape, TWENTIETH).mean : NaN;
  }

  /** Takes a slice that nothing has lifted, and its height. */
  weighProbes(sums: Float64Array, height: number): void {
    const [probes, excesses] = [this.probes, this.#excesses];
    for (let k = 0; k < probes.length; k++)
      excesses[k] += (Math.min(2, readingOf(probes[k], sums) / height) - excesses[k]) / PROBE_SLICES;
  }

  /** How many independent values `heightOf` rests on. */
  heightShape(segments: number): number {
    return Math.max(1, this.probes.length * this.#probeShape(segments));
  }

  /** The most by which `heightOf` overstates steady noise. */
  heightError(segments: number): number {
    return Math.max(MIN_LIFT, gammaLevel(this.heightShape(segments), LIFT_Z));
  }

  #probeShape(segments: number): number {
    return this.#layout.noise.shape(segments, this.#probeBins);
  }
}

function readingOf({ from, to, usual }: Floor['probes'][number], sums: Float64Array): number {
  return (sums[to] - sums[from]) / usual;
}

/** Joins adjoining spans into ones of about `bins`, and leaves out those that stay under half of it. */
function gathered(spans: Span[], bins: number): Span[] {
  const result: Span[] = [];
  for (const { from, to } of spans) {
    const last = result.at(-1);
    if (last?.to === from && to - last.from <= 1.25 * bins) last.to = to;
    else result.push({ from, to });
  }
  return result.filter(({ from, to }) => to - from >= bins / 2);
}
