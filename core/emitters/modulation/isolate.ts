import { scratchDoubles } from '../../kernels/arena.ts';
import { quantile } from '../observation.ts';
import { blockMeans, type Iq, mean, powerOfTwoFrom, sum, tabulate, transform } from './signal.ts';

/** An event's IQ, with some empty band to either side. Frequencies are counted from its middle. */
export interface Stretch extends Iq {
  rateHz: number;
  /** How far to each side the down-converter is flat. */
  flatHz: number;
  /** Between the event's edges. */
  widthHz: number;
  /** The event's, as a ratio. */
  snr: number;
}

/** One signal, filtered to its own band and moved to the middle of it. */
export interface Isolated extends Iq {
  rateHz: number;
  bandwidthHz: number;
  /** From the middle of the stretch. */
  offsetHz: number;
  /** The power of the noise that is left in it. */
  noise: number;
  /** Its spectrum across its band, in a few steps. */
  shape: Float64Array;
}

const GROUPS = 256;
const LEAST_GROUP_BINS = 8;
const NOISE_QUANTILE = 0.15;
const LEFT_OUT_SHARE = 0.004;
const MARGIN = 1.15;
const OVERSAMPLING = 2.5;
const SHAPE_STEPS = 16;

/** Null if nothing stands out of the noise. */
export function isolate(stretch: Stretch): Isolated | null {
  const { rateHz, flatHz, widthHz } = stretch;
  const { length } = stretch.i;
  const size = powerOfTwoFrom(length);
  const bins = transform(stretch, size);
  const binOf = (hertz: number): number => Math.min(size, Math.max(0, Math.round((hertz / rateHz + 0.5) * size)));
  const powers = tabulate(
    size,
    (k) => (bins[2 * (k ^ (size / 2))] ** 2 + bins[2 * (k ^ (size / 2)) + 1] ** 2) / (size * length),
  );

  const [from, to] = [binOf(-0.6 * widthHz), binOf(0.6 * widthHz)];
  const groupBins = Math.max(LEAST_GROUP_BINS, size / GROUPS);
  const scatter = Math.sqrt(size / length / groupBins);
  const lowest =
    quantile(blockMeans(powers.subarray(binOf(-flatHz), binOf(flatHz)), groupBins), NOISE_QUANTILE) / (1 - scatter);
  // A signal that fills the receiver's band leaves no noise to be seen beside it.
  const noise = widthHz > 1.4 * flatHz ? Math.min(lowest, mean(powers.subarray(from, to)) / (1 + stretch.snr)) : lowest;

  const inside = powers.subarray(from, to);
  const stepBins = Math.max(1, Math.min(groupBins, Math.floor(inside.length / 8)));
  const levels = blockMeans(inside, stepBins);
  const least = noise * (1 + 4 * Math.sqrt(size / length / stepBins));
  const excess = inside.map((power, k) =>
    levels[Math.min(levels.length - 1, Math.floor(k / stepBins))] > least ? power - noise : 0,
  );
  const total = sum(excess);
  if (!(total > 0)) return null;
  let [low, high] = [0, excess.length - 1];
  for (let left = excess[low]; left < LEFT_OUT_SHARE * total;) left += excess[++low];
  for (let left = excess[high]; left < LEFT_OUT_SHARE * total;) left += excess[--high];

  const middle = from + Math.round((low + high) / 2);
  const reach = Math.min(size / 2 - 1, Math.max(32, Math.ceil((MARGIN * (high - low)) / 2)));
  const ownSize = powerOfTwoFrom(OVERSAMPLING * 2 * reach);
  const kept = { i: scratchDoubles(ownSize), q: scratchDoubles(ownSize) };
  for (let k = -reach; k <= reach; k++) {
    const [source, target] = [((middle + k + size) % size) ^ (size / 2), (k + ownSize) % ownSize];
    // With the conjugate, a forward transform inverts.
    [kept.i[target], kept.q[target]] = [bins[2 * source] / size, -bins[2 * source + 1] / size];
  }
  const samples = transform(kept, ownSize);
  const count = Math.floor((length * ownSize) / size);
  const own = inside.subarray(low, high + 1);
  return {
    i: tabulate(count, (n) => samples[2 * n]),
    q: tabulate(count, (n) => -samples[2 * n + 1]),
    rateHz: (rateHz * ownSize) / size,
    bandwidthHz: (rateHz * (2 * reach + 1)) / size,
    offsetHz: (middle / size - 0.5) * rateHz,
    noise: noise * (2 * reach + 1),
    shape: blockMeans(own, Math.max(1, Math.floor(own.length / SHAPE_STEPS))),
  };
}
