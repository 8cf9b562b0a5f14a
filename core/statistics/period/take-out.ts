import { scratchDoubles } from '../../kernels/arena.ts';
import type { LineSpectrum } from './line-spectrum.ts';

export interface KnownComb {
  /** In bins. */
  spacing: number;
  /** The share by which that may be off. */
  doubt: number;
  /** The variance that it adds to the series. */
  strength: number;
}

/** A line is hidden as far as its side lobes stand this high over the continuum. */
const LOBE_CONTRAST = 2;
/** Under this contrast a line is faint, and has no side lobes. */
const FAINT_CONTRAST = 6;
/** Aliases are hidden too, from up to this many times the rate of the blocks. */
const ALIASED_BANDS = 2.5;
/** Past the first few, a line that is this much stronger than it has any reason to be is another period's. */
const OWN_LINES = 8;
const FOREIGN_RATIO = 10;
/** With fewer cycles in the series, lines run together into a continuum. */
const RESOLVED_CYCLES = 4;
/** A comb's strength is the sum of at most this many lines. */
const SUMMED_LINES = 32;

/** Takes a comb out of a tapered spectrum, so that a weaker one can be found. */
export function takeOut(spectrum: LineSpectrum, { spacing, doubt, strength }: KnownComb): void {
  const { contrast, excess, binsPerCycle, size } = spectrum;
  const isResolved = spacing >= RESOLVED_CYCLES * binsPerCycle;
  const frequencies = Array.from(
    { length: isResolved ? (ALIASED_BANDS * size) / spacing : OWN_LINES },
    (_, k) => (k + 1) * spacing,
  );
  const centres = frequencies.map((frequency) => Math.abs(frequency - size * Math.round(frequency / size)));
  const peaks = centres.map((centre) =>
    Math.max(1, ...contrast.subarray(Math.max(0, Math.floor(centre) - 1), Math.ceil(centre) + 2)),
  );
  if (isResolved) flattenSteps(spectrum, spacing);
  frequencies.forEach((frequency, k) => {
    const [centre, peak] = [centres[k], peaks[k]];
    const neighbour = Math.max(FAINT_CONTRAST, ...[k - 2, k - 1, k + 1, k + 2].map((at) => peaks[at] ?? 0));
    if (k >= OWN_LINES && peak > FOREIGN_RATIO * neighbour) return;
    if (frequency > size / 2) {
      // An alias has at most an even share of the strength, less what triangular averaging takes.
      const angle = (Math.PI * frequency) / size;
      const most = (strength / Math.min(SUMMED_LINES, k + 1)) * (Math.sin(angle) / angle) ** 4;
      if (
        peak < FAINT_CONTRAST ||
        excess[Math.round(centre)] > (FOREIGN_RATIO / 2) * most ||
        excess[Math.round(centre)] === 0
      )
        return;
    }
    // The taper's side lobes fall as the sixth power of the distance.
    const lobes =
      (1 + (peak / LOBE_CONTRAST) ** (1 / 6)) * binsPerCycle + Math.min(frequency * doubt, 2 * binsPerCycle);
    const reach = Math.min(spacing / 2, peak < FAINT_CONTRAST ? binsPerCycle : lobes);
    spectrum.hide(centre - reach, centre + reach);
  });
}

/** Pulses of random heights have the same chance peaks between every two lines, which would pass for other combs. */
function flattenSteps({ contrast, excess }: LineSpectrum, spacing: number): void {
  const before = scratchDoubles(contrast);
  for (let bin = 1; bin + spacing < contrast.length - 1; bin++) {
    const shared = Math.min(before[Math.round(Math.abs(bin - spacing))], before[Math.round(bin + spacing)]);
    if (shared > LOBE_CONTRAST) [contrast[bin], excess[bin]] = [before[bin] / shared, excess[bin] / shared];
  }
}
