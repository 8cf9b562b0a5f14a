import { taperWeights } from '../../plan/taper.ts';
import type { WelchShape } from '../../statistics/spectrum/welch-freedom.ts';

/** Beyond this many bins, no taper leaves a correlation that matters. */
export const MAX_BIN_LAG = 8;
/** How a taper overlaps itself depends on the share that overlaps, and hardly on its length. */
const MODEL_SIZE = 512;

/**
 * The covariance of two bins of a Welch average of white Gaussian noise of density 1, for each distance in bins.
 * Overlap makes neighbouring segments alike, and the taper makes neighbouring bins alike; a sum of bins needs both.
 */
export function noiseCovariance({ taper, fftSize, strideSamples }: WelchShape, segments: number): Float64Array {
  const weights = taperWeights(taper, MODEL_SIZE);
  return Float64Array.from({ length: MAX_BIN_LAG + 1 }, (_, binLag) => {
    let sum = 0;
    for (let apart = 0; apart < segments && apart * strideSamples < fftSize; apart++) {
      const shift = Math.round((apart * strideSamples * MODEL_SIZE) / fftSize);
      let [real, imag] = [0, 0];
      for (let n = 0; n + shift < MODEL_SIZE; n++) {
        const angle = (2 * Math.PI * binLag * n) / MODEL_SIZE;
        real += weights[n] * weights[n + shift] * Math.cos(angle);
        imag += weights[n] * weights[n + shift] * Math.sin(angle);
      }
      sum += (apart === 0 ? 1 : 2) * (1 - apart / segments) * (real * real + imag * imag);
    }
    return sum / segments;
  });
}
