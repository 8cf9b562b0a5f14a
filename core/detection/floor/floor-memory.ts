import type { Slice } from '../../plan/bin-grid.ts';
import type { Layout } from '../noise/layout.ts';
import { gammaLevel, gammaQuantile } from '../noise/noise-model.ts';

const MAX_SNAPSHOTS = 16;
/** Bounds the memory of a wide sweep. */
const MAX_STORED_VALUES = 8e6;
const MIN_SEGMENTS = 16;
/** More would cost time, and make a snapshot too long to fit into the pauses of a busy channel. */
const FULL_SEGMENTS = 256;
const GATE_Z = 3.7;
/** Lets the noise drift by 0.5 dB within the memory. */
const MIN_GATE = 1.12;

/** The sum of a few slices, each weighted by its segments. */
class Snapshot {
  readonly sum: Float32Array;
  segments = 0;
  /** How many slices were offered, whether or not there was room for them. */
  offered = 0;

  constructor(binCount: number) {
    this.sum = new Float32Array(binCount);
  }

  offer({ density, segments }: Slice): void {
    this.offered++;
    if (this.segments >= FULL_SEGMENTS) return;
    const { sum } = this;
    for (let bin = 0; bin < sum.length; bin++) sum[bin] += segments * density[bin];
    this.segments += segments;
  }

  clear(): this {
    if (this.offered > 0) this.sum.fill(0);
    this.segments = this.offered = 0;
    return this;
  }
}

/** Short averages of the spectrum from the last `floorSeconds`. They tell what each bin holds when it is at its quietest. */
export class FloorMemory {
  readonly capacity: number;
  readonly #layout: Layout;
  readonly #snapshots: Snapshot[] = [];
  #plain: Snapshot;
  /** Slices in which the whole band was lifted. They are impulses, unless they are the rule. */
  #lifted: Snapshot;

  constructor(layout: Layout) {
    const { binCount } = layout.grid;
    this.capacity = Math.max(4, Math.min(MAX_SNAPSHOTS, Math.floor(MAX_STORED_VALUES / binCount)));
    this.#layout = layout;
    this.#plain = new Snapshot(binCount);
    this.#lifted = new Snapshot(binCount);
  }

  get size(): number {
    return this.#snapshots.length;
  }

  add(slice: Slice, lifted: boolean): void {
    (lifted ? this.#lifted : this.#plain).offer(slice);
  }

  /** Stores what was added as a snapshot, if it is enough for one or if there is no other. */
  store(lastChance = false): boolean {
    const kept = 3 * this.#plain.offered >= this.#lifted.offered ? this.#plain : this.#lifted;
    if (kept.segments < (lastChance && this.size === 0 ? 1 : MIN_SEGMENTS)) return false;
    this.#lifted = (kept === this.#plain ? this.#lifted : this.#plain).clear();
    const oldest = this.size === this.capacity ? this.#snapshots.shift() : undefined;
    this.#plain = oldest?.clear() ?? new Snapshot(kept.sum.length);
    this.#snapshots.push(kept);
    return true;
  }

  clear(): void {
    this.#snapshots.length = 0;
    this.#plain.clear();
    this.#lifted.clear();
  }

  /** Each bin's mean over the snapshots in which it is near its weakest, and what a typical such mean is worth. */
  quietSpectrum(): { spectrum: Float32Array; shape: number } {
    const { noise, grid } = this.#layout;
    const snapshots = this.#snapshots;
    const weakest = this.#weakest();
    const spectrum = new Float32Array(grid.binCount);
    const weights = new Float32Array(grid.binCount);
    for (const { sum, segments } of snapshots) {
      const gate = segments * Math.max(MIN_GATE, gammaLevel(noise.shape(segments, 1), GATE_Z));
      for (let bin = 0; bin < sum.length; bin++) {
        if (sum[bin] > gate * weakest[bin]) continue;
        spectrum[bin] += sum[bin];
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

  /** A rough level for each bin, from its weakest snapshot; or from the second, so that one dropout does no harm. */
  #weakest(): Float32Array {
    const { noise, grid } = this.#layout;
    const rank = this.size > 8 ? 2 : 1;
    const first = new Float32Array(grid.binCount).fill(Infinity);
    const second = first.slice();
    for (const { sum, segments } of this.#snapshots) {
      const scale = 1 / (segments * gammaQuantile(noise.shape(segments, 1), rank / (this.size + 1)));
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
