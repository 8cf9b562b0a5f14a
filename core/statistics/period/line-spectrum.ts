import { scratchDoubles } from '../../kernels/arena.ts';
import type { PowerSeries } from '../power/power-series.ts';
import { type RealTransform, realTransformOf } from './real-transform.ts';

/** The continuum is the median of bands that widen from the first of these to the second, in independent bins. */
const NARROWEST_BAND = 24;
const WIDEST_BAND = 192;
/** Triangular averaging takes at most a factor 2.5 more from a true line than plain averaging; from an alias, more. */
const ALIAS_RATIO = 3.2;

/** With less zero padding, a line between two bins would lose too much. */
const LEAST_PADDING = 1.6;

/** The periodogram of a power series, in which a period shows as a comb of lines on a continuum. */
export class LineSpectrum {
  /** The series' length in blocks. */
  readonly length: number;
  /** Bin k is k / size cycles a block. */
  readonly size: number;
  /** Each bin over the continuum there: exponential with mean 1 or less, where there is no line. */
  readonly contrast: Float64Array;
  /** What each bin has above the continuum, as the variance that such a line adds to the series. */
  readonly excess: Float64Array;
  /** 1 where the lines of a known period hide whatever else is there. */
  readonly hidden: Uint8Array;
  readonly #transform: RealTransform;
  readonly #values: Float64Array;
  readonly #unit: number;
  /** Takes each bin's power to its contrast. */
  readonly #gains: Float64Array;

  /** A taper costs a little sensitivity, and lets weak lines be seen beside strong ones. */
  constructor(series: PowerSeries, isTapered: boolean) {
    const { length, meanPower } = series;
    const size = 2 ** Math.ceil(Math.log2(LEAST_PADDING * length));
    const transform = realTransformOf(size);
    const { plain, triangular } = deviations(series, meanPower);
    const gain = isTapered ? taper(plain, triangular) : 1;
    const unit = (this.#unit = meanPower || 1);
    const [plainPower, power] = [transform.powerOf(plain, unit), transform.powerOf(triangular, unit)];
    this.#transform = transform;
    this.#values = triangular;
    const continuum = continuumOf(power, size / length);
    this.length = length;
    this.size = size;
    const contrast = (this.contrast = scratchDoubles(power.length));
    const excess = (this.excess = scratchDoubles(power.length));
    const gains = (this.#gains = scratchDoubles(power.length));
    this.hidden = new Uint8Array(power.length);
    const toVariance = 2 / (gain * length) ** 2;
    for (let bin = 1; bin < power.length; bin++) {
      // Anything faster than the blocks, such as the beat of two carriers, would otherwise pose as a slow period.
      if (plainPower[bin] > ALIAS_RATIO * power[bin] || !(continuum[bin] > 0)) continue;
      gains[bin] = 1 / continuum[bin];
      contrast[bin] = power[bin] * gains[bin];
      excess[bin] = (power[bin] - continuum[bin]) * toVariance;
    }
  }

  /** The frequency, in bins, of something that happens once in the series. */
  get binsPerCycle(): number {
    return this.size / this.length;
  }

  /** Makes the spectrum say nothing of these bins, both ends included. */
  hide(from: number, to: number): void {
    for (let bin = Math.max(1, Math.ceil(from)); bin <= to && bin < this.contrast.length; bin++) {
      this.contrast[bin] = Math.min(this.contrast[bin], 1);
      this.excess[bin] = this.#gains[bin] = 0;
      this.hidden[bin] = 1;
    }
  }

  /** The series with its continuum made flat, so that slow changes no longer hide fast ones. */
  whitened(): Float64Array {
    // The Hartley transform is its own inverse, and takes only a real FFT.
    const { size } = this;
    const [coefficients, hartley] = [this.#transform.of(this.#values, this.#unit), scratchDoubles(size)];
    for (let bin = 1; bin < size / 2; bin++) {
      const gain = this.#unit * Math.sqrt(this.#gains[bin]);
      const real = coefficients[2 * bin] * gain;
      const imag = coefficients[2 * bin + 1] * gain;
      hartley[bin] = real - imag;
      hartley[size - bin] = real + imag;
    }
    const back = this.#transform.of(hartley, 1);
    const values = scratchDoubles(this.length);
    // The middle value is beyond what the transform gives.
    let middle = 0;
    for (let bin = 0; bin < size; bin += 2) middle += hartley[bin] - hartley[bin + 1];
    for (let k = 0; k < values.length; k++) {
      if (2 * k < size) values[k] = back[2 * k] - back[2 * k + 1];
      else values[k] = 2 * k === size ? middle : back[2 * (size - k)] + back[2 * (size - k) + 1];
    }
    return values;
  }
}

/** Mean power less the overall mean: over each block, and under a triangle that spans it and the next. */
function deviations(series: PowerSeries, mean: number): { plain: Float64Array; triangular: Float64Array } {
  const { length, blockSamples, counts, sums, moments } = series;
  const [plain, triangular] = [scratchDoubles(length), scratchDoubles(length)];
  for (let block = 0; block < length; block++) {
    if (counts[block] < blockSamples) continue;
    plain[block] = sums[block] / blockSamples - mean;
    const late = (moments[block] + sums[block] / 2) / (blockSamples * blockSamples) - mean / 2;
    triangular[block] += late;
    if (block > 0) triangular[block - 1] += plain[block] - late;
  }
  return { plain, triangular };
}

/** Fades the first and last quarters. Returns what is left of a line. */
function taper(first: Float64Array, second: Float64Array): number {
  const edge = first.length / 4;
  for (let k = 0, back = first.length - 1; k < edge; k++, back--) {
    const weight = Math.sin((Math.PI * (k + 0.5)) / (2 * edge)) ** 2;
    first[k] *= weight;
    first[back] *= weight;
    second[k] *= weight;
    second[back] *= weight;
  }
  return 0.75;
}

/** The mean that each bin would have without lines. It errs high by its own uncertainty, against false alarms. */
function continuumOf(power: Float64Array, binsPerCycle: number): Float64Array {
  const step = Math.round(binsPerCycle);
  const knots: { bin: number; level: number }[] = [];
  const band = scratchDoubles(4 * WIDEST_BAND);
  for (let start = step; start < power.length;) {
    const width = binsPerCycle * Math.max(NARROWEST_BAND, Math.min(WIDEST_BAND, start / binsPerCycle / 2));
    const end = start + 1.5 * width > power.length ? power.length : Math.round(start + width);
    const count = Math.ceil((end - start) / step);
    for (let k = 0; k < count; k++) band[k] = power[start + k * step];
    const median = select(band, count, count >> 1);
    knots.push({ bin: (start + end) / 2, level: (median / Math.LN2) * (1 + 1.5 / Math.sqrt(count)) });
    start = end;
  }
  const continuum = scratchDoubles(power.length).fill(knots[knots.length - 1].level);
  for (let k = 1; k < knots.length; k++) {
    const [left, right] = [knots[k - 1], knots[k]];
    const slope = (right.level - left.level) / (right.bin - left.bin);
    for (let bin = Math.ceil(left.bin); bin < right.bin; bin++) continuum[bin] = left.level + slope * (bin - left.bin);
  }
  // Slow fading goes on rising below the first band, as a power of frequency.
  const [first, second = first] = knots;
  const exponent = Math.max(0, Math.log(first.level / second.level) / Math.log(second.bin / first.bin)) || 0;
  for (let bin = 1; bin < first.bin; bin++) continuum[bin] = first.level * (first.bin / bin) ** exponent;
  return continuum;
}

/** The value of this rank, from 0, among the first `count`, which it reorders. Hoare's selection. */
function select(values: Float64Array, count: number, rank: number): number {
  for (let low = 0, high = count - 1; low < high;) {
    const pivot = values[rank];
    let up = low;
    let down = high;
    while (up <= down) {
      while (values[up] < pivot) up++;
      while (values[down] > pivot) down--;
      if (up > down) break;
      const lower = values[down];
      values[down--] = values[up];
      values[up++] = lower;
    }
    if (down < rank) low = up;
    if (rank < up) high = down;
  }
  return values[rank];
}
