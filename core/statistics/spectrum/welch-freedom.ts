import type { Taper } from '../../model/analysis-settings.ts';
import { cellCorrelation, taperWeights } from '../../plan/taper.ts';

export interface WelchShape {
  taper: Taper;
  fftSize: number;
  strideSamples: number;
}

/** The overlap of a smooth taper with itself depends on the share that overlaps, and hardly on the length. */
const MODEL_SIZE = 1024;
const models = new Map<Taper, Float64Array>();

/**
 * The covariance of two bins, `bins` apart, of a sum of periodograms of white Gaussian noise, over the sum of their
 * variances. Overlap makes neighbouring segments alike, and the taper makes neighbouring bins alike.
 */
export function welchCovariance({ taper, fftSize, strideSamples }: WelchShape, segments: number, bins: number): number {
  const weights = models.get(taper) ?? taperWeights(taper, MODEL_SIZE);
  models.set(taper, weights);
  let sum = bins === 0 ? 1 : 0;
  for (let apart = sum; apart < segments && apart * strideSamples < fftSize; apart++) {
    const { real, imag } = cellCorrelation(weights, Math.round((apart * strideSamples * MODEL_SIZE) / fftSize), bins);
    sum += (apart === 0 ? 1 : 2) * (1 - apart / segments) * (real * real + imag * imag);
  }
  return sum;
}

/** Of one bin of a Welch average of steady Gaussian noise: 2 for each segment, less what overlapping segments share. */
export function welchDegreesOfFreedom(shape: WelchShape, segments: number): number {
  return (2 * segments) / welchCovariance(shape, segments, 0);
}
