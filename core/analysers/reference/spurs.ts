import type { Layout } from '../../detection/noise/layout.ts';
import { RIPPLE } from '../../detection/noise/weakest-cluster.ts';
import type { Spur } from '../../model/reference.ts';
import { frequencyAt, type Span } from '../../plan/bin-grid.ts';

/** A spur stands out from the median of this share of the band around it. */
const SURROUNDINGS = 1 / 64;
/** The chance that noise gives a band one false spur, and that it adds one more bin to a spur. */
const CHANCE = { spur: 1e-3, skirt: 0.1 };

/** The narrow peaks of a long average, with the bins that each raises. */
export function findSpurs(density: Float32Array, segments: number, layout: Layout): (Spur & Span)[] {
  const { grid, noise, dc } = layout;
  const reach = Math.round((SURROUNDINGS * density.length) / 2);
  const base = density.map((_, bin) => {
    // Staying centred keeps a filter's skirt from passing for a peak.
    const side = Math.min(reach, bin, density.length - 1 - bin);
    return density.slice(bin - side, bin + side + 1).sort()[side];
  });
  const peakRatio = RIPPLE * noise.threshold(segments, 1, CHANCE.spur / density.length);
  const skirtRatio = Math.max(RIPPLE, noise.threshold(segments, 1, CHANCE.skirt));
  const spurs: (Spur & Span)[] = [];
  for (let bin = 0; bin < density.length; bin++) {
    if (density[bin] <= peakRatio * base[bin]) continue;
    let [from, to] = [bin, bin];
    while (from > 0 && density[from - 1] > skirtRatio * base[from - 1]) from--;
    while (to < density.length && density[to] > skirtRatio * base[to]) to++;
    const excess = Array.from(density.subarray(from, to), (level, k) => level - base[from + k]);
    const sum = excess.reduce((a, b) => a + b);
    const middle = excess.reduce((moment, level, k) => moment + level * (from + k + 0.5), 0) / sum;
    let below = 0;
    const shares = excess.map((level) => (below += level / sum));
    const bins = 1 + shares.findIndex((share) => share >= 0.95) - shares.findIndex((share) => share >= 0.05);
    const [widthHz, powerDb] = [bins * grid.stepHz, 10 * Math.log10(sum * grid.stepHz)];
    spurs.push({ from, to, frequencyHz: frequencyAt(grid, middle), widthHz, powerDb });
    bin = to;
  }
  return spurs.filter(
    ({ frequencyHz }) => !dc || Math.abs(frequencyHz - frequencyAt(grid, (dc.from + dc.to) / 2)) > grid.stepHz,
  );
}
