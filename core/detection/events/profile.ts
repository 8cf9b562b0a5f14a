import { hull, type Span, widthOf } from '../../plan/bin-grid.ts';

/** A signal's edges are where it has fallen 26 dB, and its body is what lies within 10 dB of its peak. */
const EDGE_SHARE = 1 / 400;
const BODY_SHARE = 1 / 10;
const BEYOND_OCCUPIED = 0.005;

/** Where a profile has its power. */
export interface Outline {
  peakBin: number;
  peak: number;
  core: Span;
  body: Span;
}

/** The spectrum of one signal: its density over the noise, in the bins that it reaches. */
export class Profile implements Span {
  from: number;
  to: number;
  levels: Float64Array;

  constructor({ from, to }: Span) {
    this.from = from;
    this.to = to;
    this.levels = new Float64Array(to - from);
  }

  at(bin: number): number {
    return bin >= this.from && bin < this.to ? this.levels[bin - this.from] : 0;
  }

  sum({ from, to }: Span): number {
    let sum = 0;
    for (let bin = Math.max(from, this.from); bin < Math.min(to, this.to); bin++) sum += this.levels[bin - this.from];
    return sum;
  }

  /** Keeps what lies in both the old bins and the new. */
  resize({ from, to }: Span): void {
    if (from === this.from && to === this.to) return;
    const levels = new Float64Array(to - from);
    for (let bin = from; bin < to; bin++) levels[bin - from] = this.at(bin);
    [this.from, this.to, this.levels] = [from, to, levels];
  }

  /** `scale` times `noise` is the noise in the profile's own units. A signal also ends where it sinks into that. */
  outline(noise: Float32Array, scale: number): Outline {
    const { levels, from } = this;
    let top = 0;
    for (let k = 1; k < levels.length; k++) if (levels[k] > levels[top]) top = k;
    const peak = levels[top];
    return {
      peakBin: from + top,
      peak,
      core: this.#over(EDGE_SHARE, top, noise, scale),
      body: this.#over(BODY_SHARE, top, noise, scale),
    };
  }

  /** The bins from the first to the last that has this share of the level at `top`. */
  #over(share: number, top: number, noise: Float32Array, scale: number): Span {
    const { levels, from } = this;
    const least = share * levels[top];
    const most = levels[top] / 4;
    let first = 0;
    let last = levels.length - 1;
    while (first < top && levels[first] < Math.max(least, Math.min(most, scale * noise[from + first]))) first++;
    while (last > top && levels[last] < Math.max(least, Math.min(most, scale * noise[from + last]))) last--;
    return { from: from + first, to: from + last + 1 };
  }

  plus(other: Profile): Profile {
    const sum = new Profile(hull(this, other));
    for (let bin = sum.from; bin < sum.to; bin++) sum.levels[bin - sum.from] = this.at(bin) + other.at(bin);
    return sum;
  }

  /** The place of a peak between bins, from a parabola through the logarithms. Bin k reaches from k to k + 1. */
  positionOf(peakBin: number): number {
    const [below, peak, above] = [-1, 0, 1].map((step) => Math.log(this.at(peakBin + step)));
    const shift = (0.5 * (below - above)) / (below - 2 * peak + above);
    return peakBin + 0.5 + (Number.isFinite(shift) ? shift : 0);
  }

  /** The width in bins that leaves 0.5% of the power beyond each edge. Strays far from the core are left out. */
  occupiedBins(core: Span): number {
    const near = this.levels.subarray(
      Math.max(0, core.from - widthOf(core) - this.from),
      core.to + widthOf(core) - this.from,
    );
    const total = near.reduce((sum, level) => sum + level, 0);
    const cut = (levels: Float64Array): number => {
      let left = BEYOND_OCCUPIED * total;
      let k = 0;
      for (; k < levels.length - 1 && levels[k] < left; k++) left -= levels[k];
      return k + (levels[k] > 0 ? left / levels[k] : 0);
    };
    return total > 0 ? Math.max(0, near.length - cut(near) - cut(near.toReversed())) : 0;
  }
}
