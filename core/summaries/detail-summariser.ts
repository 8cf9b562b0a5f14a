import { filterAndDecimate, type Planar } from '../kernels/decimator.ts';
import type { Allocator, Workspace } from '../kernels/workspace.ts';
import { SeriesSummariser } from './series.ts';
import type { Cell, Plan } from '../plan/cell.ts';
import type { LevelMeter } from './levels.ts';
import type { CellSamples, DetailSummary } from '../plan/summary.ts';
import { designChannelFilter } from './channel-filter.ts';
import type { DetailLayout } from '../plan/detail-layout.ts';

export function detailWorkspaceBytes({ tapCount, decimation }: DetailLayout, capacitySamples: number): number {
  return 8 * tapCount + 12 * Math.ceil(capacitySamples / decimation);
}

/**
 * Filters one channel out of a cell, and summarises it like a band of its own. Keeping every n-th output of a band-pass
 * filter down-converts it but for a steady rotation, which no figure of power can see.
 */
export class DetailSummariser {
  readonly #layout: DetailLayout;
  readonly #bandWindowSamples: number;
  readonly #workspace: Workspace;
  readonly #taps: Planar;
  readonly #output: Planar & { power: Float32Array };
  readonly #series: SeriesSummariser;

  constructor(band: Plan, layout: DetailLayout, workspace: Workspace, capacitySamples: number) {
    const { sampleRateHz } = band.tuning;
    const floats = (length: number): Float32Array => workspace.allocate(Float32Array, length);
    const outputCount = Math.ceil(capacitySamples / layout.decimation);
    this.#layout = layout;
    this.#bandWindowSamples = band.windowSamples;
    this.#workspace = workspace;
    this.#taps = { i: floats(layout.tapCount), q: floats(layout.tapCount) };
    this.#output = { i: floats(outputCount), q: floats(outputCount), power: floats(outputCount) };
    this.#series = new SeriesSummariser(layout.plan);
    designChannelFilter(layout.offsetHz / sampleRateHz, layout.bandwidthHz / sampleRateHz, this.#taps.i, this.#taps.q);
  }

  /** Null if no output falls in the cell. Outputs lie on a grid from the window's start, and none spans a gap. */
  summarise(bandCell: Cell, band: CellSamples, levels: LevelMeter, results: Allocator): DetailSummary | null {
    const { decimation, tapCount, plan } = this.#layout;
    const offset = bandCell.startIndex - bandCell.windowStartIndex;
    const firstOfRun = Math.ceil((offset - bandCell.runOffset + tapCount - 1) / decimation);
    const first = Math.max(firstOfRun, Math.ceil(offset / decimation));
    const sampleCount = Math.ceil((offset + bandCell.sampleCount) / decimation) - first;
    if (sampleCount <= 0) return null;

    const [i, q, power] = [this.#output.i, this.#output.q, this.#output.power].map((all) =>
      all.subarray(0, sampleCount),
    );
    const start = band.lookBack + first * decimation - offset - (tapCount - 1);
    filterAndDecimate(this.#workspace, band, start, decimation, this.#taps, { i, q });

    const windowNumber = bandCell.windowStartIndex / this.#bandWindowSamples;
    const windowStartIndex = windowNumber === 0 ? 0 : windowNumber * plan.windowSamples;
    const cell = { startIndex: windowStartIndex + first, sampleCount, runOffset: first - firstOfRun, windowStartIndex };
    const samples = { i, q, power, lookBack: 0, workspace: this.#workspace };
    const level = { ...levels.measure(samples, plan.format, [0, 0], results), invalid: 0 };
    return { cell, level, series: this.#series.summarise(cell, samples) };
  }
}
