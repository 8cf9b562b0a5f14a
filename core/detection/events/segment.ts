import { type Span, widthOf } from '../../plan/bin-grid.ts';
import type { Layout } from '../noise/layout.ts';
import { gammaLevel } from '../noise/noise-model.ts';
import { type Outline, Profile } from './profile.ts';
import type { Spectrogram } from './spectrogram.ts';

/** A segment takes this many slices to slide onto a signal that starts at once. */
export const RAMP_SLICES = 3;
/** A signal has stopped when it is 10 dB down for `RAMP_SLICES`, and what comes 15 dB over it is something else. */
const STOPPED = 0.1;
const OTHER = 30;
/** Two signals are apart if the spectrum dips 5 dB between them, and more than chance would make it. */
export const PROMINENCE = 3;
const PROMINENCE_Z = 2.5;
/** Bins are averaged until they are worth this many independent values, and over a share of the width so far. */
const SMOOTH_SHAPE = 24;
const SMOOTH_SHARE = 1 / 24;
/** A signal has sunk into the noise when it adds less than this share to it. */
const SUNK = 0.45;
/** Averaging must not fill a gap that is 9 dB deep, and wider than this many bins and this share of the width so far. */
const GAP = { depth: 8, bins: 5, share: 1 / 32 };
/** A known line up to this wide does not cut a new signal in two. */
const LINE_BINS = 6;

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

  #hill(seed: Span, { first, last }: Pick<Patch, 'first' | 'last'>, ripple = 0): Patch {
    const spectrogram = this.#spectrogram;
    const { noise, grid } = this.#layout;
    const now = spectrogram.at(0);
    const segments = (last - first + 1) * now.segments;
    let finest = 0;
    while (noise.shape(segments, 2 * finest + 1) < SMOOTH_SHAPE && finest < grid.binCount / 64) finest++;
    const least = Math.max(finest, ripple);
    const shape = noise.shape(segments, 2 * least + 1);
    const prominence = Math.max(PROMINENCE, gammaLevel(shape, PROMINENCE_Z) / gammaLevel(shape, -PROMINENCE_Z));
    /** What is new in some bins; NaN where a known signal hides that. */
    const newIn = (span: Span): number => {
      const known = this.#knownIn(span);
      const power = spectrogram.power(span, first, last) - known;
      return known > now.noiseIn(span) && power < 2 * known ? NaN : power;
    };
    const ratioAt = (bin: number, reach: number): number => {
      const span = this.#around(bin, reach);
      return 1 + newIn(span) / now.noiseIn(span);
    };

    let start = seed.from;
    for (let bin = seed.from; bin < seed.to; bin++)
      if (newIn(this.#around(bin, least)) > (newIn(this.#around(start, least)) || 0)) start = bin;
    let peak = ratioAt(start, least) || 1;
    const edgeFrom = (other: number, step: number): number => {
      let [edge, trough, troughBin, hidden, empty] = [start, peak, start, 0, 0];
      for (let bin = start + step; bin >= 0 && bin < grid.binCount; bin += step) {
        const reach = Math.floor(SMOOTH_SHARE * Math.abs(bin - other));
        const ratio = ratioAt(bin, Math.max(least, reach));
        empty =
          peak > GAP.depth && ratio < peak && Math.max(least, reach) > finest && ratioAt(bin, finest) < peak / GAP.depth
            ? empty + 1
            : 0;
        if (empty > Math.max(GAP.bins, GAP.share * Math.abs(bin - other)) && ratio > peak / GAP.depth) return bin;
        if (Number.isNaN(ratio)) {
          if (++hidden > LINE_BINS + 2 * Math.max(least, reach) || (reach === 0 && peak > prominence * trough)) break;
          continue;
        }
        if (hidden > 0 && ratio > prominence * peak) break;
        if (Math.min(ratio, peak) > prominence * Math.max(1, trough))
          return Math.abs(edge - start) < Math.abs(troughBin - start) ? edge : troughBin;
        if (ratio < trough || ratio > peak) [trough, troughBin] = [ratio, bin];
        peak = Math.max(peak, ratio);
        if (ratio > 1 + SUNK) [edge, hidden] = [bin, 0];
        else if (Math.abs(bin - edge) - hidden > 1 + Math.max(least, reach)) break;
      }
      return edge;
    };
    const from = edgeFrom(start, -1);
    const profile = new Profile({ from, to: edgeFrom(from, 1) + 1 });
    const { levels } = profile;
    for (let k = 0; k < levels.length; k++) levels[k] = newIn({ from: from + k, to: from + k + 1 });
    bridge(levels);
    const outline = profile.outline(now.thresholds.floor.background, now.height);
    return {
      ...outline,
      first,
      last,
      profile,
      power: profile.sum(outline.core),
      knownPower: this.#knownIn(outline.core),
    };
  }

  #knownIn({ from, to }: Span): number {
    return this.#known[to] - this.#known[from];
  }

  #around(bin: number, reach: number): Span {
    return { from: Math.max(0, bin - reach), to: Math.min(this.#layout.grid.binCount, bin + reach + 1) };
  }
}

/** Gives each run of NaN the lower of the levels beside it. */
function bridge(levels: Float64Array): void {
  for (let from = 0; from < levels.length; from++) {
    let to = from;
    while (to < levels.length && Number.isNaN(levels[to])) to++;
    if (to > from) levels.fill(from > 0 && to < levels.length ? Math.min(levels[from - 1], levels[to]) : 0, from, to);
  }
}
