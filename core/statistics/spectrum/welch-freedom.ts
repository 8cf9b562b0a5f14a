import { taperWeights } from '../../plan/taper.ts';
import type { Taper } from '../../model/analysis-settings.ts';

export interface WelchShape {
  taper: Taper;
  fftSize: number;
  strideSamples: number;
}

/** The overlap of a smooth taper with itself depends on the share that overlaps, and hardly on the length. */
const MODEL_SIZE = 1024;
const models = new Map<Taper, Float64Array>();

/** The correlation between one bin's power in two segments of white noise, `shift` of a segment apart. */
function segmentCorrelation(taper: Taper, shift: number): number {
  const weights = models.get(taper) ?? taperWeights(taper, MODEL_SIZE);
  models.set(taper, weights);
  let overlap = 0;
  for (let n = Math.round(shift * MODEL_SIZE), k = 0; n < MODEL_SIZE; n++, k++) overlap += weights[k] * weights[n];
  return overlap * overlap;
}

/** Of one bin of a Welch average of steady Gaussian noise: 2 for each segment, less what overlapping segments share. */
export function welchDegreesOfFreedom({ taper, fftSize, strideSamples }: WelchShape, segments: number): number {
  let inflation = 1;
  for (let apart = 1; apart < segments && apart * strideSamples < fftSize; apart++) {
    inflation += 2 * (1 - apart / segments) * segmentCorrelation(taper, (apart * strideSamples) / fftSize);
  }
  return (2 * segments) / inflation;
}
