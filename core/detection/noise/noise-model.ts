import normalQuantile from '@stdlib/stats-base-dists-normal-quantile';
import { cellCorrelation, taperWeights } from '../../plan/taper.ts';
import { chiSquareQuantile } from '../../statistics/intervals/distributions.ts';
import type { WelchShape } from '../../statistics/spectrum/welch-freedom.ts';

/** Correlations depend on the share of a segment that overlaps, and hardly on its length. */
const MODEL_SIZE = 256;
const MAX_BIN_LAG = 8;
const NEGLIGIBLE = 0.01;
/** The smallest probability whose complement a double still tells from 1. */
const MIN_PROBABILITY = 1e-15;
const NEARLY_NORMAL_SHAPE = 200;

/** The complex correlation of two cells of the spectrogram that lie this far apart. */
interface Link {
  segments: number;
  bins: number;
  real: number;
  imag: number;
}

/** A closed path through two or three cells: how far it reaches, and the product of the correlations along it. */
interface Loop {
  segments: number;
  bins: number;
  weight: number;
}

/** Wilson and Hilferty's level, `z` standard normal deviations up, for a gamma variable of mean 1. */
export function gammaLevel(shape: number, z: number): number {
  const spread = 1 / (9 * shape);
  const root = Math.max(0, 1 - spread + z * Math.sqrt(spread));
  return root * root * root;
}

/** The level that a gamma variable of mean 1 stays under with this probability. */
export function gammaQuantile(shape: number, probability: number): number {
  if (shape > NEARLY_NORMAL_SHAPE) return gammaLevel(shape, normalQuantile(probability, 0, 1));
  return chiSquareQuantile(probability, 2 * shape) / (2 * shape);
}

/**
 * How white Gaussian noise scatters in the mean of a block of cells: adjoining segments by adjoining bins.
 * The taper ties each bin to its neighbours, and overlap each segment to the next, so cells are worth less than they count.
 */
export class NoiseModel {
  readonly #pairs: Loop[];
  readonly #triples: Loop[];
  readonly #stride: number;
  readonly #binWidth: number;

  /** `binWidth` says how many bins of the FFT make one of those asked about, which in a sweep can be several. */
  constructor({ taper, fftSize, strideSamples }: WelchShape, binWidth = 1) {
    this.#binWidth = binWidth;
    this.#stride = Math.max(1, Math.round((MODEL_SIZE * strideSamples) / fftSize));
    const links = this.#links(taperWeights(taper, MODEL_SIZE));
    this.#pairs = gather(links.map(({ real, imag, ...lag }) => ({ ...lag, weight: real * real + imag * imag })));
    this.#triples = gather(this.#triangles(links));
  }

  /** How many independent exponential values the block is worth: half its degrees of freedom. */
  shape(segments: number, bins: number): number {
    const width = this.#widthOf(bins);
    return (segments * width) ** 2 / trace(this.#pairs, segments, width);
  }

  /**
   * The multiple of its mean that the block exceeds with this probability. Correlation makes the far tail heavier than
   * that of χ² with the same variance, so the third moment is matched as well.
   */
  threshold(segments: number, bins: number, probability: number): number {
    const width = this.#widthOf(bins);
    const [second, third] = [trace(this.#pairs, segments, width), trace(this.#triples, segments, width)];
    const shape = second ** 3 / third ** 2;
    const level = gammaQuantile(shape, 1 - Math.max(MIN_PROBABILITY, probability));
    return 1 + (level - 1) * Math.sqrt(shape / this.shape(segments, bins));
  }

  #widthOf(bins: number): number {
    return Math.max(1, bins * this.#binWidth);
  }

  #links(weights: Float64Array): Link[] {
    const links: Link[] = [];
    const maxLag = Math.ceil(MODEL_SIZE / this.#stride) - 1;
    for (let segments = -maxLag; segments <= maxLag; segments++) {
      for (let bins = -MAX_BIN_LAG; bins <= MAX_BIN_LAG; bins++) {
        const { real, imag } = cellCorrelation(weights, segments * this.#stride, bins);
        if (Math.hypot(real, imag) > NEGLIGIBLE) links.push({ segments, bins, real, imag });
      }
    }
    return links;
  }

  /** From a cell to `a`, on to `b`, and back. */
  #triangles(links: Link[]): Loop[] {
    const byLag = new Map(links.map((link) => [keyOf(link.segments, link.bins), link]));
    const reach = (a: number, b: number): number => Math.max(0, a, b) - Math.min(0, a, b);
    const loops: Loop[] = [];
    for (const a of links) {
      for (const b of links) {
        const step = byLag.get(keyOf(b.segments - a.segments, b.bins - a.bins));
        if (!step) continue;
        // The middle link starts later than the others, which turns its phase.
        const turn = (2 * Math.PI * step.bins * a.segments * this.#stride) / MODEL_SIZE;
        const phase = phaseOf(a) + phaseOf(step) + turn - phaseOf(b);
        const weight = sizeOf(a) * sizeOf(step) * sizeOf(b) * Math.cos(phase);
        loops.push({ segments: reach(a.segments, b.segments), bins: reach(a.bins, b.bins), weight });
      }
    }
    return loops;
  }
}

const keyOf = (segments: number, bins: number): number => 1000 * segments + bins;
const phaseOf = (link: Link): number => Math.atan2(link.imag, link.real);
const sizeOf = (link: Link): number => Math.hypot(link.real, link.imag);

/** Adds up the loops of equal reach. */
function gather(loops: Loop[]): Loop[] {
  const gathered = new Map<number, Loop>();
  for (const loop of loops) {
    const [segments, bins] = [Math.abs(loop.segments), Math.abs(loop.bins)];
    const key = keyOf(segments, bins);
    gathered.set(key, { segments, bins, weight: loop.weight + (gathered.get(key)?.weight ?? 0) });
  }
  return [...gathered.values()];
}

/** Of a power of the block's correlation matrix: each loop counts once for each place where it fits. */
function trace(loops: Loop[], segments: number, bins: number): number {
  let sum = 0;
  for (const loop of loops) sum += loop.weight * Math.max(0, segments - loop.segments) * Math.max(0, bins - loop.bins);
  return sum;
}
