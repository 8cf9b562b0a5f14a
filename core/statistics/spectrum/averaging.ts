import type { LogMethod } from '../../plan/logged-pass.ts';

/** Levels are written to 0.01 dB, so a smaller difference cannot be seen. In nepers. */
const LEAST_SCATTER = 0.002;
/** With fewer pairs than this, nothing is assumed: no averaging, and a taper. */
const LEAST_PAIRS = 24;
const MOST_PAIRS = 200_000;
/** No usual taper ties bins that lie this far apart. */
const FREE_LAG = 3;
/** The correlation of neighbouring levels is 0, 0.44 and 0.67 under these. Each is taken up to the limit beside it. */
const TAPER_LIMITS = [
  ['rectangular', 0.1],
  ['hann', 0.5],
] as const;

/**
 * Works out the averaging of spectra from their scatter, since a log's own count means something else in every program.
 * Each is compared with the next, or a single one with itself a few bins on. Levels are linear, and NaN where missing.
 */
export function estimateAveraging(spectra: readonly Float32Array[]): Omit<LogMethod, 'ripple'> {
  const rows =
    spectra.length > 1
      ? spectra.slice(1).map((next, k) => [spectra[k], next])
      : spectra.map((only) => [only, only.subarray(FREE_LAG)]);
  const stride = Math.ceil((rows.length * rows[0][1].length) / MOST_PAIRS);
  const pairs: { sum: number; change: number; nextChange: number }[] = [];
  for (const [first, second] of rows) {
    for (let bin = 0; bin < second.length; bin += stride) {
      const [change, nextChange] = [bin, bin + 1].map((at) => Math.log(second[at] / first[at]));
      if (Number.isFinite(change)) pairs.push({ sum: first[bin] + second[bin], change, nextChange });
    }
  }
  if (pairs.length < LEAST_PAIRS) return { averages: 1, taper: 'hann' };
  // The weaker half is mostly noise. Choosing it biases nothing: the ratio of two gamma variables is independent of their sum.
  const quiet = pairs.sort((a, b) => a.sum - b.sum).slice(0, pairs.length >> 1);
  const scatter = Float64Array.from(quiet, ({ change }) => Math.abs(change)).sort()[quiet.length >> 1];
  // The inverse of the median of |ln F| for 2n and 2n degrees of freedom, to 1%.
  const averages = Math.max(1, Math.round(0.91 / Math.max(LEAST_SCATTER, scatter) ** 2 + 0.25));
  const signs = quiet.map(({ change, nextChange }) => Math.sign(change * nextChange)).filter(Boolean);
  if (signs.length < LEAST_PAIRS) return { averages, taper: 'hann' };
  const correlation = Math.sin(((Math.PI / 2) * signs.reduce((sum, sign) => sum + sign)) / signs.length);
  return { averages, taper: TAPER_LIMITS.find(([, limit]) => correlation < limit)?.[0] ?? 'blackman-harris' };
}
