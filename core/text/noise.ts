import type { Estimate } from '../model/estimate.ts';
import { formatBounds, formatFixed } from './figures.ts';

/** It has no value where the floor lies so low that nothing is left of it but the receiver's own noise. */
export function describeExternalNoise(level: Estimate): string {
  if (level.value !== null) return `${formatFixed(level.value)} dB over kT₀b (${formatBounds(level)})`;
  return level.high === null ? 'too weak to measure' : `${formatBounds(level)} dB over kT₀b`;
}
