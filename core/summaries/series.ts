import type { Cell, Plan } from '../plan/cell.ts';
import type { CellSamples, SeriesSummary } from '../plan/summary.ts';
import { seriesKernelsOf } from '../kernels/series-kernels.ts';
import type { Allocator } from '../kernels/workspace.ts';
import { keyedUniform } from '../random.ts';
import { type DetailLayout, detailLayouts, envelopeBlockSamples, wholeBlockSamples } from '../plan/series-layout.ts';

/** Lagged products are taken in runs of this many samples. */
const RUN_SAMPLES = 64;
/** They cost too much to take everywhere: a long window gives them this share of its samples. */
const LEAST_LAG_SHARE = 1 / 32;
const LEAST_LAG_SAMPLES = 32_768;
/** An endless window takes them all up to here, so that a short recording gets the exact c_m. */
const EXACT_LAG_SAMPLES = 2 ** 21;
/** Keeps the draws for lags apart from those for sparse samples. */
const LAG_STREAM = 0x4c616773;

export class SeriesSummariser {
  readonly #plan: Plan;
  readonly #details: DetailLayout[];

  constructor(plan: Plan) {
    this.#plan = plan;
    this.#details = detailLayouts(plan);
  }

  /** A pure function of the plan, the cell and its samples. */
  summarise(cell: Cell, samples: CellSamples, results: Allocator): SeriesSummary {
    const offset = cell.startIndex - cell.windowStartIndex;
    const kernels = seriesKernelsOf(samples.workspace);
    const power = samples.power.subarray(0, cell.sampleCount);
    const blockSamples = wholeBlockSamples(this.#plan, offset + power.length);
    const runs = kernels.sumBlocks(power, RUN_SAMPLES, offset % RUN_SAMPLES, results);
    // Blocks of a run or more are sums of runs, which saves a pass over the samples for each series.
    const sumBlocks = (size: number, room: number): Float64Array => {
      if (size < RUN_SAMPLES) return kernels.sumBlocks(power.subarray(0, room), size, offset % size, results);
      const runCount = Math.ceil(((offset % RUN_SAMPLES) + room) / RUN_SAMPLES);
      const ownRuns = runs.subarray(0, 2 * runCount);
      if (size === RUN_SAMPLES) return ownRuns;
      return joinRuns(ownRuns, size / RUN_SAMPLES, Math.floor((offset % size) / RUN_SAMPLES), results);
    };
    const lagSamples = this.#sumLags(cell, samples, runs);
    const lagSums = results.allocate(Float64Array, kernels.lagSums.length);
    lagSums.set(kernels.lagSums);
    return {
      blockSamples,
      blocks: sumBlocks(blockSamples, power.length),
      envelope: sumBlocks(envelopeBlockSamples(this.#plan), power.length),
      picks: this.#pick(cell, power, blockSamples, results),
      details: this.#details.map(({ blockSamples, maxBlocks }) => {
        const room = blockSamples * maxBlocks - offset;
        return room > 0 ? sumBlocks(blockSamples, room) : null;
      }),
      lagSamples,
      lagSums,
    };
  }

  #pick(
    { startIndex, windowStartIndex }: Cell,
    power: Float32Array,
    blockSamples: number,
    results: Allocator,
  ): Float64Array {
    const { sampling, seed } = this.#plan.analysis;
    const offset = startIndex - windowStartIndex;
    const picks = results.allocate(Float64Array, 2 * Math.ceil(power.length / blockSamples + 1));
    let filled = 0;
    for (let block = offset - (offset % blockSamples); block < offset + power.length; block += blockSamples) {
      const draw = sampling === 'uniform' ? 0 : keyedUniform(seed, windowStartIndex + block);
      const index = block + Math.floor(draw * blockSamples);
      if (index < offset || index >= offset + power.length) continue;
      picks[filled++] = index;
      picks[filled++] = power[index - offset];
    }
    return picks.subarray(0, filled);
  }

  /**
   * Runs are drawn in proportion to their power, and weighted by the inverse. That is unbiased, it misses no strong
   * burst, and it makes lag 0 exact. It leaves the sums in the kernels, and returns how many samples it took.
   */
  #sumLags(cell: Cell, { i, q, lookBack, workspace }: CellSamples, runs: Float64Array): number {
    const kernels = seriesKernelsOf(workspace);
    const offset = cell.startIndex - cell.windowStartIndex;
    const earliest = lookBack - Math.min(lookBack, cell.runOffset, offset);
    const runCount = runs.length / 2;
    const draws = Math.ceil(runCount * this.#lagShare(offset));
    let step = 0;
    for (let run = 0; run < runCount; run++) step += runs[2 * run] / draws;
    let untilDraw = step * keyedUniform(this.#plan.analysis.seed ^ LAG_STREAM, cell.startIndex);
    let lagSamples = 0;
    kernels.lagSums.fill(0);
    for (let run = 0; run < runCount; run++) {
      let weight = 1;
      if (draws < runCount) {
        untilDraw -= runs[2 * run];
        if (untilDraw >= 0) continue;
        const hits = Math.ceil(-untilDraw / step);
        untilDraw += hits * step;
        weight = (hits * step) / runs[2 * run];
      }
      const nominalStart = run * RUN_SAMPLES - (offset % RUN_SAMPLES);
      const [start, end] = [Math.max(0, nominalStart), Math.min(cell.sampleCount, nominalStart + RUN_SAMPLES)];
      if (runs[2 * run] > 0) kernels.addLagProducts(i, q, [lookBack + start, lookBack + end], earliest, weight);
      lagSamples += end - start;
    }
    return lagSamples;
  }

  #lagShare(offset: number): number {
    const { windowSamples } = this.#plan;
    if (Number.isFinite(windowSamples)) return Math.max(LEAST_LAG_SHARE, LEAST_LAG_SAMPLES / windowSamples);
    return offset < EXACT_LAG_SAMPLES ? 1 : LEAST_LAG_SHARE;
  }
}

/** Sums and moments of runs into those of blocks. The first run is number `skipped` of its block. */
function joinRuns(runs: Float64Array, runsPerBlock: number, skipped: number, results: Allocator): Float64Array {
  const blocks = results.allocate(Float64Array, 2 * Math.ceil((skipped + runs.length / 2) / runsPerBlock));
  for (let at = 0, slot = 0, place = skipped; at < runs.length; slot += 2, place = 0) {
    let sum = 0;
    let moment = 0;
    for (; place < runsPerBlock && at < runs.length; place++, at += 2) {
      sum += runs[at];
      moment += runs[at + 1] + place * RUN_SAMPLES * runs[at];
    }
    blocks[slot] = sum;
    blocks[slot + 1] = moment;
  }
  return blocks;
}
