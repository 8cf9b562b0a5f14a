import { scratchDoubles } from '../../kernels/arena.ts';
import { sumOf } from '../intervals/batch-means.ts';
import { HarmonicAccumulator } from './cyclic-means.ts';

const MOST_STRETCHES = 16;
const PHASE_STEPS = 128;
/** A stretch shows the pattern if it has this much of an even share of it. */
const LEAST_SHARE = 0.3;
/** This many of the stretches must, and at least five: any few impulses fit some period. */
const QUORUM = 2 / 3;
const LEAST_QUORUM = 5;
const [COSINES, SINES] = [Math.cos, Math.sin].map((wave) =>
  Float64Array.from({ length: PHASE_STEPS }, (_, step) => wave((2 * Math.PI * step) / PHASE_STEPS)),
);

/**
 * Whether a pattern keeps coming back in the same phase through a series. A comb alone does not say so: a handful of
 * impulses, or one modulated burst, also makes one. `period` is in steps of the series.
 */
export function persists(values: Float64Array, period: number, lineCount: number): boolean {
  const cycles = Math.floor(values.length / period + 0.05);
  const stretchCount = Math.min(MOST_STRETCHES, cycles);
  const folded = scratchDoubles(stretchCount * PHASE_STEPS);
  for (let k = 0; k < Math.min(values.length, cycles * period); k++) {
    const cycle = Math.floor(k / period);
    const step = Math.floor((k / period - cycle) * PHASE_STEPS);
    folded[Math.floor((cycle * stretchCount) / cycles) * PHASE_STEPS + step] += values[k];
  }
  const harmonics = new HarmonicAccumulator(lineCount, stretchCount);
  for (let slot = 0; slot < folded.length; slot++) {
    harmonics.addTurned(
      Math.floor(slot / PHASE_STEPS),
      COSINES[slot % PHASE_STEPS],
      SINES[slot % PHASE_STEPS],
      folded[slot],
    );
  }
  const shares = new Float64Array(stretchCount);
  for (const { real, imag } of harmonics.orders) {
    const [allReal, allImag] = [sumOf(real), sumOf(imag)];
    for (let k = 0; k < stretchCount; k++) shares[k] += real[k] * allReal + imag[k] * allImag;
  }
  const least = (LEAST_SHARE * sumOf(shares)) / stretchCount;
  const quorum = Math.min(stretchCount, Math.max(LEAST_QUORUM, QUORUM * stretchCount));
  return stretchCount > 1 && shares.filter((share) => share > least).length >= quorum;
}
