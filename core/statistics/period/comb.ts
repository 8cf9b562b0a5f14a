import { scratchDoubles } from '../../kernels/arena.ts';
import { sumOf } from '../intervals/batch-means.ts';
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
/** Lines between those of a comb must be peaks of this contrast in this share of their places. */
const FILLED_CONTRAST = 1.5;
const FILLED_SHARE = 0.45;
/** Those with this share of the comb's own contrast are of one series of equal harmonics with it. */
const EVEN_SHARE = 0.6;
/** A comb is searched this far for being a mixture, of at most this many. */
const MIXED_LINES = 128;
const MOST_MIXED = 4;
/** A line stands out alone from this contrast, if it has more than this share of the strongest one's power. */
const STANDING_CONTRAST = 12;
const FAINT_SHARE = 0.003;

/** The combs that stand out of the noise, each at its fundamental. The strongest is first, and some may be the same. */
export function findCombs(spectrum: LineSpectrum): Comb[] {
  return candidateSpacings(spectrum)
    .map((spacing) => describe(spectrum, unmixed(spectrum, fundamentalOf(spectrum, spacing))))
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
  const sums = scratchDoubles(contrast);
  const spacings: number[] = [];
  for (let pass = 0, lineCount = 1; lineCount <= MOST_LINES; pass++, lineCount *= 2) {
    const first = Math.ceil(lineCount * LEAST_CYCLES * binsPerCycle);
    if (pass > 0) addOddLines(sums, contrast, first, pass);
    const threshold = searchThreshold(spectrum, lineCount);
    // The clearest lines are often faint ones where the continuum is low, so each range of frequency has its say.
    for (let start = first; start < sums.length; start *= RANGE_RATIO) {
      const best = bestTop(
        sums,
        lineCount === 1 ? excess : sums,
        start,
        Math.min(sums.length, start * RANGE_RATIO),
        threshold,
      );
      if (best >= 0) spacings.push(refined(spectrum, best / lineCount, lineCount));
    }
  }
  return spacings;
}

/** The bin of most merit among those whose sum is over the threshold, or −1. */
function bestTop(sums: Float64Array, merit: Float64Array, start: number, end: number, threshold: number): number {
  let best = -1;
  for (let top = start | 0; top < end; top++)
    if (sums[top] > threshold && (best < 0 || merit[top] > merit[best])) best = top;
  return best;
}

/** Adds to each top bin those at the odd multiples of 1 / 2^shift of its frequency. */
function addOddLines(sums: Float64Array, contrast: Float64Array, first: number, shift: number): void {
  const count = 1 << (shift - 1);
  for (let top = first | 0; top < sums.length; top++) {
    let sum = sums[top];
    for (let k = 0, scaled = (top + count) | 0; k < count; k++, scaled = (scaled + 2 * top) | 0)
      sum += contrast[scaled >> shift];
    sums[top] = sum;
  }
}

/** A least-squares fit to the interpolated peaks of the lines. */
function refined({ contrast }: LineSpectrum, spacing: number, lineCount: number): number {
  let moment = 0;
  let weight = 0;
  for (let line = 1; line <= lineCount && line * spacing < contrast.length - 3; line++) {
    let peak = Math.round(line * spacing);
    if (contrast[peak + 1] > contrast[peak]) peak++;
    else if (contrast[peak - 1] > contrast[peak]) peak--;
    const before = Math.sqrt(contrast[peak - 1]);
    const at = Math.sqrt(contrast[peak]);
    const after = Math.sqrt(contrast[peak + 1]);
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
  const { contrast, excess, hidden } = spectrum;
  const steps = Math.min(Math.max(4, Math.floor(64 / factor)), Math.floor((contrast.length - 1) / spacing));
  if (steps === 0) return 'unclear';
  const on = { lines: 0, contrast: 0, excess: 0 };
  const between = { lines: 0, contrast: 0, excess: 0 };
  const mostBetween = factor > 3 ? STRAY_CONTRAST : Infinity;
  for (let line = 1, part = 1; line <= steps * factor; line++, part = part === factor ? 1 : part + 1) {
    const bin = ((line * spacing) / factor + 0.5) | 0;
    if (hidden[bin]) continue;
    const tally = part === factor ? on : between;
    tally.contrast += part === factor ? contrast[bin] : Math.min(mostBetween, contrast[bin]);
    tally.lines++;
    // Where the continuum is high, a bin that chances to lie under it would cancel clear lines elsewhere.
    tally.excess += Math.max(0, excess[bin]);
  }
  if (on.lines === 0 || between.lines === 0) return 'unclear';
  const perStep = on.lines / between.lines;
  const isFaint = between.excess * perStep < LEAST_SHARE * on.excess;
  // Where the continuum is high, its own swings outweigh a clear line elsewhere.
  const isClear = between.contrast * perStep - on.lines > LEAST_CLARITY * on.contrast;
  const isSignificant = between.contrast > chanceSum(between.lines, FALSE_LINES);
  if (isSignificant && isClear && !isFaint && fillsSteps(spectrum, spacing, factor, steps)) return 'present';
  // In doubt, the shorter period is taken: a multiple of the true one would be a period of nothing.
  const isEmpty =
    isFaint ||
    between.contrast < chanceSum(between.lines, 0.01) ||
    between.contrast * perStep < EVEN_SHARE * on.contrast;
  return isEmpty && on.contrast > chanceSum(on.lines, FALSE_LINES) && on.excess > between.excess * perStep
    ? 'absent'
    : 'unclear';
}

/**
 * Two things put power between a comb's lines without making its period longer. Another period has lines in a few of
 * the places. Pulses of random heights have a continuum that is the same in every step, so that one chance peak is
 * counted again in each. True lines are in most of the places where the comb is strong, and stand above such a peak.
 */
function fillsSteps(
  { contrast, hidden, binsPerCycle }: LineSpectrum,
  spacing: number,
  factor: number,
  steps: number,
): boolean {
  const sums = { weight: 0, filled: 0, between: 0, on: 0 };
  const beside = Math.round(binsPerCycle);
  for (let step = 1; step <= steps; step++) {
    const top = Math.round(step * spacing);
    const weight = Math.max(0, contrast[top] - 1);
    for (let part = 1; part < factor; part++) {
      const bin = Math.round((step - part / factor) * spacing);
      if (hidden[bin]) continue;
      const isPeak = contrast[bin] > Math.max(FILLED_CONTRAST, contrast[bin - beside], contrast[bin + beside] || 0);
      sums.weight += weight;
      sums.filled += isPeak ? weight : 0;
      sums.between += weight * contrast[bin];
      sums.on += weight * contrast[top];
    }
  }
  // Mirror images about each line are equal, which leaves this many peaks to chance.
  const chances = (factor - 1) / 2;
  const isAboveChance =
    sums.between > (sums.weight * chanceSum(chances, FALSE_LINES)) / chances || sums.between > EVEN_SHARE * sums.on;
  return isAboveChance && sums.filled >= FILLED_SHARE * sums.weight;
}

/**
 * The lines of unrelated periods all lie, or nearly so, on the finer comb of a common multiple, which is no period of any
 * source. Such a comb is empty but for the multiples of a few lines. This gives the strongest of those.
 */
function unmixed(spectrum: LineSpectrum, roughSpacing: number): number {
  const { contrast, excess, hidden } = spectrum;
  const spacing = refined(spectrum, roughSpacing, MOST_LINES);
  const count = Math.min(MIXED_LINES, Math.floor((contrast.length - 1) / spacing));
  let rest = Array.from({ length: count }, (_, k) => k + 1);
  const sumOver = (lines: readonly number[], values: Float64Array): number =>
    sumOf(lines.map((line) => values[Math.round(line * spacing)]));
  if (hidden[Math.round(spacing)]) return roughSpacing;
  const faint = FAINT_SHARE * Math.max(...rest.map((line) => sumOver([line], excess)));
  const stands = (line: number): boolean =>
    sumOver([line], contrast) > STANDING_CONTRAST && sumOver([line], excess) > faint;
  const parts: { first: number; strength: number }[] = [];
  for (let first = rest.find(stands); first; first = rest.find(stands)) {
    const step = first;
    if (step === 1 || parts.length === MOST_MIXED) return roughSpacing;
    parts.push({
      first,
      strength: sumOver(
        rest.filter((line) => line % step === 0),
        excess,
      ),
    });
    rest = rest.filter((line) => line % step !== 0);
  }
  // Lines that are too weak to stand out alone may do so together.
  const low = rest.slice(0, MOST_LINES);
  const isEmpty = sumOver(low, contrast) < chanceSum(low.length, 1e-3) || sumOver(low, excess) < faint * low.length;
  if (parts.length === 0 || !isEmpty) return roughSpacing;
  return spacing * parts.reduce((best, part) => (part.strength > best.strength ? part : best)).first;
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
