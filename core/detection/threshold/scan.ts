import type { Slice, Span } from '../../plan/bin-grid.ts';
import type { Thresholds } from './thresholds.ts';

/**
 * Whether something has raised the band as a whole: an impulse, a key click or overload. Its spectrum is lumpy, and the
 * lumps must not be taken for emissions. A splash shows in the bins between the runs; a flood covers the band.
 */
export type Disturbance = 'none' | 'splash' | 'flood';

/** The one pass over every bin of a slice. All else works from what this leaves, until the next slice overwrites it. */
export class Scan {
  /** Element k is the sum of the densities before bin k. */
  readonly sums: Float64Array;
  /** The first `busyCount` are the bins over their threshold, ascending. */
  readonly busyBins: Int32Array;
  busyCount = 0;
  slice: Slice;
  thresholds: Thresholds;
  /** See `Floor.liftOf`. */
  lift = 1;
  /** By what factor the thresholds of events follow that lift. */
  raise = 1;
  /** Counts the slices. */
  number = 0;
  /** Set once the runs are known. */
  disturbance: Disturbance = 'none';

  constructor(slice: Slice, thresholds: Thresholds) {
    this.sums = new Float64Array(slice.density.length + 1);
    this.busyBins = new Int32Array(slice.density.length);
    this.slice = slice;
    this.thresholds = thresholds;
  }

  read(slice: Slice, thresholds: Thresholds): void {
    const { density } = slice;
    const { busy } = thresholds;
    const { sums, busyBins } = this;
    const binCount = density.length;
    let sum = 0;
    let busyCount = 0;
    for (let bin = 0; bin < binCount; bin++) {
      const level = density[bin];
      sum += level;
      sums[bin + 1] = sum;
      if (level > busy[bin]) busyBins[busyCount++] = bin;
    }
    this.number++;
    this.busyCount = busyCount;
    this.slice = slice;
    this.thresholds = thresholds;
    this.lift = thresholds.floor.liftOf(slice);
    this.raise = thresholds.isFixed ? Math.max(1, this.lift / thresholds.floodLift) : this.lift;
  }

  /** The sum of some bins' densities above the noise. */
  powerIn({ from, to }: Span, lift = this.lift): number {
    const noise = this.thresholds.floor.sums;
    return this.sums[to] - this.sums[from] - lift * (noise[to] - noise[from]);
  }
}
