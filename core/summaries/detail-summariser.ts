import type { Planar } from '../kernels/filter-kernels.ts';
import type { Allocator, Workspace } from '../kernels/workspace.ts';
import { SeriesSummariser } from './series.ts';
import type { Cell, Plan } from '../plan/cell.ts';
import type { LevelMeter } from './levels.ts';
import type { CellSamples, DetailSummary } from '../plan/summary.ts';
import { DownConverter } from './down-conversion/down-converter.ts';
import type { DetailLayout } from '../plan/detail-layout.ts';

export function detailWorkspaceBytes({ conversion }: DetailLayout, capacitySamples: number): number {
  return 12 * Math.ceil(capacitySamples / conversion.decimation);
}

/** Down-converts one channel of a cell, and summarises it like a band of its own. */
export class DetailSummariser {
  readonly #layout: DetailLayout;
  readonly #bandWindowSamples: number;
  readonly #workspace: Workspace;
  readonly #converter: DownConverter;
  readonly #output: Planar & { power: Float32Array };
  readonly #series: SeriesSummariser;

  constructor(band: Plan, layout: DetailLayout, workspace: Workspace, capacitySamples: number) {
    const floats = (length: number): Float32Array => workspace.allocate(Float32Array, length);
    const outputCount = Math.ceil(capacitySamples / layout.conversion.decimation);
    this.#layout = layout;
    this.#bandWindowSamples = band.windowSamples;
    this.#workspace = workspace;
    this.#converter = new DownConverter(layout.conversion, workspace.simd !== null);
    this.#output = { i: floats(outputCount), q: floats(outputCount), power: floats(outputCount) };
    this.#series = new SeriesSummariser(layout.plan);
  }

  /** Null if no output falls in the cell. Outputs lie on a grid from the window's start, and none spans a gap. */
  summarise(bandCell: Cell, band: CellSamples, levels: LevelMeter, results: Allocator): DetailSummary | null {
    const { conversion, plan } = this.#layout;
    const { decimation, spanSamples } = conversion;
    const offset = bandCell.startIndex - bandCell.windowStartIndex;
    const firstOfRun = Math.ceil((offset - bandCell.runOffset + spanSamples - 1) / decimation);
    const first = Math.max(firstOfRun, Math.ceil(offset / decimation));
    const sampleCount = Math.ceil((offset + bandCell.sampleCount) / decimation) - first;
    if (sampleCount <= 0) return null;

    const [i, q, power] = [this.#output.i, this.#output.q, this.#output.power].map((all) =>
      all.subarray(0, sampleCount),
    );
    const start = band.lookBack + first * decimation - offset - (spanSamples - 1);
    // A summary must depend on its cell alone, so nothing is carried over from the cell before.
    this.#converter.reset();
    const converted = this.#converter.push({ i: band.i.subarray(start), q: band.q.subarray(start) });
    i.set(converted.i);
    q.set(converted.q);

    const windowNumber = bandCell.windowStartIndex / this.#bandWindowSamples;
    const windowStartIndex = windowNumber === 0 ? 0 : windowNumber * plan.windowSamples;
    const cell = { startIndex: windowStartIndex + first, sampleCount, runOffset: first - firstOfRun, windowStartIndex };
    const samples = { i, q, power, lookBack: 0, workspace: this.#workspace };
    const level = { invalid: 0, ...levels.measure(samples, plan.format, [0, 0], results) };
    return { cell, level, series: this.#series.summarise(cell, samples, results) };
  }
}
