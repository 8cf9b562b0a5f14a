import type { Slice } from '../../plan/bin-grid.ts';
import { fromDb } from '../../units.ts';
import type { Layout } from '../noise/layout.ts';
import { hasDropout, isOverloaded, quietPowerOf } from '../noise/envelope.ts';
import { weakestCluster } from '../noise/weakest-cluster.ts';
import { Floor } from './floor.ts';
import { medianOf, prefixSums } from './arrays.ts';
import { QuietSpectrum } from './quiet-spectrum.ts';

/** What lifts the whole band for longer than this is noise. */
const HEIGHT_SECONDS = 0.25;
const MIN_HEIGHT_SLICES = 16;
const UPDATES_PER_SPAN = 8;
/** A shorter dip, as from a gain control, does not make the return look like a rise. */
const FALL_SECONDS = 1;
/** Bursts have hidden the noise if a third of the slices have a pause with 4 dB less power than it seems to have. */
const PAUSE = 0.4;
const PAUSED_SHARE = 1 / 3;

/** Keeps the floor up to date: its form over `floorSeconds`, and its height over a quarter of a second. */
export class FloorTracker {
  /** Replaced at each new fit. */
  floor: Floor;
  /** The noise is this multiple of `floor` now, and was that multiple before any rise of the last `floorSeconds`. */
  height = 1;
  usualHeight = 1;
  readonly #layout: Layout;
  readonly #quiet: QuietSpectrum;
  readonly #heights: Float32Array;
  readonly #quietPowers: Float32Array;
  #count = 0;
  #risenSeconds = 0;
  #overloadedSeconds = 0;

  /** Starts from some slices, which may be added again. */
  constructor(layout: Layout, slices: readonly Slice[]) {
    this.#layout = layout;
    const sound = slices.filter((slice) => !isOverloaded(slice) && !hasDropout(slice));
    const basis = sound.length > 0 ? sound : slices;
    const heightsOver = (floor: Floor): Float32Array =>
      Float32Array.from(basis, ({ density, segments }) => floor.heightOf(prefixSums(density), segments) || 1);
    const [{ segments, durationSeconds }] = basis;
    this.#quiet = new QuietSpectrum(layout, basis);
    this.floor = new Floor(this.#quiet.spectrum(), layout);
    // Only a floor can tell which slices hold impulses.
    const heights = heightsOver(this.floor);
    const limit = this.floor.heightError(segments) * weakestCluster(heights, this.floor.heightShape(segments)).mean;
    const plain = basis.filter((_, k) => heights[k] <= limit);
    if (plain.length < basis.length) {
      this.#quiet = new QuietSpectrum(layout, plain);
      this.floor = new Floor(this.#quiet.spectrum(), layout);
    }
    const { mean } = weakestCluster(heightsOver(this.floor), this.floor.heightShape(segments));
    const span = Math.max(layout.isSweep ? 1 : MIN_HEIGHT_SLICES, Math.round(HEIGHT_SECONDS / durationSeconds));
    this.#heights = new Float32Array(Math.min(span, 512)).fill(mean);
    this.#quietPowers = this.#heights.map((_, k) => quietPowerOf(basis[k % basis.length]));
    this.height = this.usualHeight = this.#bounded(mean);
  }

  /** `height` is what the floor made of the slice. */
  add(slice: Slice, height: number, isLifted: boolean): void {
    const { floorSeconds } = this.#layout.settings;
    this.#overloadedSeconds = isOverloaded(slice) ? this.#overloadedSeconds + slice.durationSeconds : 0;
    if ((this.#overloadedSeconds > 0 && this.#overloadedSeconds < floorSeconds) || hasDropout(slice)) return;
    const heights = this.#heights;
    this.#quietPowers[this.#count % heights.length] = quietPowerOf(slice);
    heights[this.#count++ % heights.length] = height;
    const every = Math.ceil(heights.length / UPDATES_PER_SPAN);
    if (this.#count % every === 0) this.#follow(every * slice.durationSeconds, slice.segments);
    if (this.#quiet.add(slice, this.height, !isLifted && height > this.height / 2)) this.#refit();
  }

  #follow(seconds: number, segments: number): void {
    const { floorSeconds, marginDb } = this.#layout.settings;
    const height = weakestCluster(this.#heights, this.floor.heightShape(segments)).mean;
    if (height > 0) this.height = this.#bounded(height);
    const rise = this.height / this.usualHeight;
    this.#risenSeconds = rise > Math.sqrt(fromDb(marginDb)) ? this.#risenSeconds + seconds : 0;
    if (this.#risenSeconds >= floorSeconds) this.usualHeight = this.height;
    else if (this.#risenSeconds === 0)
      this.usualHeight *= rise ** Math.min(1, seconds / Math.min(FALL_SECONDS, floorSeconds));
  }

  /** Heights are multiples of the floor, so they are restated for the new one. */
  #refit(): void {
    const [before, after] = [this.floor, new Floor(this.#quiet.spectrum(this.height), this.#layout)];
    const total = (floor: Floor): number => after.probes.reduce((sum, probe) => sum + floor.sumIn(probe), 0);
    const factor = before.probes.length * after.probes.length > 0 ? total(before) / total(after) : 1 / this.height;
    this.floor = after;
    this.#quiet.rescale(factor);
    this.height *= factor;
    this.usualHeight *= factor;
    for (let k = 0; k < this.#heights.length; k++) this.#heights[k] *= factor;
  }

  /** The noise has no more power than the band has in its pauses. That shows it between bursts which no slice misses. */
  #bounded(height: number): number {
    const power = height * this.floor.sums[this.floor.density.length] * this.#layout.grid.stepHz;
    const paused = this.#quietPowers.filter((quietPower) => quietPower < PAUSE * power);
    return paused.length < PAUSED_SHARE * this.#quietPowers.length ? height : (height * medianOf(paused)) / power;
  }
}
