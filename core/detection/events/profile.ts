import type { Span } from '../../plan/bin-grid.ts';

/** An emission's edges are where it has fallen 26 dB, unless it sinks into the noise first. */
const EDGE_SHARE = 1 / 400;
const BEYOND_OCCUPIED = 0.005;

/** The spectrum of one emission: density above the noise, summed over time. It holds only the bins that it reached. */
export class Profile {
  #from = 0;
  #sums = new Float64Array(0);

  /** Adds the bins from `from` to `to` of one slice, and returns their sum. */
  add(from: number, to: number, density: Float32Array, noise: Float32Array, lift: number): number {
    this.#cover(from, to);
    const sums = this.#sums;
    const offset = this.#from;
    let total = 0;
    for (let bin = from; bin < to; bin++) {
      const excess = density[bin] - lift * noise[bin];
      sums[bin - offset] += excess;
      total += excess;
    }
    return total;
  }

  absorb(other: Profile): void {
    this.#cover(other.#from, other.#from + other.#sums.length);
    other.#sums.forEach((sum, k) => (this.#sums[other.#from + k - this.#from] += sum));
  }

  peakBin(): number {
    const sums = this.#sums;
    let peak = 0;
    for (let k = 1; k < sums.length; k++) if (sums[k] > sums[peak]) peak = k;
    return this.#from + peak;
  }

  /** The peak's place between bins, from a parabola through the logarithms. Bin k reaches from k to k + 1. */
  peakPosition(): number {
    const bin = this.peakBin();
    const [below, peak, above] = [-1, 0, 1].map((step) => Math.log(this.#sums[bin + step - this.#from]));
    const shift = (0.5 * (below - above)) / (below - 2 * peak + above);
    return bin + 0.5 + (Number.isFinite(shift) ? shift : 0);
  }

  /** `slices` says how many were added. */
  edges(noise: Float32Array, slices: number): Span {
    const sums = this.#sums;
    const offset = this.#from;
    const peakAt = this.peakBin() - offset;
    const peak = sums[peakAt];
    const isOutside = (k: number): boolean =>
      sums[k] < peak * EDGE_SHARE || sums[k] < Math.min(peak / 4, slices * noise[offset + k]);
    let [first, last] = [0, sums.length - 1];
    while (first < peakAt && isOutside(first)) first++;
    while (last > peakAt && isOutside(last)) last--;
    return { from: offset + first, to: offset + last + 1 };
  }

  /** From the first bin to the last that is within 10 dB of the peak. */
  body(): Span {
    const least = this.#sums[this.peakBin() - this.#from] / 10;
    const isInside = (sum: number): boolean => sum >= least;
    return {
      from: this.#from + this.#sums.findIndex(isInside),
      to: this.#from + this.#sums.findLastIndex(isInside) + 1,
    };
  }

  sum({ from, to }: Span): number {
    const [first, end] = [from, to].map((bin) => Math.max(0, bin - this.#from));
    return this.#sums.subarray(first, end).reduce((sum, value) => sum + value, 0);
  }

  /** The centre of the power in some bins, as a position. */
  centroid(span: Span): number {
    let moment = 0;
    for (let bin = span.from; bin < span.to; bin++) moment += (bin + 0.5) * this.sum({ from: bin, to: bin + 1 });
    return moment / this.sum(span);
  }

  /** The share of its power that lies in the bins marked 1. */
  shareIn(marks: Uint8Array): number {
    const marked = this.#sums.reduce((sum, value, k) => sum + value * marks[this.#from + k], 0);
    return marked / this.#sums.reduce((sum, value) => sum + value, 0);
  }

  /** The width in bins that leaves 0.5% of the power beyond each edge. Strays far from the core are left out. */
  occupiedBins(core: Span): number {
    const width = core.to - core.from;
    const near = this.#sums.subarray(Math.max(0, core.from - width - this.#from), core.to + width - this.#from);
    const total = near.reduce((sum, value) => sum + value, 0);
    const cut = (sums: Float64Array): number => {
      let left = BEYOND_OCCUPIED * total;
      let k = 0;
      for (; k < sums.length - 1 && sums[k] < left; k++) left -= sums[k];
      return k + (sums[k] > 0 ? left / sums[k] : 0);
    };
    return total > 0 ? Math.max(0, near.length - cut(near) - cut(near.toReversed())) : 0;
  }

  #cover(from: number, to: number): void {
    const [oldFrom, old] = [this.#from, this.#sums];
    if (old.length === 0) {
      this.#from = from;
      this.#sums = new Float64Array(to - from);
    } else if (from < oldFrom || to > oldFrom + old.length) {
      this.#from = Math.min(from, oldFrom);
      this.#sums = new Float64Array(Math.max(to, oldFrom + old.length) - this.#from);
      this.#sums.set(old, oldFrom - this.#from);
    }
  }
}
