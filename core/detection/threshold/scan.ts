import type { Envelope, Slice, Span } from '../../plan/bin-grid.ts';
import type { FloorTracker } from '../floor/floor-tracker.ts';
import { isOverloaded, peakPowerOf } from '../noise/envelope.ts';
import type { Thresholds } from './thresholds.ts';

/** The spectrum of an impulse is lumpy: a lump can have this many times its mean. */
const LUMP = 12;
/** In an impulse, the power of the band peaks at this many times what the slice gained on average. */
const IMPULSE_CREST = 3;
/** What lifts the whole band for longer may be a signal, or noise that the floor has yet to follow. */
const BURST_SECONDS = 0.02;
/** Outside the centre, a constant leaves no more than the FFT's rounding. */
const SILENT_SHARE = 1e-10;

/** A slice, normalised by the floor and thresholded in one pass over its bins. It owns its arrays, and is reused. */
export class Scan implements Slice {
  readonly density: Float32Array;
  /** Element k is the sum of the densities before bin k. */
  readonly sums: Float64Array;
  /** The first `busyCount` are the bins over their threshold, ascending. */
  readonly busyBins: Uint16Array;
  busyCount = 0;
  segments = 0;
  elapsedSeconds = 0;
  durationSeconds = 0;
  afterGap = false;
  envelope: Envelope | null = null;
  missed: Uint8Array | null = null;
  thresholds: Thresholds;
  /** As multiples of `thresholds.floor`: the noise floor, the noise of this very slice, and the floor before any rise. */
  height = 1;
  ownHeight = 1;
  usualHeight = 1;
  /** By what factor the whole band lies above the floor: 1 unless that is plain. */
  lift = 1;
  /** What lifts it is over in a small part of the slice. */
  isImpulse = false;
  isOverloaded = false;
  /** How peaked the lifts were of late. */
  crest = 0;
  /** The multiple of `thresholds.floor` that events must stand out from. */
  guard = 1;
  /** The other readings of the floor, as multiples of the one in use. */
  low = 1;
  high = 1;
  liftedSeconds = 0;
  /** Those of the mask, if this slice is over them. */
  brokenLimits: Float32Array | null = null;

  constructor(thresholds: Thresholds) {
    const binCount = thresholds.busy.length;
    this.density = new Float32Array(binCount);
    this.sums = new Float64Array(binCount + 1);
    this.busyBins = new Uint16Array(binCount);
    this.thresholds = thresholds;
  }

  read(slice: Slice, thresholds: Thresholds, { height, usualHeight }: FloorTracker, before: Scan | null): void {
    const { density, sums, busyBins } = this;
    const { busy, floor } = thresholds;
    density.set(slice.density);
    this.busyCount = sumAndCompare(density, busy, thresholds.fixed === null ? height : 1, sums, busyBins);
    this.segments = slice.segments;
    this.elapsedSeconds = slice.elapsedSeconds;
    this.durationSeconds = slice.durationSeconds;
    this.afterGap = slice.afterGap;
    this.envelope = slice.envelope ?? null;
    this.missed = slice.missed ?? null;
    this.thresholds = thresholds;
    this.height = height;
    this.usualHeight = usualHeight;
    this.ownHeight = floor.heightOf(sums, slice.segments) || height;
    this.lift = this.ownHeight > thresholds.liftRatio * height ? this.ownHeight / height : 1;
    this.isOverloaded = isOverloaded(slice);
    this.crest = before?.crest ?? 0;
    this.isImpulse = this.lift > 1 && this.#isPeaked();
    this.guard = height * (this.isImpulse ? 1 + LUMP * (this.lift - 1) : this.lift);
    this.liftedSeconds = this.lift > 1 ? (before?.liftedSeconds ?? 0) + slice.durationSeconds : 0;
    this.low = floor.low;
    this.high = Math.max(floor.high, this.liftedSeconds > BURST_SECONDS && !this.isImpulse ? this.lift : 1);
  }

  get isInDoubt(): boolean {
    return this.low < 1 || this.high > 1 || this.missed !== null;
  }

  get endSeconds(): number {
    return this.elapsedSeconds + this.durationSeconds;
  }

  levelIn({ from, to }: Span): number {
    return this.sums[to] - this.sums[from];
  }

  /** The background of events in some bins, as high as it is in this slice. */
  noiseIn({ from, to }: Span): number {
    const { backgroundSums } = this.thresholds.floor;
    return this.height * this.lift * (backgroundSums[to] - backgroundSums[from]);
  }

  /** The power over that, in the bins from `from` up to `to`. */
  power(from: number, to: number): number {
    const { backgroundSums } = this.thresholds.floor;
    return this.sums[to] - this.sums[from] - this.height * this.lift * (backgroundSums[to] - backgroundSums[from]);
  }

  /** Sparks go on as they began, so the lifts before have a say. */
  #isPeaked(): boolean {
    if (!this.envelope) return false;
    const { powers } = this.envelope;
    let sum = 0;
    for (let k = 0; k < powers.length; k++) sum += powers[k];
    const { density, sums } = this;
    const liftShare =
      (this.height * (this.lift - 1) * this.thresholds.floor.sums[density.length]) / sums[density.length];
    const crest = Math.min(3 * IMPULSE_CREST, ((peakPowerOf(this) * powers.length) / sum - 1) / liftShare);
    this.crest += (crest - this.crest) / 4;
    return Math.max(crest, this.crest) > IMPULSE_CREST;
  }
}

/** Fills `sums` and `busyBins`, and returns how many of those there are. */
function sumAndCompare(
  density: Float32Array,
  busy: Float32Array,
  scale: number,
  sums: Float64Array,
  busyBins: Uint16Array,
): number {
  let sum = 0;
  let busyCount = 0;
  for (let bin = 0; bin < density.length; bin++) {
    const level = density[bin];
    sum += level;
    sums[bin + 1] = sum;
    if (level > scale * busy[bin]) busyBins[busyCount++] = bin;
  }
  return busyCount;
}

/** Digital silence, or levels that overflowed: neither is an observation. `dc` is where a constant shows. */
export function isBlank(density: Float32Array, dc: Span | null): boolean {
  const beside = density[density.length >> 2] + density[density.length >> 3];
  if (beside > SILENT_SHARE * density[density.length >> 1] && beside < Infinity) return false;
  let [inside, outside] = [0, 0];
  density.forEach((level, bin) => (dc && bin >= dc.from && bin < dc.to ? (inside += level) : (outside += level)));
  return !(outside > SILENT_SHARE * inside && outside < Infinity);
}
