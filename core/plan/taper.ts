import type { Taper } from '../model/analysis-settings.ts';

/** Each taper is a sum of cosines with these weights and alternating signs. */
const COSINE_WEIGHTS: Record<Taper, readonly number[]> = {
  rectangular: [1],
  hann: [0.5, 0.5],
  'blackman-harris': [0.35875, 0.48829, 0.14128, 0.01168],
  'flat-top': [0.21557895, 0.41663158, 0.277263158, 0.083578947, 0.006947368],
};

/** The periodic form, scaled so that the squares sum to 1. */
export function taperWeights(taper: Taper, size: number): Float64Array {
  const weights = Float64Array.from({ length: size }, (_, n) =>
    COSINE_WEIGHTS[taper].reduce((sum, weight, k) => sum + weight * Math.cos(Math.PI * k * (1 + (2 * n) / size)), 0),
  );
  const norm = Math.sqrt(weights.reduce((sum, weight) => sum + weight * weight, 0));
  return weights.map((weight) => weight / norm);
}

/** The complex correlation, in white noise, of two cells of the spectrogram that lie `shift` samples and `bins` apart. */
export function cellCorrelation(weights: Float64Array, shift: number, bins: number): { real: number; imag: number } {
  let [real, imag] = [0, 0];
  for (let n = Math.max(0, shift); n < Math.min(weights.length, weights.length + shift); n++) {
    const [product, angle] = [weights[n] * weights[n - shift], (2 * Math.PI * bins * n) / weights.length];
    real += bins === 0 ? product : product * Math.cos(angle);
    imag += bins === 0 ? 0 : product * Math.sin(angle);
  }
  return { real, imag };
}
