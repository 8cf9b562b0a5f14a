import type { Span } from '../../plan/bin-grid.ts';
import type { Layout } from '../noise/layout.ts';
import { gammaLevel } from '../noise/noise-model.ts';
import { Profile } from './profile.ts';
import type { Spectrogram } from './spectrogram.ts';

/** Two signals are apart if the spectrum dips 5 dB between them, and more than chance would make it. */
export const PROMINENCE = 3;
const PROMINENCE_Z = 2.5;
/** Bins are averaged until they are worth this many independent values, and over a share of the width so far. */
const SMOOTH_SHAPE = 24;
const SMOOTH_SHARE = 1 / 24;
/** A signal has sunk into the noise when it adds less than this share to it. */
const SUNK = 0.45;
/** Averaging must not fill a gap that is 9 dB deep, and wider than this many bins and this share of the width so far. */
const GAP = { depth: 8, bins: 5, share: 1 / 32 };
/** A known line up to this wide does not cut a new signal in two. */
const LINE_BINS = 6;

/** Walks down both sides of one hill of what is new in the mean spectrum of the slices from `first` to `last`. */
export class Hill {
  readonly #spectrogram: Spectrogram;
  readonly #known: Float64Array;
  readonly #binCount: number;
  readonly #first: number;
  readonly #last: number;
  /** The reach of the averaging that noise needs, and of that which also smooths over the signal's ripples. */
  readonly #finest: number;
  readonly #least: number;
  readonly #prominence: number;
  /** The highest ratio to the noise so far. */
  #peak = 1;

  /** `known` holds the prefix sums of the densities of the signals that are followed. */
  constructor(
    spectrogram: Spectrogram,
    known: Float64Array,
    { noise, grid }: Layout,
    first: number,
    last: number,
    rippleBins: number,
  ) {
    const segments = (last - first + 1) * spectrogram.at(0).segments;
    let finest = 0;
    while (noise.shape(segments, 2 * finest + 1) < SMOOTH_SHAPE && finest < grid.binCount / 64) finest++;
    this.#spectrogram = spectrogram;
    this.#known = known;
    this.#binCount = grid.binCount;
    this.#first = first;
    this.#last = last;
    this.#finest = finest;
    this.#least = Math.max(finest, rippleBins);
    const shape = noise.shape(segments, 2 * this.#least + 1);
    this.#prominence = Math.max(PROMINENCE, gammaLevel(shape, PROMINENCE_Z) / gammaLevel(shape, -PROMINENCE_Z));
  }

  profileAt(seed: Span): Profile {
    let start = seed.from;
    for (let bin = seed.from, most = 0; bin < seed.to; bin++) {
      const power = this.#newIn(this.#around(bin, this.#least));
      if (power > most || bin === seed.from) [start, most] = [bin, power || 0];
    }
    this.#peak = this.#ratioAt(start, this.#least) || 1;
    const from = this.#edgeFrom(start, start, -1);
    const profile = new Profile({ from, to: this.#edgeFrom(start, from, 1) + 1 });
    const { levels } = profile;
    for (let k = 0; k < levels.length; k++) levels[k] = this.#newIn({ from: from + k, to: from + k + 1 });
    bridge(levels);
    return profile;
  }

  /** The last bin of the hill in one direction. Its width so far counts from `other`. */
  #edgeFrom(start: number, other: number, step: 1 | -1): number {
    const [finest, prominence] = [this.#finest, this.#prominence];
    let [edge, trough, troughBin, hidden, empty] = [start, this.#peak, start, 0, 0];
    for (let bin = start + step; bin >= 0 && bin < this.#binCount; bin += step) {
      const peak = this.#peak;
      const width = Math.abs(bin - other);
      const widthReach = Math.floor(SMOOTH_SHARE * width);
      const reach = Math.max(this.#least, widthReach);
      const ratio = this.#ratioAt(bin, reach);
      const isEmpty =
        peak > GAP.depth && ratio < peak && reach > finest && this.#ratioAt(bin, finest) < peak / GAP.depth;
      empty = isEmpty ? empty + 1 : 0;
      if (empty > Math.max(GAP.bins, GAP.share * width) && ratio > peak / GAP.depth) return bin;
      if (Number.isNaN(ratio)) {
        if (++hidden > LINE_BINS + 2 * reach || (widthReach === 0 && peak > prominence * trough)) break;
        continue;
      }
      if (hidden > 0 && ratio > prominence * peak) break;
      if (Math.min(ratio, peak) > prominence * Math.max(1, trough))
        return Math.abs(edge - start) < Math.abs(troughBin - start) ? edge : troughBin;
      if (ratio < trough || ratio > peak) [trough, troughBin] = [ratio, bin];
      this.#peak = Math.max(peak, ratio);
      if (ratio > 1 + SUNK) [edge, hidden] = [bin, 0];
      else if (Math.abs(bin - edge) - hidden > 1 + reach) break;
    }
    return edge;
  }

  #ratioAt(bin: number, reach: number): number {
    const span = this.#around(bin, reach);
    return 1 + this.#newIn(span) / this.#spectrogram.at(0).noiseIn(span);
  }

  /** What is new in some bins; NaN where a known signal hides that. */
  #newIn(span: Span): number {
    const known = this.#known[span.to] - this.#known[span.from];
    const power = this.#spectrogram.power(span, this.#first, this.#last) - known;
    return known > this.#spectrogram.at(0).noiseIn(span) && power < 2 * known ? NaN : power;
  }

  #around(bin: number, reach: number): Span {
    return around(bin, reach, this.#binCount);
  }
}

export function around(bin: number, reach: number, binCount: number): Span {
  return { from: Math.max(0, bin - reach), to: Math.min(binCount, bin + reach + 1) };
}

/** Gives each run of NaN the lower of the levels beside it. */
function bridge(levels: Float64Array): void {
  for (let from = 0; from < levels.length; from++) {
    let to = from;
    while (to < levels.length && Number.isNaN(levels[to])) to++;
    if (to > from) levels.fill(from > 0 && to < levels.length ? Math.min(levels[from - 1], levels[to]) : 0, from, to);
  }
}
