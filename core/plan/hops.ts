import type { SweepRange } from '../model/radio-settings.ts';
import { sweepEdges, sweepFftSize } from './sweep-grid.ts';

/** The share of the sample rate that a receiver's anti-alias filter leaves flat. */
export const FLAT_FRACTION = 0.75;

/**
 * Where a sweep stops. The range is cut into strips of equal width, and each stop keeps the two strips that lie beside
 * the one at its centre. Stops come in pairs, a strip apart, so each covers the other's DC spike:
 *
 *     first    ███ · ███
 *     second       ███ · ███
 */
export interface HopPlan {
  centersHz: number[];
  minOffsetHz: number;
  maxOffsetHz: number;
  /** To take at each stop, once it has settled. */
  samplesPerHop: number;
}

const MIN_HOP_SAMPLES = 32_768;

/** For a receiver that is retuned for each stop. */
export function planHops(sweep: SweepRange, sampleRateHz: number): HopPlan {
  const { lowHz, highHz } = sweepEdges(sweep);
  const widestStripHz = (FLAT_FRACTION * sampleRateHz) / 3;
  const pairs = Math.ceil((highHz - lowHz) / (4 * widestStripHz));
  // Narrower strips would come too close to DC, so a small range is overshot on both sides.
  const stripHz = Math.max((highHz - lowHz) / (4 * pairs), widestStripHz / 2);
  const firstHz = (lowHz + highHz) / 2 - 2 * pairs * stripHz;
  const centersHz = Array.from({ length: pairs }, (_, pair) =>
    [1.5, 2.5].map((strips) => firstHz + (4 * pair + strips) * stripHz),
  ).flat();
  const fftSize = sweepFftSize({ centerHz: firstHz, sampleRateHz, sweep });
  return {
    centersHz,
    minOffsetHz: stripHz / 2,
    maxOffsetHz: 1.5 * stripHz,
    samplesPerHop: Math.max(MIN_HOP_SAMPLES, 2 * fftSize),
  };
}
