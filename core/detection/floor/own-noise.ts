import type { Reference } from '../../model/reference.ts';
import { fromDb } from '../../units.ts';
import type { Layout } from '../noise/layout.ts';
import { RIPPLE } from '../noise/weakest-cluster.ts';
import { opening } from './arrays.ts';
import { BAR_SHARE, fitFloor, type FloorShape } from './floor-shape.ts';
import { DROOP } from './passband.ts';

/** Where under this share of the antenna's noise gets through the filter, a quiet stretch says nothing of that noise. */
const LEAST_GAIN = 0.1;
/** Own noise that is level to 1 dB over the whole band has passed no filter. */
const LEVEL = 1.26;

/** The receiver's own noise density in each of so many bins. */
export function ownDensity({ noiseDb }: Reference, binCount: number): Float32Array {
  return new Float32Array(binCount).map((_, bin) => {
    const position = Math.min(noiseDb.length - 1, Math.max(0, (bin * noiseDb.length) / binCount - 0.5));
    const below = Math.min(noiseDb.length - 2, Math.floor(position));
    return fromDb(noiseDb[below] + (position - below) * (noiseDb[below + 1] - noiseDb[below]));
  });
}

/**
 * The floor under a signal that fills most of the band, or null if there is no such signal. Divided by the receiver's
 * own noise, a spectrum has lost the filter's droop, so the noise beside the signal shows how high that under it is.
 */
export function fitUnderSignal(
  spectrum: Float32Array,
  shape: number,
  reference: Reference,
  layout: Layout,
): FloorShape | null {
  const own = ownDensity(reference, spectrum.length);
  const overOwn = spectrum.map((level, bin) => level / own[bin]);
  const fit = fitFloor(overOwn, shape, { ...layout, hasGentleFilter: true });
  if (!fit.isBesideCliff) return null;

  // External noise droops more than own noise, since some of that is added behind the filter: at most the least of it.
  const outline = opening(own, Math.round(BAR_SHARE * own.length));
  const [top, least] = [outline[own.length >> 1], Math.min(outline[0], outline[own.length - 1])];
  const leastGainAt = (bin: number): number =>
    top < LEVEL * least ? 1 / DROOP : ((bin < 0 ? least : (outline.at(bin) ?? least)) - least) / (top - least);
  // A reference blurs the edge of a sharp filter.
  const blurBins = Math.ceil(own.length / reference.noiseDb.length);
  const middle = fit.density[own.length >> 1];
  const most = fit.noise
    .filter(({ from, to }) => Math.min(leastGainAt(from - blurBins), leastGainAt(to + blurBins)) >= LEAST_GAIN)
    .map(({ from, to }) => (from + to) >> 1)
    .map((bin) => 1 + ((fit.density[bin] - 1) * own[bin]) / (top * leastGainAt(bin)))
    .reduce((a, b) => Math.min(a, b), Infinity);
  // The cliff may be that of the filter itself, with external noise behind it.
  if (RIPPLE * most > opening(overOwn, own.length >> 1)[own.length >> 1] / 2) return null;
  const high = fit.high > 1 && most > RIPPLE * middle ? most / middle : 1;
  return { ...fit, density: fit.density.map((ratio, bin) => ratio * own[bin]), high };
}
