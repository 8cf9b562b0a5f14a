import type { Cell, Plan } from '../../plan/cell.ts';
import { detailLayouts, MAX_BLOCKS, wholeBlockSamples } from '../../plan/series-layout.ts';
import type { SeriesSummary } from '../../plan/summary.ts';
import { keyedUniform } from '../../random.ts';
import { PowerSeries } from './power-series.ts';

const NO_PICK = -1;
const THINNING_STREAM = 0x5468696e;

/** Single samples of power, in order of time. */
export interface Picks {
  /** Counted from the start of the window. */
  indexes: number[];
  powers: number[];
}

/** The course of power through one window, in a fixed amount of memory however long the window grows. */
export class WindowSeries {
  readonly whole: PowerSeries;
  readonly #details: PowerSeries[];
  readonly #plan: Plan;
  /** One for each block of `whole`. */
  readonly #pickIndexes = new Float64Array(MAX_BLOCKS).fill(NO_PICK);
  readonly #pickPowers = new Float64Array(MAX_BLOCKS);
  #windowStartIndex = 0;

  constructor(plan: Plan) {
    this.#plan = plan;
    this.whole = new PowerSeries(wholeBlockSamples(plan, 0), MAX_BLOCKS);
    this.#details = detailLayouts(plan).map(({ blockSamples, maxBlocks }) => new PowerSeries(blockSamples, maxBlocks));
  }

  /** Finest first, and `whole` last. */
  get resolutions(): PowerSeries[] {
    return [...this.#details.filter(({ blockSamples }) => blockSamples < this.whole.blockSamples), this.whole];
  }

  add(cell: Cell, { blockSamples, blocks, picks, details }: SeriesSummary): void {
    const offset = cell.startIndex - cell.windowStartIndex;
    this.#windowStartIndex = cell.windowStartIndex;
    while (this.whole.blockSamples < blockSamples) this.#coarsen();
    this.whole.add(offset, cell.sampleCount, blocks);
    details.forEach((detail, level) => {
      if (detail) this.#details[level].add(offset, cell.sampleCount, detail);
    });
    for (let slot = 0; slot < picks.length; slot += 2) {
      const block = Math.floor(picks[slot] / blockSamples);
      this.#pickIndexes[block] = picks[slot];
      this.#pickPowers[block] = picks[slot + 1];
    }
  }

  /** One pick from every `blocksEach` blocks: the first under uniform sampling, else any with equal chance. */
  picks(blocksEach: number): Picks {
    const picks: Picks = { indexes: [], powers: [] };
    for (let first = 0; first < this.whole.length; first += blocksEach) {
      const block = this.#choose(first, blocksEach);
      if (block >= this.whole.length || this.#pickIndexes[block] === NO_PICK) continue;
      picks.indexes.push(this.#pickIndexes[block]);
      picks.powers.push(this.#pickPowers[block]);
    }
    return picks;
  }

  clear(): void {
    this.#pickIndexes.fill(NO_PICK, 0, this.whole.length);
    this.whole.clear(wholeBlockSamples(this.#plan, 0));
    for (const detail of this.#details) detail.clear();
  }

  #choose(first: number, count: number): number {
    const { sampling, seed } = this.#plan.analysis;
    if (sampling === 'uniform' || count === 1) return first;
    const { blockSamples } = this.whole;
    const key = this.#windowStartIndex + first * blockSamples;
    return first + Math.floor(count * keyedUniform(seed ^ (THINNING_STREAM + count * blockSamples), key));
  }

  #coarsen(): void {
    const { length } = this.whole;
    for (let first = 0; first < length; first += 2) {
      const block = this.#choose(first, 2);
      this.#pickIndexes[first / 2] = this.#pickIndexes[block];
      this.#pickPowers[first / 2] = this.#pickPowers[block];
    }
    this.whole.coarsen();
    this.#pickIndexes.fill(NO_PICK, this.whole.length, length);
  }
}
