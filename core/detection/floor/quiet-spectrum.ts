import type { Slice } from '../../plan/bin-grid.ts';
import type { Layout } from '../noise/layout.ts';
import { gammaLevel, gammaQuantile } from '../noise/noise-model.ts';
import { RIPPLE } from '../noise/weakest-cluster.ts';
import { addScaled } from './arrays.ts';

const MAX_AVERAGES = 16;
/** Bounds the memory of a wide sweep. */
const MAX_STORED_VALUES = 8e6;
const MIN_SEGMENTS = 16;
/** More would cost time, and make an average too long to fit into the pauses of a busy channel. */
const FULL_SEGMENTS = 256;
const GATE_Z = 3.7;

/** The sum of a few slices, each weighted by its segments. */
interface Average {
  sum: Float32Array;
  segments: number;
  /** The sum of the segments, each times the height of the floor at its time. */
  weight: number;
}

/** What each bin holds when it is at its quietest, from short averages of the last `floorSeconds`. */
export class QuietSpectrum {
  readonly #layout: Layout;
  readonly #capacity: number;
  readonly #averages: Average[] = [];
  #open: Average;
  /** It starts below zero, since the first slices come round a second time. */
  #openSeconds = 0;
  #ageSeconds = 0;
  #unused = 0;

  constructor(layout: Layout, slices: readonly Slice[]) {
    const { binCount } = layout.grid;
    this.#layout = layout;
    this.#capacity = Math.max(4, Math.min(MAX_AVERAGES, Math.floor(MAX_STORED_VALUES / binCount)));
    this.#open = { sum: new Float32Array(binCount), segments: 0, weight: 0 };
    let gathered = 0;
    for (const slice of slices) {
      this.#gather(slice, 1);
      this.#ageSeconds += slice.durationSeconds;
      if (++gathered >= slices.length / this.#capacity && this.#store(MIN_SEGMENTS)) gathered = 0;
    }
    this.#store(this.#averages.length > 0 ? MIN_SEGMENTS : 1);
    this.#openSeconds = -this.#ageSeconds;
  }

  /** Returns whether enough is new for another fit. */
  add(slice: Slice, height: number, isUsable: boolean): boolean {
    this.#openSeconds += slice.durationSeconds;
    if (this.#openSeconds <= 0) return false;
    if (isUsable) this.#gather(slice, height);
    this.#ageSeconds += slice.durationSeconds;
    const spanSeconds = Math.min(this.#layout.settings.floorSeconds, 2 * this.#ageSeconds);
    if (this.#openSeconds < spanSeconds / this.#capacity || !this.#store(MIN_SEGMENTS)) return false;
    this.#openSeconds = 0;
    if (++this.#unused < Math.min(2, this.#averages.length / 4)) return false;
    this.#unused = 0;
    return true;
  }

  /** Each bin's mean over the averages in which it is near its weakest, under a floor of this height, and what a typical such mean is worth. */
  spectrum(height = 1): { spectrum: Float32Array; shape: number } {
    const { noise, grid } = this.#layout;
    const weakest = this.#weakest();
    const [spectrum, weights] = [new Float32Array(grid.binCount), new Float32Array(grid.binCount)];
    for (const { sum, segments, weight } of this.#averages) {
      const scale = (height * segments) / weight;
      const gate = weight * Math.max(RIPPLE, gammaLevel(noise.shape(segments, 1), GATE_Z));
      for (let bin = 0; bin < sum.length; bin++) {
        if (sum[bin] > gate * weakest[bin]) continue;
        spectrum[bin] += scale * sum[bin];
        weights[bin] += segments;
      }
    }
    let totalWeight = 0;
    for (let bin = 0; bin < spectrum.length; bin++) {
      spectrum[bin] /= weights[bin];
      totalWeight += weights[bin];
    }
    return { spectrum, shape: noise.shape(Math.round(totalWeight / spectrum.length), 1) };
  }

  /** Restates the heights for a new floor. */
  rescale(factor: number): void {
    for (const average of [...this.#averages, this.#open]) average.weight *= factor;
  }

  #gather({ density, segments }: Slice, height: number): void {
    const open = this.#open;
    if (open.segments >= FULL_SEGMENTS) return;
    addScaled(open.sum, density, segments);
    open.segments += segments;
    open.weight += segments * height;
  }

  #store(leastSegments: number): boolean {
    if (this.#open.segments < leastSegments) return false;
    const oldest = this.#averages.length === this.#capacity ? this.#averages.shift() : undefined;
    this.#averages.push(this.#open);
    this.#open = { sum: oldest?.sum.fill(0) ?? new Float32Array(this.#open.sum.length), segments: 0, weight: 0 };
    return true;
  }

  /** A rough level for each bin, from its weakest average; or from the second, so that one dropout does no harm. */
  #weakest(): Float32Array {
    const { noise, grid } = this.#layout;
    const count = this.#averages.length;
    const rank = count > 8 ? 2 : 1;
    const first = new Float32Array(grid.binCount).fill(Infinity);
    const second = first.slice();
    for (const { sum, segments, weight } of this.#averages) {
      const scale = 1 / (weight * gammaQuantile(noise.shape(segments, 1), rank / (count + 1)));
      for (let bin = 0; bin < sum.length; bin++) {
        const level = sum[bin] * scale;
        if (level >= second[bin]) continue;
        second[bin] = Math.max(level, first[bin]);
        first[bin] = Math.min(level, first[bin]);
      }
    }
    return rank === 1 ? first : second;
  }
}
