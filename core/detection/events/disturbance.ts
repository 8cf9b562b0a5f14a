import type { Span } from '../../plan/bin-grid.ts';
import type { Layout } from '../noise/layout.ts';
import type { Disturbance, Scan } from '../threshold/scan.ts';

/** An impulse touches no more slices than this. */
export const IMPULSE_LOOKS = 2;
/** A rise that lasts this long is the new usual level. */
const LASTING_LOOKS = 8;
const RISE_Z = 4;
const MIN_RISE = 0.04;
const AVERAGED_LOOKS = 25;

export class DisturbanceMeter {
  readonly #layout: Layout;
  /** Of the bins outside the runs, over the floor. Signals too weak to be found keep it above 1. */
  #usual = 1;
  #rise = { segments: 0, ratio: 1 };
  #disturbedLooks = 0;

  constructor(layout: Layout) {
    this.#layout = layout;
  }

  /** The last slice was disturbed, and the ones before it were not. */
  get mayBeImpulse(): boolean {
    return this.#disturbedLooks > 0 && this.#disturbedLooks <= IMPULSE_LOOKS;
  }

  measure(scan: Scan, runs: readonly Span[], covered: Uint8Array): Disturbance {
    this.#disturbedLooks++;
    if (scan.lift > scan.thresholds.floodLift) return 'flood';
    const ratio = this.#layout.isSweep ? 1 : this.#betweenRuns(scan, runs, covered);
    if (ratio <= this.#usual * this.#riseRatio(scan.thresholds.segments)) {
      this.#usual = Math.max(1, this.#usual + (ratio - this.#usual) / AVERAGED_LOOKS);
    } else if (this.#disturbedLooks < LASTING_LOOKS) return 'splash';
    else this.#usual = ratio;
    this.#disturbedLooks = 0;
    return 'none';
  }

  /** The level of the bins outside the runs over the floor, or the usual one if there are too few to tell. */
  #betweenRuns({ sums, thresholds }: Scan, runs: readonly Span[], covered: Uint8Array): number {
    const { grid, dc } = this.#layout;
    const floorSums = thresholds.floor.sums;
    let level = sums[grid.binCount];
    let noise = floorSums[grid.binCount];
    for (const { from, to } of runs) {
      level -= sums[to] - sums[from];
      noise -= floorSums[to] - floorSums[from];
    }
    if (dc && covered[grid.binCount / 2] === 0) {
      level -= sums[dc.to] - sums[dc.from];
      noise -= floorSums[dc.to] - floorSums[dc.from];
    }
    return noise > floorSums[grid.binCount] / 16 ? level / noise : this.#usual;
  }

  #riseRatio(segments: number): number {
    if (segments !== this.#rise.segments) {
      const shape = this.#layout.noise.shape(segments, this.#layout.grid.binCount / 2);
      this.#rise = { segments, ratio: 1 + Math.max(MIN_RISE, RISE_Z / Math.sqrt(shape)) };
    }
    return this.#rise.ratio;
  }
}
