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
  readonly #coefficients: Float64Array;
  /** Takes each coefficient to the root of its contrast. */
  readonly #gains: Float64Array;

  /** A taper costs a little sensitivity, and lets weak lines be seen beside strong ones. */
  constructor(series: PowerSeries, isTapered: boolean) {
    const { length } = series;
    const size = 2 ** Math.ceil(Math.log2(LEAST_PADDING * length));
    const transform = realTransformOf(size);
    const { plain, triangular } = deviations(series);
    const gain = isTapered ? taper(plain, triangular) : 1;
    const plainPower = squared(transform.of(plain), size);
    this.#transform = transform;
    this.#coefficients = transform.of(triangular).slice(0, size);
    const power = squared(this.#coefficients, size);
    const continuum = continuumOf(power, size / length);
    this.length = length;
    this.size = size;
    this.contrast = new Float64Array(power.length);
    this.excess = new Float64Array(power.length);
    this.hidden = new Uint8Array(power.length);
    this.#gains = new Float64Array(power.length);
    for (let bin = 1; bin < power.length; bin++) {
      // Anything faster than the blocks, such as the beat of two carriers, would otherwise pose as a slow period.
      if (plainPower[bin] > ALIAS_RATIO * power[bin] || !(continuum[bin] > 0)) continue;
      this.contrast[bin] = power[bin] / continuum[bin];
      this.excess[bin] = (2 * (power[bin] - continuum[bin])) / (gain * length) ** 2;
      this.#gains[bin] = 1 / Math.sqrt(continuum[bin]);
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
    const hartley = new Float64Array(size);
    for (let bin = 1; bin < size / 2; bin++) {
      const real = this.#coefficients[2 * bin] * this.#gains[bin];
      const imag = this.#coefficients[2 * bin + 1] * this.#gains[bin];
      hartley[bin] = real - imag;
      hartley[size - bin] = real + imag;
    }
    const back = this.#transform.of(hartley);
    const values = new Float64Array(this.length);
    for (let k = 0; k < values.length; k++) {
      values[k] = 2 * k <= size ? back[2 * k] - back[2 * k + 1] : back[2 * (size - k)] + back[2 * (size - k) + 1];
    }
    return values;
  }
}

/** Mean power less the overall mean: over each block, and under a triangle that spans it and the next. */
function deviations(series: PowerSeries): { plain: Float64Array; triangular: Float64Array } {
  const { length, blockSamples, counts, sums, moments, meanPower: mean } = series;
  const [plain, triangular] = [new Float64Array(length), new Float64Array(length)];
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
function taper(...series: Float64Array[]): number {
  for (const values of series) {
    const edge = values.length / 4;
    for (let k = 0; k < edge; k++) {
      const weight = Math.sin((Math.PI * (k + 0.5)) / (2 * edge)) ** 2;
      values[k] *= weight;
      values[values.length - 1 - k] *= weight;
    }
  }
  return 0.75;
}

function squared(coefficients: Float64Array, size: number): Float64Array {
  const power = new Float64Array(size / 2);
  for (let bin = 0; bin < power.length; bin++) power[bin] = coefficients[2 * bin] ** 2 + coefficients[2 * bin + 1] ** 2;
  return power;
}

/** The mean that each bin would have without lines. It errs high by its own uncertainty, against false alarms. */
function continuumOf(power: Float64Array, binsPerCycle: number): Float64Array {
  const step = Math.round(binsPerCycle);
  const knots: { bin: number; level: number }[] = [];
  for (let start = step; start < power.length;) {
    const width = binsPerCycle * Math.max(NARROWEST_BAND, Math.min(WIDEST_BAND, start / binsPerCycle / 2));
    const end = start + 1.5 * width > power.length ? power.length : Math.round(start + width);
    const band = new Float64Array(Math.ceil((end - start) / step));
    for (let k = 0; k < band.length; k++) band[k] = power[start + k * step];
    const median = band.sort()[band.length >> 1];
    knots.push({ bin: (start + end) / 2, level: (median / Math.LN2) * (1 + 1.5 / Math.sqrt(band.length)) });
    start = end;
  }
  const continuum = new Float64Array(power.length).fill(knots[knots.length - 1].level);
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
