import type { DetectionContext } from './noise/layout.ts';
import type { Grid, Look } from '../plan/bin-grid.ts';
import { Watch } from './watch.ts';

/**
 * The Detector of a sweep: `add` takes one stitched trace for each pass over the range. The grid's bins are those of
 * the plan's FFT. A bin that a pass missed holds NaN, and is taken to be as it last was.
 */
export class SweepDetector extends Watch {
  #previous: Float32Array | null = null;

  constructor(context: DetectionContext, grid: Grid) {
    super(context, grid, 'sweep');
  }

  override add(look: Look): void {
    const previous = this.#previous;
    let { density } = look;
    if (density.includes(NaN)) {
      const typical = previous ? 0 : lowQuartile(density);
      density = density.map((level, bin) => (Number.isNaN(level) ? (previous?.[bin] ?? typical) : level));
    }
    this.#previous = density;
    super.add({ ...look, density });
  }
}

function lowQuartile(density: Float32Array): number {
  const known = density.filter((level) => !Number.isNaN(level)).sort();
  return known.at(known.length >> 2) ?? 0;
}
