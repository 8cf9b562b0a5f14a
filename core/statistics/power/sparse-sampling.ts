import type { AnalysisSettings } from '../../model/analysis-settings.ts';
import { sumOf } from '../intervals/batch-means.ts';
import type { Picks, WindowSeries } from './window-series.ts';

export interface SparseSample extends Picks {
  scheme: AnalysisSettings['sampling'];
  spacingSamples: number;
}

/** The spacing stops growing when it would leave fewer samples than this. */
const LEAST_PICKS = 16;
/** Of the correlation between neighbouring picks: under this it is harmless, however significant. */
const NEGLIGIBLE_CORRELATION = 0.05;
/** The step ε of Eq. 16. The golden ratio is as far from every fraction as a number can be, so no harmonic aliases. */
export const PHASE_STEP = (Math.sqrt(5) - 1) / 2;
/** Each phase-stepped sample is the nearest in phase of at least this many picks. */
const PICKS_PER_STEP = 16;
const LOCK_HARMONICS = 16;

/**
 * One sample in every 2τ₀ or more, at random or at a fixed stride. τ₀ is too short a guide when a short correlation
 * rides on a long one, so the spacing doubles for as long as neighbouring samples are still alike.
 */
export function spacedSample(series: WindowSeries, correlationSamples: number, uniform: boolean): SparseSample {
  const { blockSamples, length } = series.whole;
  const mostBlocks = Math.max(1, Math.floor(length / LEAST_PICKS));
  let blocksEach = Math.min(mostBlocks, Math.max(1, Math.round((2 * correlationSamples) / blockSamples + 0.4)));
  let picks = series.picks(blocksEach);
  while (2 * blocksEach <= mostBlocks && neighboursAreAlike(picks.powers)) picks = series.picks((blocksEach *= 2));
  return { ...picks, scheme: uniform ? 'uniform' : 'random', spacingSamples: blocksEach * blockSamples };
}

function neighboursAreAlike(powers: readonly number[]): boolean {
  const mean = sumOf(powers) / powers.length;
  let products = 0;
  let squares = 0;
  for (let k = 0; k < powers.length; k++) {
    squares += (powers[k] - mean) ** 2;
    if (k > 0) products += (powers[k] - mean) * (powers[k - 1] - mean);
  }
  return products > squares * Math.max(NEGLIGIBLE_CORRELATION, 2.5 / Math.sqrt(powers.length));
}

/**
 * Eq. 16: one sample from every J periods, each a step ε further in phase. The period may only be known once the
 * samples are gone, so each is the one among the random picks of its J periods that is nearest to the phase due.
 */
export function phaseSteppedSample(series: WindowSeries, correlationSamples: number, period: number): SparseSample {
  const { blockSamples, spanSamples } = series.whole;
  const spacingSamples = period * Math.ceil(Math.max(2 * correlationSamples, PICKS_PER_STEP * blockSamples) / period);
  const steps = Math.floor(spanSamples / spacingSamples);
  const { indexes, powers } = series.picks(1);
  const sample: SparseSample = { indexes: [], powers: [], scheme: 'phase-stepped', spacingSamples };
  for (let step = 0, k = 0; step < steps; step++) {
    let nearest = -1;
    for (let least = Infinity; k < indexes.length && indexes[k] < (step + 1) * spacingSamples; k++) {
      const turns = (indexes[k] + 0.5) / period - step * PHASE_STEP;
      const miss = Math.abs(turns - Math.round(turns));
      if (miss < least) [least, nearest] = [miss, k];
    }
    if (nearest < 0) continue;
    sample.indexes.push(indexes[nearest]);
    sample.powers.push(powers[nearest]);
  }
  return sample;
}

/** Whether `count` samples at this stride would keep meeting the same phase of one of a period's low harmonics. */
export function strideLocks(strideSamples: number, count: number, period: number): boolean {
  for (let harmonic = 1; harmonic <= LOCK_HARMONICS && harmonic < period; harmonic++) {
    const turns = (harmonic * strideSamples) / period;
    if (Math.abs(turns - Math.round(turns)) * count < 1) return true;
  }
  return false;
}
