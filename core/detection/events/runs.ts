import type { Span } from '../../plan/bin-grid.ts';
import type { Layout } from '../noise/layout.ts';
import type { Scan } from '../threshold/scan.ts';
import type { GroupLimits } from '../threshold/thresholds.ts';

/** An emission's edge is passed after this many bins of plain noise. */
const GAP_BINS = 3.5;

/**
 * Finds the stretches of a slice that hold a signal. Each grows from a seed that noise would hardly ever make, outwards
 * for as long as its bins lie, on balance, above the noise.
 */
export class RunFinder {
  /** 1 in the bins of the last slice's runs. */
  readonly covered: Uint8Array;
  readonly #layout: Layout;
  #runs: Span[] = [];

  constructor(layout: Layout) {
    this.#layout = layout;
    this.covered = new Uint8Array(layout.grid.binCount);
  }

  /** Ascending and apart. */
  find(scan: Scan): Span[] {
    const { busyBins, busyCount, raise, thresholds } = scan;
    const { density } = scan.slice;
    const { covered } = this;
    const { open } = thresholds;
    covered.fill(0);
    this.#runs = [];
    for (let k = 0; k < busyCount; k++) {
      const bin = busyBins[k];
      if (covered[bin] === 0 && density[bin] > raise * open[bin]) this.#grow(scan, bin, bin + 1);
    }
    const seededByBins = this.#runs.length;
    for (const group of thresholds.groups) this.#seedFromGroups(scan, group);
    if (this.#runs.length > seededByBins) this.#runs.sort((a, b) => a.from - b.from);
    return joined(this.#runs);
  }

  #seedFromGroups(scan: Scan, { bins, limits }: GroupLimits): void {
    const { sums, raise } = scan;
    const { covered } = this;
    const step = bins >> 1;
    for (let k = 0, from = 0; k < limits.length; k++, from += step) {
      if (covered[from] === 1 || sums[from + bins] - sums[from] <= raise * limits[k]) continue;
      if (this.#isClear(from, from + bins)) this.#growFromGroup(scan, from, from + bins);
    }
  }

  #isClear(from: number, to: number): boolean {
    const { covered } = this;
    if (covered[to - 1] === 1) return false;
    for (let bin = from; bin < to; bin++) if (covered[bin] === 1) return false;
    return true;
  }

  /** The signal may fill only a part of the group, so the run starts from its strongest bin. */
  #growFromGroup(scan: Scan, from: number, to: number): void {
    const { density } = scan.slice;
    let peak = from;
    for (let bin = from + 1; bin < to; bin++) if (density[bin] > density[peak]) peak = bin;
    const reach = (to - from) >> 2;
    this.#grow(scan, Math.max(from, peak - reach), Math.min(to, peak + reach + 1));
  }

  #grow(scan: Scan, from: number, to: number): void {
    const run = { from: this.#edge(scan, from, -1), to: this.#edge(scan, to - 1, 1) + 1 };
    this.covered.fill(1, run.from, run.to);
    this.#runs.push(run);
  }

  /** The last bin that belongs to the run, going one way. */
  #edge({ slice, thresholds, raise }: Scan, start: number, direction: 1 | -1): number {
    const { density } = slice;
    const { covered } = this;
    const { dc } = this.#layout;
    const { edge: edgeLevels, edgeRatio } = thresholds;
    const allowance = GAP_BINS * (1 - 1 / edgeRatio);
    let edge = start;
    let shortfall = 0;
    for (let bin = start + direction; bin >= 0 && bin < density.length; bin += direction) {
      if (covered[bin] === 1) return bin - direction;
      const level = raise * edgeLevels[bin];
      if (shortfall === 0 && density[bin] >= level) {
        edge = bin;
        continue;
      }
      // Neither the spike nor the notch left by its removal cuts a signal in two.
      if (dc && bin >= dc.from && bin < dc.to && density[bin] < level) continue;
      shortfall = Math.max(0, shortfall + 1 - density[bin] / level);
      if (shortfall === 0) edge = bin;
      else if (shortfall > allowance) break;
    }
    return edge;
  }
}

function joined(runs: Span[]): Span[] {
  let count = 0;
  for (const run of runs) {
    if (count > 0 && run.from <= runs[count - 1].to) runs[count - 1].to = Math.max(runs[count - 1].to, run.to);
    else runs[count++] = run;
  }
  runs.length = count;
  return runs;
}
