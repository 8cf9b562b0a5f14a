import { hull, type Span, widthOf } from '../../plan/bin-grid.ts';
import type { Scan } from '../threshold/scan.ts';
import { Mirror } from './mirror.ts';
import { type Outline, Profile } from './profile.ts';
import { type Patch, RAMP_SLICES } from './segment.ts';

/** The recent spectrum forgets 15 dB a second, so that what has been does not hide what comes. */
const FORGET_DB_PER_SECOND = 15;
/** However slow the passes of a sweep, it must remember the last. */
const MOST_FORGOTTEN_SECONDS = 0.25;
/** It is watched this far beyond where it shows, so that it can drift. */
const MARGIN_BINS = 2;
const RECENT_SLICES = 8;
/** Its highest power is forgotten more slowly, since a fade comes back. */
const FORGET_HIGH_DB_PER_SECOND = 8;
/** It is steady if, over so many slices, its power has scattered by under 40% beyond what noise does to it. */
const STEADY = { variance: 0.16, slices: 48 };

/** What every event has while it is followed. Powers are sums of densities over the noise; times count from the plan's start. */
export class Life {
  startSeconds = 0;
  endSeconds = 0;
  /** It was on when observation began, or ended. */
  startUnseen: boolean;
  endUnseen = false;
  /** For how long it has been seen to be off. */
  offSeconds = 0;
  /** In how many slices it was on, and the sum of its spectra in those. */
  slices = 0;
  total: Profile;
  peakPower = 0;
  overMask = false;
  /** Set once it has been published. */
  sequence: number | null = null;
  publishedAtSeconds = -Infinity;

  constructor(span: Span, startSeconds: number, startUnseen: boolean) {
    this.total = new Profile(span);
    this.startSeconds = this.endSeconds = startSeconds;
    this.startUnseen = startUnseen;
  }
}

/** One signal while it is followed. */
export class Track extends Life {
  /** The highest that its spectrum has been of late, and where that has its power. */
  readonly recent: Profile;
  outline: Outline;
  /** Its power in the last few slices in which it was on, and the highest that this has been of late. */
  power = 0;
  highPower = 0;
  meanPower = 0;
  /** It stopped at once, and did not fade. Until it comes back, it accounts for nothing in the spectrum. */
  isKeyedOff = false;
  isAccounted = false;
  /** The density of something too faint to be followed that was in its bins before it. */
  underlying = 0;
  /** It is a part of another track's event. */
  bond: { leader: Track; takesTurns: boolean } | null = null;
  /** It began on top of another. */
  isNested = false;
  hiddenSeconds = 0;
  /** It has overloaded the converter. */
  clips = false;
  /** In how many slices it lifted the whole band. */
  splatterSlices = 0;
  /** The parts of its core that no other signal hides; their share of its power; and the power of others in them. */
  visible = { spans: [] as Span[], bins: 0, share: 1, others: 0 };
  /** What those parts have held since it was last on. */
  lull = newLull();
  readonly mirror = new Mirror();
  /** The sum of the densities since the last review, and of the heights of the noise. */
  readonly #unreviewed: Profile;
  #unreviewedSlices = 0;
  #unreviewedHeight = 0;
  #slowPower = 0;
  #variance = 0;
  /** What spreads near a stronger signal is that one's. */
  #isOvershadowed = false;

  constructor(patch: Patch, startSeconds: number, startUnseen: boolean) {
    super(patch.profile, startSeconds, startUnseen);
    this.recent = patch.profile;
    this.outline = patch;
    this.power = this.peakPower = this.highPower = this.meanPower = this.#slowPower = patch.power;
    this.#unreviewed = new Profile(patch.profile);
  }

  /** A signal's tail lingers for a few slices after it was keyed off. */
  get isPresent(): boolean {
    return !this.isKeyedOff || this.lull.slices <= RAMP_SLICES;
  }

  get isSteady(): boolean {
    return this.slices >= STEADY.slices && this.#variance < STEADY.variance * this.#slowPower ** 2;
  }

  /** Counts a slice in which it is on, and those before it in which it turned out to have been. Noise gives `power` that variance. */
  noteOn(power: number, noiseVariance: number, scan: Scan): void {
    const slices = 1 + (this.isKeyedOff ? 0 : this.lull.slices);
    this.slices += slices;
    this.meanPower += ((power - this.meanPower) * slices) / (this.slices + 1);
    this.power += (power - this.power) / RECENT_SLICES;
    this.#slowPower += (power - this.#slowPower) / STEADY.slices;
    if (this.slices > RAMP_SLICES)
      this.#variance +=
        ((power - this.#slowPower) ** 2 - noiseVariance - this.#variance) /
        Math.min(this.slices - RAMP_SLICES, STEADY.slices);
    this.peakPower = Math.max(
      this.peakPower,
      this.#isOvershadowed ? Math.min(power, this.recent.sum(this.recent)) : power,
    );
    this.highPower = Math.max(this.highPower, power);
    this.endSeconds = scan.endSeconds;
    this.offSeconds = this.hiddenSeconds = 0;
    this.isKeyedOff = false;
    if (this.lull.segments > 0) this.lull = newLull();
  }

  /** Keeps the spectrum of a slice for the next review. */
  gather({ density, height, lift }: Scan): void {
    const { levels, from } = this.#unreviewed;
    for (let k = 0; k < levels.length; k++) levels[k] += density[from + k];
    this.#unreviewedSlices++;
    this.#unreviewedHeight += height * lift;
  }

  /** Takes in what was gathered. `known` holds the densities of all that are followed, this one's too unless it is off. */
  review(known: Float64Array, scan: Scan): void {
    const count = this.#unreviewedSlices;
    if (count === 0) return;
    const { background } = scan.thresholds.floor;
    const { recent, total } = this;
    const { levels, from } = this.#unreviewed;
    const kept = 10 ** ((-FORGET_DB_PER_SECOND / 10) * Math.min(MOST_FORGOTTEN_SECONDS, count * scan.durationSeconds));
    // A few slices of a signal that has more say less of it.
    const weight = Math.min(1, count / Math.min(RECENT_SLICES, this.slices));
    this.#isOvershadowed =
      known[Math.min(known.length - 1, recent.to + MARGIN_BINS)] - known[Math.max(0, from - MARGIN_BINS)] >
      2 * recent.sum(recent) + scan.noiseIn(recent) / 4;
    total.resize(hull(total, recent));
    for (let k = 0; k < levels.length; k++) {
      const bin = from + k;
      const others = this.othersAt(bin, known);
      const seen = (levels[k] - this.#unreviewedHeight * background[bin]) / count - others;
      const isHidden = this.#isOvershadowed
        ? seen > recent.levels[k] / 2 || this.isHiddenAt(bin, others, scan)
        : this.isHiddenAt(bin, others, scan) && seen < others;
      const level = isHidden ? recent.levels[k] : seen;
      total.levels[bin - total.from] += count * level;
      recent.levels[k] = Math.max(recent.levels[k] + weight * (level - recent.levels[k]), kept * recent.levels[k]);
    }
    levels.fill(0);
    this.#unreviewedSlices = this.#unreviewedHeight = 0;
    this.highPower *= kept ** (FORGET_HIGH_DB_PER_SECOND / FORGET_DB_PER_SECOND);
    this.#reshape(scan);
  }

  /** Takes in a piece of its own signal. Call `review` first. */
  absorb(piece: Profile, share: number, scan: Scan): void {
    const { recent } = this;
    recent.resize(hull(recent, piece));
    for (let bin = piece.from; bin < piece.to; bin++) {
      const [own, more] = [recent.at(bin), share * Math.max(0, piece.at(bin))];
      recent.levels[bin - recent.from] = this.isAccounted ? own + more : Math.max(own, more);
    }
    this.highPower = Math.max(this.highPower, share * piece.sum(piece));
    if (this.isKeyedOff)
      [this.isKeyedOff, this.lull, this.power] = [false, newLull(), Math.min(this.power, piece.sum(piece))];
    this.#reshape(scan);
  }

  othersAt(bin: number, known: Float64Array): number {
    return Math.max(0, known[bin + 1] - known[bin] - (this.isAccounted ? Math.max(0, this.recent.at(bin)) : 0));
  }

  isHiddenAt(bin: number, others: number, { thresholds, height }: Scan): boolean {
    return 2 * others > this.recent.at(bin) + height * thresholds.floor.background[bin];
  }

  #reshape({ thresholds, height }: Scan): void {
    const { recent } = this;
    const { background } = thresholds.floor;
    this.outline = recent.outline(background, height);
    const { core } = this.outline;
    let { from, to } = recent;
    while (from < core.from && recent.at(from) < height * background[from]) from++;
    while (to > core.to && recent.at(to - 1) < height * background[to - 1]) to--;
    const margin = MARGIN_BINS + (widthOf(core) >> 5);
    recent.resize({ from: Math.max(0, from - margin), to: Math.min(background.length, to + margin) });
    this.#unreviewed.resize(recent);
  }
}

function newLull(): Record<'level' | 'needed' | 'noise' | 'segments' | 'slices', number> {
  return { level: 0, needed: 0, noise: 0, segments: 0, slices: 0 };
}
