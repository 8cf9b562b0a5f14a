import { withScratch } from '../../kernels/arena.ts';
import { sumOf } from '../intervals/batch-means.ts';
import type { PowerSeries } from '../power/power-series.ts';
import { findCombs } from './comb.ts';
import { LineSpectrum } from './line-spectrum.ts';
import { persists } from './persistence.ts';
import { findRepetition } from './repetition.ts';
import { shortestPeriod } from './shortest-period.ts';
import { takeOut } from './take-out.ts';

export interface FoundPeriod {
  /** In samples. */
  period: number;
  /** The variance of the periodic part of power. */
  strength: number;
  /** The longest series through which it keeps its phase. */
  series: PowerSeries;
}

const MOST_PERIODS = 4;
const LEAST_BLOCKS = 64;
const LEAST_BLOCKS_PER_PERIOD = 3.9;
/** A period of this many blocks of the next coarser series is that one's to find. */
const HANDOVER_BLOCKS = 8;
/** Unless the finer series lasts this long: a real period, such as that of the mains, may wander in a longer one. */
const STEADY_SECONDS = 0.5;
const LEAST_DETAIL_CYCLES = 16;
const COMB_CYCLES = 8;
/** Rounding alone makes periodic patterns that are under this share of the mean power. */
const LEAST_DEPTH = 1e-5;

/** The leavings of a period, such as aliases and the side bands of its wander, stay under this share of its strength. */
const LEAST_SHARE = 1e-3;
/** A period is good to about this share of a cycle over its series. */
const DOUBT_CYCLES = 0.02;
/** The ratio of related periods is whole to within this many doubts. Where that is over this much, any two would pass. */
const RELATED_DOUBTS = 6;
const MOST_TOLERANCE = 0.1;
/** Combs that have this share of a repetition's strength explain it. */
const EXPLAINED_SHARE = 0.7;

interface Search {
  series: PowerSeries;
  longestPeriod: number;
  isFinest: boolean;
}

/** The fundamentals of unrelated periodic parts of power, strongest first. Give the series finest first. */
export function findPeriods(resolutions: readonly PowerSeries[], sampleRateHz: number): FoundPeriod[] {
  const whole = resolutions[resolutions.length - 1];
  const searches = resolutions.flatMap((series, level) => {
    if (series.length < LEAST_BLOCKS) return [];
    const isSteady = series === whole || series.spanSamples >= STEADY_SECONDS * sampleRateHz;
    const handover = isSteady ? Infinity : HANDOVER_BLOCKS * resolutions[level + 1].blockSamples;
    const longestPeriod = series === whole ? Infinity : Math.min(series.spanSamples / LEAST_DETAIL_CYCLES, handover);
    return { series, longestPeriod, isFinest: level === 0 };
  });
  const leastStrength = (LEAST_DEPTH * whole.meanPower) ** 2;
  const combs = unrelatedCombs(searches, leastStrength);
  const repetition = findRepetition(whole);
  if (!repetition || repetition.strength < leastStrength) return combs;
  const repeated = { ...repetition, series: whole };
  const parts = combs.filter((comb) => areRelated(comb, repeated));
  const others = combs.filter((comb) => !parts.includes(comb));
  const hasCycles = ({ period }: FoundPeriod): boolean => whole.spanSamples / period >= COMB_CYCLES;
  // Given cycles enough, combs that explain about as much are the more precise, and their common multiple is no period.
  const explained = sumOf(combs.filter(hasCycles).map(({ strength }) => strength));
  const rival = Math.max(0, ...parts.map(({ strength }) => strength));
  if (explained > EXPLAINED_SHARE * repeated.strength || rival > (hasCycles(repeated) ? 0.5 : 2) * repeated.strength)
    return combs;
  return [repeated, ...others].sort(byStrength).slice(0, MOST_PERIODS);
}

function byStrength(first: FoundPeriod, second: FoundPeriod): number {
  return second.strength - first.strength;
}

/** Takes the strongest comb out of every spectrum, and looks again. */
function unrelatedCombs(searches: readonly Search[], leastStrength: number): FoundPeriod[] {
  const periods: FoundPeriod[] = [];
  for (let open = searches; periods.length < MOST_PERIODS;) {
    const least = Math.max(leastStrength, LEAST_SHARE * (periods.at(0)?.strength ?? 0));
    const found = open.flatMap((search) => withScratch(() => strongestComb(search, periods, least))).sort(byStrength);
    if (found.length === 0) break;
    const same = found.filter(({ period }) => Math.abs(period / found[0].period - 1) < 0.01);
    const longest = same.reduce((best, next) => (next.series.blockSamples > best.series.blockSamples ? next : best));
    periods.push({ ...longest, strength: found[0].strength });
    open = open.filter(({ series }) => found.some((comb) => comb.series === series));
  }
  return periods.sort(byStrength);
}

/** The share by which a period may be off. */
function doubtOf({ period, series }: FoundPeriod): number {
  return (DOUBT_CYCLES * period) / series.spanSamples;
}

/** Whether one is a whole multiple of the other, as far as their series can tell. */
function areRelated(first: FoundPeriod, second: FoundPeriod): boolean {
  const ratio = Math.max(first.period / second.period, second.period / first.period);
  const doubt = ratio * (doubtOf(first) + doubtOf(second));
  return (
    doubt < MOST_TOLERANCE && Math.abs(ratio - Math.round(ratio)) <= Math.min(MOST_TOLERANCE, RELATED_DOUBTS * doubt)
  );
}

/** One that is related to none of those known, or none. */
function strongestComb(
  { series, longestPeriod, isFinest }: Search,
  known: readonly FoundPeriod[],
  leastStrength: number,
): FoundPeriod[] {
  const spectrum = new LineSpectrum(series, known.length > 0);
  for (const found of known) {
    takeOut(spectrum, {
      spacing: (spectrum.size * series.blockSamples) / found.period,
      doubt: doubtOf(found),
      strength: found.strength,
    });
  }
  // Aliases of a known period gather at the top of the spectrum, where a finer series is the better judge.
  const leastBlocks = known.length > 0 && !isFinest ? HANDOVER_BLOCKS : LEAST_BLOCKS_PER_PERIOD;
  let whitened: Float64Array | undefined;
  /** Multiples and harmonics of these are no periods of their own. */
  const kin = [...known];
  for (const { spacing, lineCount, strength } of findCombs(spectrum)) {
    const blocks = spectrum.size / spacing;
    const comb = { period: blocks * series.blockSamples, strength, series };
    if (blocks < leastBlocks || comb.period > longestPeriod) continue;
    if (strength < leastStrength) break;
    if (
      !kin.some((period) => areRelated(period, comb)) &&
      persists((whitened ??= spectrum.whitened()), blocks, lineCount)
    )
      return [{ ...comb, period: shortestPeriod(series, comb.period) }];
    kin.push(comb);
  }
  return [];
}
