import type { Span } from '../../plan/bin-grid.ts';
import type { Layout } from '../noise/layout.ts';
import { RIPPLE, weakestCluster } from '../noise/weakest-cluster.ts';
import { medianOf, opening, smooth } from './arrays.ts';
import { edgeShare, FLAT_REACH, plateauOf } from './passband.ts';

/** The outline cuts off every steady signal that is narrower than this share of the band, and than this many Hz. */
export const BAR_SHARE = 0.6;
const BAR_HZ = 40e6;
const STRETCHES_IN_BAR = 76;
/** How far a passband may bulge above the bar that fits under it: 6 dB. */
const MAX_BULGE = 4;
/** Averaging goes on until a level is worth this many independent values: 0.25 dB and 0.03 dB of scatter. */
const STRETCH_SHAPE = 300;
const FLOOR_SHAPE = 20_000;
/** Neighbouring stretches of noise differ by less than 0.25 dB, and by what chance adds. */
const EVEN = 1.06;
/** With less of the band showing noise, the floor rests on troughs, and may lie as much as 10 dB under them. */
const ENOUGH_NOISE = 1 / 20;
const UNDER_TROUGHS = 0.1;
/** So it does if under half of the middle seems to be noise, and that differs by 2.5 dB, as the nulls of multipath do. */
const WAVY = 1.8;
/** A floor that lies 3 dB over some noise in the middle of the band has probably climbed a signal. */
const MAX_UNEVENNESS = 2;
/** Zero-IF receivers have a notch this wide at the centre. */
const NOTCH_SHARE = 0.03;
/** Further under the strongest bin than this, single precision holds only rounding. */
const DYNAMIC_RANGE = 1e-11;

export interface FloorShape {
  density: Float32Array;
  /** Where it saw noise, and how many independent values that was worth. */
  noise: Span[];
  shape: number;
  /** The least and the most that it could be, as multiples. Both are 1 unless the data leave a doubt. */
  low: number;
  high: number;
  /** It was taken from the noise beside a signal that fills most of the band. */
  isBesideCliff?: boolean;
}

/** The weakest level in a few adjoining bins. */
interface Stretch extends Span {
  centre: number;
  /** Over the outline. */
  ratio: number;
  level: number;
  shape: number;
}

/**
 * Finds the noise under a spectrum whose bins are each worth `shape` independent values. An outline from below shows
 * where to look. The stretches that lie level on it are noise, and the floor joins their means.
 */
export function fitFloor(spectrum: Float32Array, shape: number, layout: Layout): FloorShape {
  const { grid, noise: model, isSweep } = layout;
  const { binCount, stepHz } = grid;
  const levels = withoutHoles(spectrum, isSweep);
  const binsPerValue = 64 / (model.shape(1, 64) / model.shape(1, 1));
  const barBins = Math.max(1, Math.round(Math.min(BAR_SHARE * binCount, BAR_HZ / stepHz)));
  const evenBins = Math.min((binsPerValue * STRETCH_SHAPE) / shape, binCount / 16);
  const smoothed = smooth(levels, evenBins);
  const outline = opening(smoothed, barBins);
  const plateau = isSweep ? null : plateauOf(outline, smoothed, layout);
  const isCapped = plateau !== null && plateau.ceiling < Infinity;
  for (let bin = 0; bin < binCount; bin++) {
    if (plateau && outline[bin] > plateau.ceiling) outline[bin] = plateau.ceiling;
    levels[bin] /= outline[bin];
  }

  const count = Math.ceil(binCount / Math.max(4, evenBins, barBins / STRETCHES_IN_BAR));
  const stretches = Array.from({ length: count }, (_, k): Stretch => {
    const [from, to] = [Math.round((k * binCount) / count), Math.round(((k + 1) * binCount) / count)];
    const { mean, count: bins } = weakestCluster(levels.subarray(from, to), shape);
    const centre = (from + to) >> 1;
    const level = mean * outline[centre];
    return { from, to, centre, ratio: mean, level, shape: shape * Math.max(1, bins / binsPerValue) };
  });
  const noise = noiseAmong(stretches, isCapped, layout);
  const flat = noise.filter(({ centre }) => edgeShare(centre, layout) <= FLAT_REACH);
  const density = joined(pooled(noise), outline, layout);
  if (plateau && !isCapped)
    for (let bin = 0; bin < binCount; bin++) density[bin] = Math.max(density[bin], outline[bin]);
  const middle = noise.filter(({ centre }) => edgeShare(centre, layout) <= BAR_SHARE).map(({ level }) => level);
  const lowest = isSweep ? 1 : Math.min(...middle) / medianOf(density);
  const isWavy =
    !isSweep && middle.length < (BAR_SHARE * count) / 2 && Math.max(...middle) > WAVY * Math.min(...middle);
  const isThin = !plateau && (isWavy || flat.length < Math.min(count, Math.max(2, ENOUGH_NOISE * count)));
  return {
    density,
    noise,
    shape: noise.reduce((sum, stretch) => sum + stretch.shape, 0),
    low: Math.min(plateau?.low ?? 1, isThin ? UNDER_TROUGHS : 1, lowest < 1 / MAX_UNEVENNESS ? lowest : 1),
    high: plateau?.high ?? 1,
    isBesideCliff: plateau?.isBesideCliff,
  };
}

/** One empty bin, or a notch at the centre, would pull the whole outline down. */
function withoutHoles(spectrum: Float32Array, isSweep: boolean): Float32Array {
  let peak = 0;
  for (let bin = 0; bin < spectrum.length; bin++) if (spectrum[bin] > peak) peak = spectrum[bin];
  const least = Math.max(peak * DYNAMIC_RANGE, 1e-36);
  const levels = spectrum.slice();
  for (let bin = 0; bin < levels.length; bin++) if (levels[bin] < least) levels[bin] = least;
  if (isSweep) return levels;
  const [centre, reach] = [levels.length / 2, Math.max(5, Math.round((NOTCH_SHARE * levels.length) / 2))];
  return levels
    .copyWithin(centre - reach, centre - 2 * reach, centre - reach)
    .copyWithin(centre, centre + reach, centre + 2 * reach);
}

function isWithin(limit: number, a: Stretch, b: Stretch): boolean {
  return a.ratio <= b.ratio * (limit + 3 * Math.sqrt(1 / a.shape + 1 / b.shape));
}

/**
 * The lowest stretches that are even with their neighbours, as a trough is not, and those reached from them in small
 * steps. They are sought in the passband, unless a plateau fills that. On a filter's skirt, all that lie on the outline.
 */
function noiseAmong(stretches: Stretch[], isCapped: boolean, layout: Layout): Stretch[] {
  const isFlat = ({ centre }: Stretch): boolean => edgeShare(centre, layout) <= FLAT_REACH;
  const isEven = (stretch: Stretch, k: number): boolean =>
    stretches
      .slice(Math.max(0, k - 1), k + 2)
      .every((other) => isWithin(EVEN, other, stretch) && isWithin(EVEN, stretch, other));
  const byRatio = stretches.filter((stretch) => isCapped || isFlat(stretch)).sort((a, b) => a.ratio - b.ratio);
  const lowest = byRatio[Math.min(byRatio.length - 1, Math.max(1, Math.floor((ENOUGH_NOISE * byRatio.length) / 2)))];
  const even = stretches.filter(isEven);
  const noise = new Set(even.filter((stretch) => isWithin(RIPPLE, stretch, lowest)));
  for (const order of [even, even.toReversed()]) {
    let last: Stretch | undefined;
    for (const stretch of order) {
      if (last && isWithin(EVEN, stretch, last) && stretch.ratio <= MAX_BULGE * lowest.ratio) noise.add(stretch);
      if (noise.has(stretch)) last = stretch;
    }
  }
  if (![...noise].some(isFlat)) noise.add(lowest);
  const isSkirt = (stretch: Stretch): boolean =>
    !isFlat(stretch) && isWithin(RIPPLE, stretch, lowest) && stretch.level < lowest.level;
  return stretches.filter((stretch) => noise.has(stretch) || isSkirt(stretch));
}

/** Averages each stretch with as many neighbours as its scatter calls for, where the outline is level. */
function pooled(noise: Stretch[]): Stretch[] {
  const heightOf = ({ level, ratio }: Stretch): number => level / ratio;
  return noise.map((stretch, k) => {
    let [sum, { shape }] = [stretch.ratio * stretch.shape, stretch];
    for (let apart = 1; apart <= 8 && shape < FLOOR_SHAPE; apart++) {
      for (const other of [noise[k - apart], noise[k + apart]] as (Stretch | undefined)[]) {
        if (!other || Math.abs(Math.log(heightOf(other) / heightOf(stretch))) > Math.log(RIPPLE)) continue;
        sum += (other.level / heightOf(stretch)) * other.shape;
        shape += other.shape;
      }
    }
    return { ...stretch, ratio: sum / shape, level: (sum / shape) * heightOf(stretch) };
  });
}

/**
 * Under a signal in a dwell, the floor runs from the noise on one side to that on the other, and does its drooping near
 * the edge of the band. Elsewhere it keeps the form of the outline, which follows skirts and steps bin by bin.
 */
function joined(noise: Stretch[], outline: Float32Array, layout: Layout): Float32Array {
  const floor = new Float32Array(outline.length);
  const along = (bin: number): number =>
    bin * 2 + Math.sign(2 * bin - floor.length) * 10 * floor.length * edgeShare(bin, layout) ** 9;
  for (let k = 0, bin = 0; k <= noise.length; k++) {
    const [left, right] = [noise[Math.max(0, k - 1)], noise[Math.min(noise.length - 1, k)]];
    const end = k < noise.length ? right.centre : floor.length;
    const isCovered = !layout.isSweep && right.from > left.to;
    const [start, length] = isCovered ? [along(left.centre), along(right.centre) - along(left.centre)] : [0, 1];
    for (; bin < end; bin++) {
      const nearest =
        Math.abs(outline[bin] - outline[left.centre]) < Math.abs(outline[bin] - outline[right.centre]) ? left : right;
      if (isCovered) floor[bin] = left.level + ((right.level - left.level) * (along(bin) - start)) / length;
      else if (left === right) floor[bin] = Math.min(left.level, outline[bin] * left.ratio);
      else floor[bin] = outline[bin] * nearest.ratio;
    }
  }
  return floor;
}
