import type { Limits } from '../radio/limits.ts';

export const CRYSTAL_HZ = 28_800_000;

export const RATE_BANDS: Limits[] = [
  { min: 225_001, max: 300_000 },
  { min: 900_001, max: 3_200_000 },
];

/** The nearest rate that the resampler can be asked for. Beyond its bands, its ratio wraps to quite another rate. */
export function clampRate(sampleRateHz: number): number {
  const { min, max } = RATE_BANDS[sampleRateHz < 2 * RATE_BANDS[0].max ? 0 : 1];
  return Math.min(max, Math.max(min, sampleRateHz));
}

export function resamplerRatio(sampleRateHz: number): number {
  return Math.floor((CRYSTAL_HZ * 2 ** 22) / sampleRateHz) & 0x0ffffffc;
}

/** What the resampler makes of a rate, with a true crystal. Its ratio has 28 bits, the top one standing for two. */
export function resampledRate(sampleRateHz: number): number {
  const ratio = resamplerRatio(sampleRateHz);
  return (CRYSTAL_HZ * 2 ** 22) / (ratio | ((ratio & 0x08000000) << 1));
}
