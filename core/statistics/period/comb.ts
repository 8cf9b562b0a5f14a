import { chiSquareQuantile } from '../intervals/distributions.ts';
import type { LineSpectrum } from './line-spectrum.ts';

/** Evenly spaced lines. */
export interface Comb {
  /** The lowest line's frequency, in bins. */
  spacing: number;
  /** How many of its lines stand out best together. */
  lineCount: number;
  /** The variance that they add to the series. */
  strength: number;
}

/** The search starts at this many cycles in the series, and follows a comb down to the fewest. */
const LEAST_CYCLES = 4;
const FEWEST_CYCLES = 1.98;
const RANGE_RATIO = 8;
const MOST_LINES = 32;
/** The chance that noise passes for a comb, for each count of lines. */
const FALSE_ALARM = 1e-5;
/** The same for lines that are looked for in a known place. */
const FALSE_LINES = 1e-5;
/** Lines between those of a comb make a longer period only if they have this share of their power. */
const LEAST_SHARE = 0.03;
/** And this share of their contrast. */
const LEAST_CLARITY = 0.01;
const PRIMES = [2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37, 41, 43, 47, 53, 59, 61];
/** Where many lines are sought, each counts for no more than this, so that one stray line cannot stand for all. */
const STRAY_CONTRAST = 8;

/** The combs that stand out of the noise, each at its fundamental. The strongest is first, and some may be the same. */
export function findCombs(spectrum: LineSpectrum): Comb[] {
  return candidateSpacings(spectrum)
    .map((spacing) => describe(spectrum, fundamentalOf(spectrum, spacing)))
    .sort((first, second) => second.strength - first.strength);
}

/** What the contrasts of `lineCount` bins of noise add up to with this small chance. */
function chanceSum(lineCount: number, chance: number): number {
  return chiSquareQuantile(1 - chance, 2 * lineCount) / 2;
}

function searchThreshold({ size }: LineSpectrum, lineCount: number): number {
  return chanceSum(lineCount, FALSE_ALARM / size);
}

/** Harmonic summing, as in a pulsar search: a comb is known by its top line, and each pass doubles its lines. */
function candidateSpacings(spectrum: LineSpectrum): number[] {
  const { contrast, excess, binsPerCycle } = spectrum;
  const sums = contrast.slice();
  const spacings: number[] = [];
  for (let pass = 0, lineCount = 1; lineCount <= MOST_LINES; pass++, lineCount *= 2) {
    const first = Math.ceil(lineCount * LEAST_CYCLES * binsPerCycle);
    for (let line = 1; line < lineCount; line += 2) addLine(sums, contrast, first, line, pass);
    const threshold = searchThreshold(spectrum, lineCount);
    // The clearest lines are often faint ones where the continuum is low, so each range of frequency has its say.
    for (let start = first; start < sums.length; start *= RANGE_RATIO) {
      const merit = lineCount === 1 ? excess : sums;
      let best = -1;
      for (let top = start, end = Math.min(sums.length, start * RANGE_RATIO); top < end; top++) {
        if (sums[top] > threshold && (best < 0 || merit[top] > merit[best])) best = top;
      }
      if (best >= 0) spacings.push(refined(spectrum, best / lineCount, lineCount));
    }
  }
  return spacings;
}

/** Adds to each top bin the one at line / 2^shift of its frequency. */
function addLine(sums: Float64Array, contrast: Float64Array, first: number, line: number, shift: number): void {
  let scaled = first * line + (1 << (shift - 1));
  for (let top = first; top < sums.length; top++, scaled += line) sums[top] += contrast[scaled >> shift];
}

/** A least-squares fit to the interpolated peaks of the lines. */
function refined({ contrast }: LineSpectrum, spacing: number, lineCount: number): number {
  let moment = 0;
  let weight = 0;
  for (let line = 1; line <= lineCount && line * spacing < contrast.length - 3; line++) {
    let peak = Math.round(line * spacing);
    if (contrast[peak + 1] > contrast[peak]) peak++;
    else if (contrast[peak - 1] > contrast[peak]) peak--;
    const [before, at, after] = [peak - 1, peak, peak + 1].map((bin) => Math.sqrt(contrast[bin]));
    if (at < 2 || at <= before || at <= after) continue;
    moment += at * at * line * (peak + (after - before) / (2 * (2 * at - before - after)));
    weight += at * at * line * line;
  }
  return weight > 0 ? moment / weight : spacing;
}

/** Sharp pulses have so many equal harmonics that the search may settle on any, or on a fraction of one. */
function fundamentalOf(spectrum: LineSpectrum, candidate: number): number {
  let spacing = candidate;
  const isTooFine = (factor: number): boolean =>
    factor <= MOST_LINES && subdivision(spectrum, spacing * factor, factor) === 'absent';
  const isTooCoarse = (factor: number): boolean =>
    spacing / factor >= FEWEST_CYCLES * spectrum.binsPerCycle && subdivision(spectrum, spacing, factor) === 'present';
  for (let factor = PRIMES.find(isTooFine); factor; factor = PRIMES.find(isTooFine)) spacing *= factor;
  for (let factor = PRIMES.find(isTooCoarse); factor; factor = PRIMES.find(isTooCoarse)) spacing /= factor;
  return spacing;
}

/** Whether there are lines that cut each step of a comb into `factor` parts. */
function subdivision(spectrum: LineSpectrum, spacing: number, factor: number): 'present' | 'absent' | 'unclear' {
  const { contrast, excess } = spectrum;
  const steps = Math.min(Math.max(4, Math.floor(64 / factor)), Math.floor((contrast.length - 1) / spacing));
  if (steps === 0) return 'unclear';
  const [on, between] = [0, 1].map(() => ({ contrast: 0, excess: 0 }));
  for (let line = 1; line <= steps * factor; line++) {
    const bin = Math.round((line * spacing) / factor);
    const tally = line % factor === 0 ? on : between;
    tally.contrast += tally === between && factor > 3 ? Math.min(STRAY_CONTRAST, contrast[bin]) : contrast[bin];
    tally.excess += excess[bin];
  }
  const isFaint = between.excess / (factor - 1) < LEAST_SHARE * on.excess;
  // Where the continuum is high, its own swings outweigh a clear line elsewhere.
  const isClear = between.contrast / (factor - 1) - steps > LEAST_CLARITY * on.contrast;
  const isSignificant = between.contrast > chanceSum(steps * (factor - 1), FALSE_LINES);
  if (isSignificant && isClear && !isFaint) return 'present';
  const isEmpty = isFaint || between.contrast < chanceSum(steps * (factor - 1), 0.01);
  return isEmpty && on.contrast > chanceSum(steps, FALSE_LINES) && on.excess > between.excess ? 'absent' : 'unclear';
}

function describe(spectrum: LineSpectrum, roughSpacing: number): Comb {
  const { contrast, excess } = spectrum;
  const spacing = refined(spectrum, refined(spectrum, roughSpacing, 4), MOST_LINES);
  const comb = { spacing, lineCount: 1, strength: 0 };
  let [sum, strength, bestMargin] = [0, 0, -Infinity];
  for (let line = 1; line <= MOST_LINES && line * spacing < contrast.length - 1; line++) {
    sum += contrast[Math.round(line * spacing)];
    strength += excess[Math.round(line * spacing)];
    const margin = sum - searchThreshold(spectrum, line);
    if (margin > bestMargin) [bestMargin, comb.lineCount, comb.strength] = [margin, line, strength];
  }
  return comb;
}
