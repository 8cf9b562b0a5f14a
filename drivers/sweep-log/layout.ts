import type { Grid } from '../../core/plan/bin-grid.ts';
import type { LoggedPass, LogMethod } from '../../core/plan/logged-pass.ts';
import { MAX_SWEEP_BINS } from '../../core/plan/sweep-grid.ts';
import { estimateAveraging } from '../../core/statistics/spectrum/averaging.ts';
import { estimateRipple } from '../../core/statistics/spectrum/ripple.ts';
import type { Row } from './row.ts';

export type PassLevels = Pick<LoggedPass, 'density' | 'hops' | 'levels' | 'missingLevels'>;

const NEPERS_PER_DB = Math.LN10 / 10;
/** Single precision must have room to add them up. Anything beyond is no measurement. */
const LEVEL_RANGE = { least: 1e-30, most: 1e20 };

/** Whether a row's bins are of this width, to within half a bin over its length. */
export function hasStep({ stepHz, levels }: Row, otherHz: number): boolean {
  return Math.abs(stepHz - otherHz) * levels.length < otherHz / 2;
}

/** The one grid on which the rows of a log are laid, and how its levels were made. Both follow from its first passes. */
export class LogLayout {
  readonly grid: Grid;
  /** How many of the log's bins make one of the grid: 1, unless they are more than a sweep can have. */
  readonly joinedBins: number;
  /** A log may hold powers, whatever its heading says. */
  readonly isLinear: boolean;
  readonly method: LogMethod;
  readonly #own: Grid;
  readonly #levelsPerPass: number;
  readonly #counts: Float32Array;

  constructor(passes: readonly (readonly Row[])[]) {
    const rows = passes.flat();
    const { stepHz } = rows.reduce((longest, row) => (row.levels.length > longest.levels.length ? row : longest));
    const startHz = rows.reduce((least, { firstHz }) => Math.min(least, firstHz), Infinity);
    const endOf = ({ firstHz, levels }: Row): number => Math.round((firstHz - startHz) / stepHz) + levels.length;
    const binCount = rows.reduce((most, row) => Math.max(most, endOf(row)), 0);
    const joinedBins = Math.ceil(binCount / MAX_SWEEP_BINS);
    this.#own = { startHz, stepHz, binCount };
    this.joinedBins = joinedBins;
    this.grid = {
      startHz: startHz + ((joinedBins - 1) * stepHz) / 2,
      stepHz: joinedBins * stepHz,
      binCount: Math.ceil(binCount / joinedBins),
    };
    this.#counts = new Float32Array(this.grid.binCount);
    this.#levelsPerPass = Math.max(...passes.map((pass) => pass.reduce((sum, row) => sum + row.levels.length, 0)));
    this.isLinear = rows.every(({ levels }) => !levels.some((level) => level < 0 || level >= 1));
    const averaging = estimateAveraging(passes.map((pass) => this.lay(pass).density));
    this.method = { ...averaging, ripple: this.#rippleOf(rows) };
  }

  fits(row: Row): boolean {
    const first = this.#binOf(row);
    return hasStep(row, this.#own.stepHz) && first >= 0 && first + row.levels.length <= this.#own.binCount;
  }

  /** Each level goes to the nearest bin. Where hops overlap, a bin has their mean. */
  lay(rows: readonly Row[]): PassLevels {
    const { joinedBins, isLinear } = this;
    const [density, counts] = [new Float32Array(this.grid.binCount), this.#counts.fill(0)];
    let [written, levels] = [0, 0];
    for (const row of rows) {
      const first = this.#binOf(row);
      written += row.levels.length;
      for (let k = 0; k < row.levels.length; k++) {
        const level = isLinear ? row.levels[k] : Math.exp(NEPERS_PER_DB * row.levels[k]);
        if (!(level >= LEVEL_RANGE.least && level <= LEVEL_RANGE.most)) continue;
        const bin = Math.floor((first + k) / joinedBins);
        density[bin] += level;
        counts[bin]++;
        levels++;
      }
    }
    for (let bin = 0; bin < density.length; bin++) density[bin] /= counts[bin];
    return { density, hops: rows.length, levels, missingLevels: Math.max(written, this.#levelsPerPass) - levels };
  }

  /** Each hop counts once, with the mean of its rows. */
  #rippleOf(rows: readonly Row[]): Float32Array | null {
    const lengths = Int32Array.from(rows, ({ levels }) => levels.length).sort();
    const length = lengths[lengths.length >> 1];
    const hops = new Map<number, Row[]>();
    for (const row of rows.filter(({ levels }) => levels.length === length)) {
      hops.set(row.firstHz, [...(hops.get(row.firstHz) ?? []), row]);
    }
    const inDb = (level: number): number => (this.isLinear ? Math.log(level) / NEPERS_PER_DB : level);
    const gains = estimateRipple(
      [...hops.values()].map((own) =>
        own[0].levels.map((_, k) => own.reduce((sum, { levels }) => sum + inDb(levels[k]), 0) / own.length),
      ),
    );
    if (!gains) return null;
    const levels = this.isLinear ? gains : gains.map((gain) => Math.log(gain) / NEPERS_PER_DB);
    return this.lay([...hops.values()].map(([row]) => ({ ...row, levels }))).density.map((gain) => gain || 1);
  }

  #binOf({ firstHz }: Row): number {
    return Math.round((firstHz - this.#own.startHz) / this.#own.stepHz);
  }
}
