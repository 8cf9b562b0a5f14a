import { type Span, widthOf } from '../../plan/bin-grid.ts';
import type { Layout } from '../noise/layout.ts';
import { around, Hill } from './hill.ts';
import type { Outline, Profile } from './profile.ts';
import type { Spectrogram } from './spectrogram.ts';

/** A segment takes this many slices to slide onto a signal that starts at once. */
export const RAMP_SLICES = 3;
/** A signal has stopped when it is 10 dB down for `RAMP_SLICES`, and what comes 15 dB over it is something else. */
const STOPPED = 0.1;
const OTHER = 30;

/** Something new in the spectrogram: one hill of its mean spectrum, over the slices from `first` to `last`. */
export interface Patch extends Outline {
  first: number;
  last: number;
  profile: Profile;
  /** Its mean power, and that of the known signals in the same bins. */
  power: number;
  knownPower: number;
}

/** Cuts patches out of the spectrogram. `known` holds the prefix sums of the densities of the signals that are followed. */
export class Segmenter {
  readonly #layout: Layout;
  readonly #spectrogram: Spectrogram;
  readonly #known: Float64Array;

  constructor(layout: Layout, spectrogram: Spectrogram, known: Float64Array) {
    this.#layout = layout;
    this.#spectrogram = spectrogram;
    this.#known = known;
  }

  /** Time and frequency are each found from the other, in turn. */
  patchAt(seed: Span): Patch {
    const rough = this.#hill(seed, this.#spell(this.#around((seed.from + seed.to) >> 1, widthOf(seed) >> 1 || 1)));
    const spell = this.#spell(rough.body);
    // The wider a signal, the wider the ripples that do not part it.
    const reach = Math.floor(widthOf(rough.body) / 12);
    if (reach === 0 && spell.first === rough.first && Math.abs(spell.last - rough.last) <= rough.last >> 2)
      return rough;
    return this.#hill(this.#around(rough.peakBin, 0), spell, reach);
  }

  /** The slices in which some bins hold what they hold now. It starts later if this slice has only a foretaste. */
  #spell(span: Span): Pick<Patch, 'first' | 'last'> {
    const spectrogram = this.#spectrogram;
    const known = this.#knownIn(span);
    const power = (slice: number): number => spectrogram.power(span, slice) - known;
    const ramp = this.#layout.isSweep ? 1 : RAMP_SLICES;
    let [usual, sum, count, first, last] = [0, 0, 0, 0, 0];
    for (let slice = 0; slice < ramp && slice <= spectrogram.last; slice++) usual = Math.max(usual, power(slice));
    while (first < ramp - 1 && first < spectrogram.last && power(first) < STOPPED * usual) last = ++first;
    for (let slice = first; slice <= Math.min(spectrogram.last, last + ramp); slice++) {
      const next = power(slice);
      if (next > OTHER * usual) return { first, last: Math.max(first, last - ramp) };
      if (next < STOPPED * usual) continue;
      [last, sum, count] = [slice, sum + next, count + 1];
    }
    // A weak signal was there for a while before it stood out.
    for (let slice = -1; first <= 0 && slice >= Math.max(spectrogram.first, first - ramp); slice--) {
      if (power(slice) > sum / count / 2 && power(slice) < OTHER * usual) first = slice;
    }
    return { first, last };
  }

  #hill(seed: Span, { first, last }: Pick<Patch, 'first' | 'last'>, rippleBins = 0): Patch {
    const hill = new Hill(this.#spectrogram, this.#known, this.#layout, first, last, rippleBins);
    const profile = hill.profileAt(seed);
    const { thresholds, height } = this.#spectrogram.at(0);
    const { peakBin, peak, core, body } = profile.outline(thresholds.floor.background, height);
    return {
      peakBin,
      peak,
      core,
      body,
      first,
      last,
      profile,
      power: profile.sum(core),
      knownPower: this.#knownIn(core),
    };
  }

  #knownIn({ from, to }: Span): number {
    return this.#known[to] - this.#known[from];
  }

  #around(bin: number, reach: number): Span {
    return around(bin, reach, this.#layout.grid.binCount);
  }
}
