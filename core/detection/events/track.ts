import { IMPULSE_LOOKS } from './disturbance.ts';
import type { Floor } from '../floor/floor.ts';
import type { Slice, Span } from '../../plan/bin-grid.ts';
import { Profile } from './profile.ts';
import type { Scan } from '../threshold/scan.ts';

const LOOKS_BETWEEN_EDGES = 32;
const SETTLED_LOOKS = 8;
const BROADBAND_SHARE = 0.6;
/** A track that is 10 dB under its mean has stopped, and what is 6 dB over its peak is not that track. */
const STOPPED_POWER = 0.1;
const OTHER_POWER = 4;
/** The lumps of an impulse stay within 10 dB of the noise unless it floods the band. */
const LUMP_RATIO = 10;
/** An impulse too weak to show between the runs can still make a lump, but only a wide and weak one. */
const LUMP_SHARE = 1 / 64;
const WEAK_LUMP_SNR = 3;
const LEVEL_RATIO = 3;

/** What has been heard in some bins since a track was last on. */
export interface Lull {
  level: number;
  noise: number;
  sustain: number;
  segments: number;
}

export const newLull = (): Lull => ({ level: 0, noise: 0, sustain: 0, segments: 0 });

/** One emission while it is followed. Powers are sums of densities above the noise; times count from the plan's start. */
export class Track {
  readonly profile = new Profile();
  /** Its edges so far. */
  core: Span;
  peakBin = 0;
  /** All that it covered in the last slice in which it was on. */
  readonly reach: Span;
  startSeconds: number;
  endSeconds: number;
  /** It was on in the first slice, so it may have begun earlier. */
  startUnseen: boolean;
  /** How many slices it was on in, and the number of the last. */
  slices = 0;
  lastLook = -1;
  /** Its power in that slice. */
  power = 0;
  peakPower = 0;
  summedPower = 0;
  /** Its mean power over that of the noise between its edges. */
  snr = 0;
  /** In how many slices its run held another track too. */
  sharedLooks = 0;
  overMask = false;
  /** For how long it has been seen to be off. */
  offSeconds = 0;
  /** The last slice that it flooded, and the last in which something stronger hid it. */
  floodedLook = -1;
  maskedLook = -1;
  /** It covers most of the band. */
  broadband = false;
  /** It is more than a lump of an impulse. */
  confirmed = false;
  lulls: [core: Lull, peak: Lull] | null = null;
  /** Set once it has been reported. */
  sequence: number | null = null;
  reportedAtSeconds = -Infinity;
  likelyImage = false;
  /** When it was last found to be only a by-product of something else. */
  dismissedAtSeconds = -Infinity;
  #calmLooks = 0;
  #floodedLooks = 0;
  /** In how many adjoining slices it has been on. */
  #streak = 0;
  #longestStreak = 0;
  /** Its peak stands no higher over the floor than noise of its mean level might. */
  #level = false;
  #first = { power: 0, secondPower: 0, seconds: 0 };
  #last = { powerBefore: 0, seconds: 0 };

  constructor(span: Span, slice: Slice) {
    this.core = { ...span };
    this.reach = { ...span };
    this.startSeconds = this.endSeconds = slice.elapsedSeconds;
    this.startUnseen = slice.afterGap;
  }

  get meanPower(): number {
    return this.summedPower / Math.max(1, this.slices);
  }

  /** It has lasted long enough to have a usual level. */
  get isSettled(): boolean {
    return this.slices >= SETTLED_LOOKS;
  }

  /** It has hardly been seen but in slices in which the whole band was raised. */
  get isSplash(): boolean {
    return this.#calmLooks <= this.slices / 4;
  }

  /** More often than its own key clicks account for. */
  get floodsOften(): boolean {
    return this.#floodedLooks > Math.max(IMPULSE_LOOKS, this.slices / 8);
  }

  isOutshoneBy(power: number): boolean {
    return this.isSettled && power > OTHER_POWER * this.peakPower;
  }

  /** Whether this power in its core, or in the share of it that usually holds `usual`, could be its own. */
  isLikeItself(power: number, usual = this.meanPower): boolean {
    return power > STOPPED_POWER * usual && !this.isOutshoneBy(power);
  }

  /** Whether what appears between its edges is taken to be part of it. That is not so for impulses, nor for noise. */
  get ownsBins(): boolean {
    return !(this.broadband && this.floodedLook >= 0) || (this.#longestStreak > IMPULSE_LOOKS && !this.#level);
  }

  /** It is level and unbroken, as when the noise has risen and the floor has yet to follow. */
  get isRisenNoise(): boolean {
    return this.broadband && this.#level && this.#streak >= SETTLED_LOOKS;
  }

  /** Takes some bins of a slice, and so counts as on in it. */
  claim(from: number, to: number, scan: Scan): void {
    const { slice, number } = scan;
    if (this.lastLook !== number) {
      this.#last.powerBefore = this.lastLook === number - 1 ? this.power : 0;
      this.#streak = this.lastLook === number - 1 ? this.#streak + 1 : 1;
      this.#longestStreak = Math.max(this.#longestStreak, this.#streak);
      this.#last.seconds = slice.durationSeconds;
      this.power = 0;
      this.reach.from = from;
      this.reach.to = to;
      this.lastLook = number;
      this.slices++;
    }
    if (from < this.reach.from) this.reach.from = from;
    if (to > this.reach.to) this.reach.to = to;
    this.take(from, to, scan);
  }

  /** Counts the power in some bins, without calling them part of its reach. */
  take(from: number, to: number, { slice, thresholds, lift, number }: Scan): void {
    const isOwnLift = this.floodedLook === number;
    this.power += this.profile.add(from, to, slice.density, thresholds.floor.background, isOwnLift ? 1 : lift);
  }

  /** Ends a slice in which it was on. Returns what `findEdges` does, if that was due. */
  endLook(scan: Scan): boolean {
    const { slice, thresholds, disturbance } = scan;
    const { slices, power } = this;
    if (slices === 1) this.#first = { power, secondPower: 0, seconds: slice.durationSeconds };
    if (slices === 2 && this.#last.powerBefore > 0) this.#first.secondPower = power;
    if (power > this.peakPower) this.peakPower = power;
    this.summedPower += power;
    this.endSeconds = slice.elapsedSeconds + slice.durationSeconds;
    this.lulls = null;
    this.offSeconds = 0;
    if (this.floodedLook === scan.number) this.#floodedLooks++;
    else if (disturbance === 'none') this.#calmLooks++;
    const due = slices % LOOKS_BETWEEN_EDGES === 0 || (slices < LOOKS_BETWEEN_EDGES && (slices & (slices - 1)) === 0);
    const moved = due && this.findEdges(thresholds.floor);
    this.confirmed ||= this.#isNoLump(scan);
    return moved;
  }

  /** Returns whether the bins that it owns may have changed. */
  findEdges(floor: Floor): boolean {
    const { from, to } = this.core;
    this.core = this.profile.edges(floor.density, this.slices);
    this.peakBin = this.profile.peakBin();
    this.broadband = this.core.to - this.core.from > BROADBAND_SHARE * floor.density.length;
    this.snr = this.meanPower / (floor.sums[this.core.to] - floor.sums[this.core.from]);
    const peak = this.profile.sum({ from: this.peakBin, to: this.peakBin + 1 }) / this.slices;
    this.#level = peak < LEVEL_RATIO * (1 + this.snr) * floor.density[this.peakBin];
    return this.broadband || from !== this.core.from || to !== this.core.to;
  }

  /** Takes in another piece of the same emission. */
  absorb(other: Track, floor: Floor): void {
    this.profile.absorb(other.profile);
    if (other.startSeconds < this.startSeconds) {
      this.startSeconds = other.startSeconds;
      this.#first = other.#first;
    }
    if (other.endSeconds > this.endSeconds) {
      this.endSeconds = other.endSeconds;
      this.#last = other.#last;
      this.power = other.power;
    }
    this.startUnseen ||= other.startUnseen;
    this.overMask ||= other.overMask;
    this.confirmed ||= other.confirmed;
    this.offSeconds = Math.min(this.offSeconds, other.offSeconds);
    this.#calmLooks = Math.max(this.#calmLooks, other.#calmLooks);
    this.slices = Math.max(this.slices, other.slices);
    this.summedPower += other.summedPower;
    this.peakPower = Math.max(this.peakPower, other.peakPower, this.meanPower);
    this.findEdges(floor);
  }

  #isNoLump({ slice, thresholds, disturbance, lift, number }: Scan): boolean {
    const { floor, margin } = thresholds;
    const binCount = floor.density.length;
    if (this.floodedLook === number) return this.power > (margin - 1) * floor.sums[binCount];
    if (this.#streak > IMPULSE_LOOKS) return true;
    if (slice.density[this.peakBin] > LUMP_RATIO * lift * floor.density[this.peakBin]) return true;
    return (
      disturbance === 'none' && (this.snr > WEAK_LUMP_SNR || this.core.to - this.core.from < LUMP_SHARE * binCount)
    );
  }

  /** How much of its first and last slices it left empty, going by their power against that of the slices beside them. */
  unfilledSeconds(): { before: number; after: number } {
    const unfilled = (power: number, beside: number): number => (beside > power && power > 0 ? 1 - power / beside : 0);
    return {
      before: this.startUnseen ? 0 : this.#first.seconds * unfilled(this.#first.power, this.#first.secondPower),
      after: this.#last.seconds * unfilled(this.power, this.#last.powerBefore),
    };
  }
}
