import { scratchDoubles } from '../../kernels/arena.ts';
import { sumOf } from '../intervals/batch-means.ts';
import { varianceRatioScore } from '../intervals/distributions.ts';
import type { PowerSeries } from './power-series.ts';

const LEAST_BLOCKS = 12;
/** A longer scale overrules a shorter one when they differ by this many of its standard deviations. */
const TOLERANCE = 2.7;

/** The variance of the means of blocks of one length. */
export interface Scale {
  blockSamples: number;
  blocks: number;
  variance: number;
}

/** How power varies at each doubling of the series' block, for as long as there are blocks enough to tell. */
export function varianceByScale(series: PowerSeries): Scale[] {
  const sums = scratchDoubles(series.sums.subarray(0, series.length));
  const counts = scratchDoubles(series.counts.subarray(0, series.length));
  const samples = sumOf(counts);
  const mean = sumOf(sums) / samples;
  const scales: Scale[] = [];
  for (let { length, blockSamples } = series; length > 1; length = (length + 1) >> 1, blockSamples *= 2) {
    let squares = 0;
    let weightSquares = 0;
    for (let k = 0; k < length; k++) {
      squares += (sums[k] - mean * counts[k]) ** 2;
      weightSquares += counts[k] ** 2;
    }
    // Gaps leave blocks short, so these two count what is there.
    const blocks = samples ** 2 / weightSquares;
    if (blocks < (scales.length === 0 ? 2 : LEAST_BLOCKS)) break;
    scales.push({ blockSamples: samples / blocks, blocks, variance: squares / weightSquares / (1 - 1 / blocks) });
    for (let k = 0; k < length; k += 2) {
      sums[k >> 1] = sums[k] + (k + 1 < length ? sums[k + 1] : 0);
      counts[k >> 1] = counts[k] + (k + 1 < length ? counts[k + 1] : 0);
    }
  }
  return scales;
}

/**
 * τ₀ of Eq. 7 in samples, by way of Eq. 10: the mean of a block of b samples has variance γ(0)·τ₀/b once b ≫ τ₀.
 * Short blocks give that precisely but miss slow correlation, so it is read at the shortest scale that no longer
 * scale contradicts (Lepski's rule). Null if power is constant or the record too short. Blocks
 * that `areSeparate` were cut where power hardly varies, so that their edges hide nothing.
 */
export function correlationSamples(
  scales: readonly Scale[],
  powerVariance: number,
  { areSeparate = false } = {},
): number | null {
  if (scales.length === 0 || !(powerVariance > 0)) return null;
  const times = scales.map(({ blockSamples, variance }) => (blockSamples * variance) / powerVariance);
  const settled = times.findIndex((time, shorter) =>
    scales.every(
      ({ blocks }, longer) =>
        longer <= shorter || Math.abs(varianceRatioScore(times[longer] / time, blocks - 1)) <= TOLERANCE,
    ),
  );
  if (areSeparate && settled === 0) return Math.max(1, times[0]);
  // What a block's edges hide halves with each doubling, so the next step up is also what remains.
  const next = times[Math.min(settled + 1, times.length - 1)];
  return Math.max(1, next + Math.max(0, next - times[settled]));
}
