import { FloorMemory } from './floor-memory.ts';
import { fitFloor } from './floor-shape.ts';
import type { Slice } from '../../plan/bin-grid.ts';
import type { Layout } from '../noise/layout.ts';
import { gammaLevel, gammaQuantile } from '../noise/noise-model.ts';
import { prefixSums } from './opening.ts';

const MAX_PROBES = 128;
const PROBE_BINS = 4;
/** The lift is read from the weakest eighth of the probes, so that signals in the rest do not count. */
const PROBE_SHARE = 1 / 8;
const LIFT_Z = 3.5;
const MEDIAN_SAMPLES = 1024;

/** The noise as it was last estimated. Levels are linear densities. */
export class Floor {
  readonly density: Float32Array;
  readonly sums: Float64Array;
  /** The floor, with the DC spike on it if there is one: what an emission must stand out from. */
  readonly background: Float32Array;
  readonly median: number;
  /** How many independent values of noise it rests on. */
  readonly shape: number;
  readonly #layout: Layout;
  readonly #probeStarts: Int32Array;
  readonly #probeScales: Float64Array;
  readonly #probes: Float64Array;
  #limits = { segments: 0, usual: 1, lifted: 1 };

  /** With no quiet spectrum, because every sample was zero, the floor is zero. */
  constructor(quiet: { spectrum: Float32Array; shape: number } | null, layout: Layout) {
    const { density, shape } = quiet
      ? fitFloor(quiet.spectrum, quiet.shape, layout)
      : { density: new Float32Array(layout.grid.binCount), shape: 0 };
    const sums = prefixSums(density);
    this.density = density;
    this.sums = sums;
    this.shape = shape;
    this.background = quiet ? withSpike(density, quiet.spectrum, layout) : density;
    const samples = Float32Array.from(
      spread(Math.min(MEDIAN_SAMPLES, density.length), density.length),
      (k) => density[k],
    );
    this.median = samples.sort()[samples.length >> 1];
    this.#layout = layout;
    this.#probeStarts = spread(Math.min(MAX_PROBES, Math.floor(density.length / PROBE_BINS)), density.length);
    this.#probeScales = Float64Array.from(this.#probeStarts, (from) => 1 / (sums[from + PROBE_BINS] - sums[from]));
    this.#probes = new Float64Array(this.#probeStarts.length);
  }

  /** By what factor the whole band of a slice lies above the floor, as it does in an impulse: 1 unless that is plain. */
  liftOf({ density, segments }: Slice): number {
    const probes = this.#probes;
    const starts = this.#probeStarts;
    const scales = this.#probeScales;
    if (probes.length < 1 / PROBE_SHARE || this.median === 0) return 1;
    if (this.#limits.segments !== segments) this.#setLimits(segments);
    const { usual, lifted } = this.#limits;
    const rank = Math.floor(PROBE_SHARE * probes.length);
    for (let k = 0, under = 0; k < probes.length; k++) {
      const bin = starts[k];
      const probe = (density[bin] + density[bin + 1] + density[bin + 2] + density[bin + 3]) * scales[k];
      probes[k] = probe;
      under += Number(probe < lifted);
      if (under > rank) return 1;
    }
    return valueOfRank(probes, rank) / usual;
  }

  #setLimits(segments: number): void {
    const shape = this.#layout.noise.shape(segments, PROBE_BINS);
    // The weakest eighth ends 1.15 deviations under the mean, and its place scatters by 1.6/√n of them.
    const lifted = gammaLevel(shape, -1.15 + (LIFT_Z * 1.6) / Math.sqrt(this.#probes.length));
    this.#limits = { segments, usual: gammaQuantile(shape, PROBE_SHARE), lifted };
  }
}

/** Rank 0 is the least. It sorts only the values up to that rank, into the front. */
function valueOfRank(values: Float64Array, rank: number): number {
  for (let k = 1; k < values.length; k++) {
    const value = values[k];
    if (k > rank && value >= values[rank]) continue;
    let place = Math.min(k, rank);
    for (; place > 0 && values[place - 1] > value; place--) values[place] = values[place - 1];
    values[place] = value;
  }
  return values[rank];
}

function spread(count: number, binCount: number): Int32Array {
  return Int32Array.from({ length: count }, (_, k) => Math.floor((k * binCount) / count));
}

/** A steady peak at the centre is the spike. A steady signal that is as strong beside the centre is not. */
function withSpike(floor: Float32Array, quiet: Float32Array, { dc }: Layout): Float32Array {
  if (!dc || quiet[floor.length / 2] < 2 * Math.max(quiet[dc.from - 1], quiet[dc.to])) return floor;
  const background = floor.slice();
  for (let bin = dc.from; bin < dc.to; bin++) background[bin] = Math.max(floor[bin], quiet[bin]);
  return background;
}

/** Keeps the floor up to date. It follows a fall at once, and a rise once it has lasted for `floorSeconds`. */
export class FloorTracker {
  /** Replaced at each update. */
  floor: Floor;
  readonly #layout: Layout;
  readonly #memory: FloorMemory;
  #ageSeconds = 0;
  #unstoredSeconds = 0;
  #unusedSnapshots = 0;

  /** Starts from some slices, which are not to be added again. */
  constructor(layout: Layout, slices: readonly Slice[]) {
    this.#layout = layout;
    this.#memory = new FloorMemory(layout);
    for (const slice of slices) this.#ageSeconds += slice.durationSeconds;
    const rough = this.#learn(slices, () => false);
    // Only a floor can tell which slices hold impulses.
    const lifted = new Set(slices.filter((slice) => rough.liftOf(slice) > 1));
    this.floor = lifted.size === 0 ? rough : this.#learn(slices, (slice) => lifted.has(slice));
  }

  add(slice: Slice, lifted: boolean): void {
    const memory = this.#memory;
    memory.add(slice, lifted);
    this.#ageSeconds += slice.durationSeconds;
    this.#unstoredSeconds += slice.durationSeconds;
    const spanSeconds = Math.min(this.#layout.settings.floorSeconds, 2 * this.#ageSeconds);
    if (this.#unstoredSeconds < spanSeconds / memory.capacity || !memory.store()) return;
    this.#unstoredSeconds = 0;
    if (++this.#unusedSnapshots < Math.min(2, memory.size / 4)) return;
    this.#unusedSnapshots = 0;
    this.floor = new Floor(memory.quietSpectrum(), this.#layout);
  }

  #learn(slices: readonly Slice[], isLifted: (slice: Slice) => boolean): Floor {
    const memory = this.#memory;
    memory.clear();
    let unstored = 0;
    for (const slice of slices) {
      memory.add(slice, isLifted(slice));
      if (++unstored >= slices.length / memory.capacity && memory.store()) unstored = 0;
    }
    memory.store(true);
    return new Floor(memory.quietSpectrum(), this.#layout);
  }
}
