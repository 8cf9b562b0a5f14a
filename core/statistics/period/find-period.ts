import type { PowerSeries } from '../power/power-series.ts';
import { findCombs } from './comb.ts';
import { LineSpectrum } from './line-spectrum.ts';
import { persists } from './persistence.ts';
import { findRepetition } from './repetition.ts';

export interface FoundPeriod {
  /** In samples. */
  period: number;
  /** The variance of the periodic part of power. */
  strength: number;
  /** The longest series through which it keeps its phase. */
  series: PowerSeries;
}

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

/** The fundamental of the strongest periodic part of power, if there is one. Give the series finest first. */
export function findPeriod(resolutions: readonly PowerSeries[], sampleRateHz: number): FoundPeriod | null {
  const whole = resolutions[resolutions.length - 1];
  const found = resolutions.flatMap((series, level) => {
    if (series === whole) return strongestComb(series, Infinity);
    const { spanSamples } = series;
    const handover = HANDOVER_BLOCKS * resolutions[level + 1].blockSamples;
    const isSteady = spanSamples >= STEADY_SECONDS * sampleRateHz;
    return strongestComb(series, Math.min(spanSamples / LEAST_DETAIL_CYCLES, isSteady ? Infinity : handover));
  });
  const repetition = findRepetition(whole);
  if (repetition) {
    // Given cycles enough, a comb that explains about as much is the more precise.
    const weight = whole.spanSamples / repetition.period < COMB_CYCLES ? 2 : 0.5;
    found.push({ period: repetition.period, strength: weight * repetition.strength, series: whole });
  }
  const strongest = found.toSorted((first, second) => second.strength - first.strength).at(0);
  if (!strongest || strongest.strength < (LEAST_DEPTH * whole.meanPower) ** 2) return null;
  const same = found.filter(({ period }) => Math.abs(period / strongest.period - 1) < 0.01);
  return same.reduce((best, next) => (next.series.blockSamples > best.series.blockSamples ? next : best), strongest);
}

/** One, or none. */
function strongestComb(series: PowerSeries, longestPeriod: number): FoundPeriod[] {
  if (series.length < LEAST_BLOCKS) return [];
  const spectrum = new LineSpectrum(series);
  let whitened: Float64Array | undefined;
  let refused = NaN;
  for (const { spacing, lineCount, strength } of findCombs(spectrum)) {
    const blocks = spectrum.size / spacing;
    const period = blocks * series.blockSamples;
    if (blocks < LEAST_BLOCKS_PER_PERIOD || period > longestPeriod || Math.abs(spacing - refused) < 0.1) continue;
    whitened ??= spectrum.whitened();
    if (persists(whitened, blocks, lineCount)) return [{ period, strength, series }];
    refused = spacing;
  }
  return [];
}
