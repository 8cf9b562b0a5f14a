import { type Allocator, HEAP } from '../../kernels/workspace.ts';
import type { PowerHistogram } from '../../plan/summary.ts';

const bits = new Uint32Array(1);
const float = new Float32Array(bits.buffer);

function binOfPower(power: number): number {
  float[0] = power;
  return bits[0] >>> 16;
}

/** The least power that falls in a bin. */
export function powerOfBin(bin: number): number {
  bits[0] = bin << 16;
  return float[0];
}

export function emptyHistogram(): PowerHistogram {
  return { zeros: 0, firstBin: 0, counts: new Float64Array(0) };
}

/** Counts instantaneous powers, which must be finite and not negative. */
export function histogramOf(powers: ArrayLike<number>): PowerHistogram {
  const counts = new Float64Array(2 ** 15);
  let zeros = 0;
  for (let k = 0; k < powers.length; k++) {
    if (powers[k] === 0) zeros++;
    else counts[binOfPower(powers[k])]++;
  }
  const firstBin = Math.max(0, counts.findIndex(Boolean));
  return { zeros, firstBin, counts: counts.slice(firstBin, counts.findLastIndex(Boolean) + 1) };
}

/** Adds `part` to `total`, which must have begun as an `emptyHistogram()`, so that its counts can pass 2³². */
export function addHistogram(total: PowerHistogram, part: PowerHistogram, memory: Allocator = HEAP): void {
  total.zeros += part.zeros;
  const added = part.counts;
  if (added.length === 0) return;
  if (total.counts.length === 0) {
    total.firstBin = part.firstBin;
    total.counts = memory.allocate(Float64Array, added.length);
    total.counts.set(added);
    return;
  }
  const firstBin = Math.min(total.firstBin, part.firstBin);
  const endBin = Math.max(total.firstBin + total.counts.length, part.firstBin + added.length);
  if (endBin - firstBin > total.counts.length) {
    const wider = memory.allocate(Float64Array, endBin - firstBin).fill(0);
    wider.set(total.counts, total.firstBin - firstBin);
    total.counts = wider;
    total.firstBin = firstBin;
  }
  const { counts } = total;
  for (let k = 0, at = part.firstBin - firstBin; k < added.length; k++, at++) counts[at] += added[k];
}

export function mergeHistograms(parts: readonly PowerHistogram[]): PowerHistogram {
  const filled = parts.filter(({ counts }) => counts.length > 0);
  const firstBin = filled.reduce((least, part) => Math.min(least, part.firstBin), filled.at(0)?.firstBin ?? 0);
  const endBin = filled.reduce((most, part) => Math.max(most, part.firstBin + part.counts.length), firstBin);
  const total = { zeros: 0, firstBin, counts: new Float64Array(endBin - firstBin) };
  for (const part of parts) addHistogram(total, part);
  return total;
}

/** A histogram read as sorted samples, those of a bin spread evenly over it. Rank 1 is the largest. */
export class OrderStatistics {
  readonly count: number;
  /** No sample is above it, though the top of its bin may be. */
  readonly peak: number;
  readonly histogram: PowerHistogram;
  /** For each bin, and one past the last, the samples in it or above it. */
  readonly #atOrAbove: Float64Array;

  constructor(histogram: PowerHistogram, peak = Infinity, memory: Allocator = HEAP) {
    this.peak = peak;
    const { counts, zeros } = histogram;
    const atOrAbove = memory.allocate(Float64Array, counts.length + 1);
    atOrAbove[counts.length] = 0;
    for (let k = counts.length - 1, above = 0; k >= 0; k--) atOrAbove[k] = above += counts[k];
    this.histogram = histogram;
    this.#atOrAbove = atOrAbove;
    this.count = atOrAbove[0] + zeros;
  }

  /** The linear power exceeded with this probability, interpolated as NumPy's `quantile` does. NaN if empty. */
  quantile(exceedance: number): number {
    return this.count === 0 ? NaN : this.powerAt(1 + exceedance * (this.count - 1));
  }

  /** A rank between two whole ones gives a power between theirs. */
  powerAt(rank: number): number {
    const whole = Math.floor(rank);
    const upper = this.#sample(whole);
    return rank === whole ? upper : upper + (rank - whole) * (this.#sample(whole + 1) - upper);
  }

  /** The bin of the sample with this whole rank; null if that sample is zero. */
  binAt(rank: number): number | null {
    const atOrAbove = this.#atOrAbove;
    if (rank > atOrAbove[0]) return null;
    let [low, high] = [0, atOrAbove.length - 1];
    while (high - low > 1) {
      const middle = (low + high) >>> 1;
      if (atOrAbove[middle] >= rank) low = middle;
      else high = middle;
    }
    return this.histogram.firstBin + low;
  }

  countIn(bin: number): number {
    return this.countFrom(bin) - this.countFrom(bin + 1);
  }

  /** The samples in this bin and above. */
  countFrom(bin: number): number {
    return this.#atOrAbove[Math.max(0, Math.min(bin - this.histogram.firstBin, this.#atOrAbove.length - 1))];
  }

  /** The samples above this bin, and a share of those in it. */
  countAbove(bin: number, shareOfBin: number): number {
    return this.countFrom(bin + 1) + shareOfBin * this.countIn(bin);
  }

  /** The samples above a linear power. */
  countOver(power: number): number {
    const bin = binOfPower(power);
    return this.countAbove(bin, (powerOfBin(bin + 1) - power) / (powerOfBin(bin + 1) - powerOfBin(bin)));
  }

  /** Whether a bin stands out from its neighbours, as the few distinct values of weak 8-bit samples do. */
  isStep(bin: number): boolean {
    const density = (at: number): number => this.countIn(at) / (powerOfBin(at + 1) - powerOfBin(at));
    const roughness = Math.abs(1 - (density(bin - 1) + density(bin + 1)) / (2 * density(bin)));
    return roughness >= Math.min(1, 0.01 + 4 / Math.sqrt(this.countIn(bin)));
  }

  #sample(rank: number): number {
    const bin = this.binAt(rank);
    if (bin === null) return 0;
    const depth = (rank - 0.5 - this.countFrom(bin + 1)) / this.countIn(bin);
    return powerOfBin(bin + 1) * (1 - depth) + powerOfBin(bin) * depth;
  }
}
