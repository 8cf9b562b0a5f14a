import { PERIODOGRAM_BYTES_PER_BIN } from '../kernels/periodograms.ts';
import type { Complex } from '../kernels/sample-kernels.ts';
import { type Allocator, HEAP, Workspace } from '../kernels/workspace.ts';
import { SAMPLE_FORMATS } from '../model/sample-format.ts';
import { maxCellSamples } from '../plan/cell-grid.ts';
import type { Cell, Plan } from '../plan/cell.ts';
import { detailLayoutsOf } from '../plan/detail-layout.ts';
import { LookBack } from '../plan/look-back.ts';
import type { CellSamples, CellSummary } from '../plan/summary.ts';
import { DetailSummariser, detailWorkspaceBytes } from './detail-summariser.ts';
import { LEVEL_METER_BYTES, LevelMeter } from './levels.ts';
import { SeriesSummariser } from './series.ts';
import { WelchSummariser } from './welch.ts';

/** With room for the estimators' scratch arrays, and for the gaps between arrays. */
const FIXED_BYTES = LEVEL_METER_BYTES + 2 ** 20;

/** A worker's whole job: from the raw bytes of a cell to its summary. */
export class CellSummariser {
  /** The longest cell that it can take. */
  readonly capacitySamples: number;
  readonly #plan: Plan;
  readonly #copy: CopyBytes;
  readonly #lookBack: number;
  readonly #workspace: Workspace;
  readonly #raw: Uint8Array;
  readonly #i: Float32Array;
  readonly #q: Float32Array;
  readonly #power: Float32Array;
  readonly #levels: LevelMeter;
  readonly #welch: WelchSummariser;
  readonly #series: SeriesSummariser;
  readonly #details: DetailSummariser[];

  constructor(plan: Plan, options: SummariserOptions = {}) {
    const { capacitySamples = maxCellSamples(plan), useSimd, copy = copyBySet } = options;
    this.#copy = copy;
    this.capacitySamples = capacitySamples;
    this.#plan = plan;
    const lookBack = new LookBack(plan);
    this.#lookBack = lookBack.signalSamples;
    const rawBytes = (capacitySamples + lookBack.maxSamples) * SAMPLE_FORMATS[plan.format].bytesPerSample;
    const floatCount = capacitySamples + this.#lookBack;
    const layouts = detailLayoutsOf(plan);
    const detailBytes = layouts.reduce((sum, layout) => sum + detailWorkspaceBytes(layout, capacitySamples), 0);
    const workspace = new Workspace(
      rawBytes + 12 * floatCount + PERIODOGRAM_BYTES_PER_BIN * plan.fftSize + detailBytes + FIXED_BYTES,
      useSimd,
    );
    this.#workspace = workspace;
    this.#raw = workspace.allocate(Uint8Array, rawBytes);
    this.#i = workspace.allocate(Float32Array, floatCount);
    this.#q = workspace.allocate(Float32Array, floatCount);
    this.#power = workspace.allocate(Float32Array, capacitySamples);
    this.#levels = new LevelMeter(workspace);
    this.#welch = new WelchSummariser(plan, workspace);
    this.#series = new SeriesSummariser(plan);
    this.#details = layouts.map((layout) => new DetailSummariser(plan, layout, workspace, capacitySamples));
  }

  /** The pieces, end to end, hold `LookBack.samplesBefore(cell)` earlier samples and then the cell's. */
  summarise(cell: Cell, pieces: readonly Uint8Array[], results: Allocator = HEAP): CellSummary {
    let byteCount = 0;
    for (const piece of pieces) {
      this.#copy(piece, this.#raw.subarray(byteCount, byteCount + piece.length));
      byteCount += piece.length;
    }
    const { samples, dc, invalid } = this.#convert(cell, this.#raw.subarray(0, byteCount));
    // Floats cannot resolve the last steps of a wide integer, so it clips within one 16-bit step of its limits.
    const converter = this.#plan.isFromIntegers ? 'cs16' : this.#plan.format;
    const level = { invalid, ...this.#levels.measure(samples, converter, dc, results) };
    const series = cell.hop ? null : this.#series.summarise(cell, samples, results);
    const channels = this.#details.map((detail) => detail.summarise(cell, samples, this.#levels, results));
    return { cell, level, series, channels, ...this.#welch.summarise(cell, samples, results) };
  }

  #convert(cell: Cell, raw: Uint8Array): { samples: CellSamples; dc: Complex; invalid: number } {
    const { format, analysis } = this.#plan;
    const { bytesPerSample, zero, fullScale } = SAMPLE_FORMATS[format];
    const { kernels } = this.#levels;
    const mean: Complex = analysis.dc === 'remove' ? kernels.mean(format, raw) : [zero, zero];
    const lookBack = Math.min(this.#lookBack, cell.runOffset);
    const count = lookBack + cell.sampleCount;
    const [i, q] = [this.#i.subarray(0, count), this.#q.subarray(0, count)];
    const used = raw.subarray(raw.length - count * bytesPerSample);
    const split = lookBack * bytesPerSample;
    // In two steps, so that only the cell's own invalid samples are counted.
    kernels.convert(format, used.subarray(0, split), mean, i.subarray(0, lookBack), q.subarray(0, lookBack));
    const invalid = kernels.convert(format, used.subarray(split), mean, i.subarray(lookBack), q.subarray(lookBack));
    return {
      samples: { i, q, lookBack, power: this.#power.subarray(0, cell.sampleCount), workspace: this.#workspace },
      dc: [(mean[0] - zero) / fullScale, (mean[1] - zero) / fullScale],
      invalid,
    };
  }
}

type CopyBytes = (from: Uint8Array, to: Uint8Array) => void;

const copyBySet: CopyBytes = (from, to) => to.set(from);

export interface SummariserOptions {
  /** For where `set` is slow. */
  copy?: CopyBytes;
  capacitySamples?: number;
  /** By default, wherever WebAssembly SIMD exists. */
  useSimd?: boolean;
}
