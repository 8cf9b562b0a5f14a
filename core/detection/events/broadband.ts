import type { Layout } from '../noise/layout.ts';
import type { Scan } from '../threshold/scan.ts';
import { widthOf } from '../../plan/bin-grid.ts';
import { type Patch, RAMP_SLICES } from './segment.ts';
import type { Spectrogram } from './spectrogram.ts';
import { Life, type Track } from './track.ts';

/** Sparks that follow each other within this are one spell. */
const SPELL_SECONDS = 1;
const LUMP_SHARE = 1 / 64;
/** Key clicks and splatter are at least 6 dB weaker than the signal that makes them. */
const SPLATTER_SHARE = 0.25;

/** Follows what raises the whole band: a spell of sparks, a rise of the noise, or a burst wider than the band. */
export class Broadband {
  life: Life | null = null;
  /** It has crossed the margin, and so is an event. */
  isPlain = false;
  readonly #layout: Layout;
  #holdSeconds = 0;
  /** The signal whose splatter raised the band last. */
  #culprit: Track | undefined;
  #unsummedHeight = 0;

  constructor(layout: Layout) {
    this.#layout = layout;
  }

  get hasEnded(): boolean {
    return this.life !== null && this.life.offSeconds > 0 && this.life.offSeconds >= this.#holdSeconds;
  }

  /** Takes a slice that lies a little behind the one in hand, so that a click's signal is among the tracks by then. */
  add(spectrogram: Spectrogram, slice: number, tracks: readonly Track[]): void {
    const scan = spectrogram.at(slice);
    const { floor, margin, liftRatio, sustainRatio } = scan.thresholds;
    const rise = scan.ownHeight / scan.usualHeight;
    const power = (scan.ownHeight - scan.usualHeight) * floor.sums[scan.density.length];
    const isRaised = rise > Math.max(liftRatio, scan.isImpulse ? 1 : sustainRatio);
    if (this.#culprit?.isKeyedOff === true || !tracks.includes(this.#culprit as Track)) this.#culprit = undefined;
    const isUnbroken = this.life?.offSeconds === 0 && scan.height > sustainRatio * scan.usualHeight;
    if (isUnbroken) this.#culprit = undefined;
    else if (isRaised && !this.#layout.isSweep && (scan.isImpulse || this.life?.offSeconds !== 0))
      this.#culprit ??= tracks.find((track) => isSwitching(track, spectrogram, slice, power));
    if (scan.isOverloaded) this.#culprit ??= tracks.find(({ clips }) => clips);
    if (isRaised && this.#culprit) this.#culprit.splatterSlices++;
    else if (isRaised) {
      this.#noteOn(scan, power, rise > margin);
      return;
    } else if (this.#culprit && this.#culprit.splatterSlices < this.#culprit.slices / 4) this.#culprit = undefined;
    if (this.life) this.life.offSeconds += scan.durationSeconds;
  }

  /** A spark's spectrum is lumpy, and now and then only a lump of it shows. */
  hasLump({ first, last, core, power }: Patch): boolean {
    const isWide = widthOf(core) >= LUMP_SHARE * this.#layout.grid.binCount;
    return (
      isWide && last - first < RAMP_SLICES && this.#holdSeconds >= SPELL_SECONDS && power < (this.life?.peakPower ?? 0)
    );
  }

  /** Brings the event's spectrum up to date. It has the form of the floor. */
  sum({ thresholds }: Scan): void {
    const levels = this.life?.total.levels ?? [];
    for (let bin = 0; bin < levels.length; bin++) levels[bin] += this.#unsummedHeight * thresholds.floor.density[bin];
    this.#unsummedHeight = 0;
  }

  #noteOn(scan: Scan, power: number, isPlain: boolean): void {
    const { holdSeconds } = this.#layout.settings;
    if (!this.life) [this.isPlain, this.#unsummedHeight, this.#holdSeconds] = [false, 0, 0];
    const life = (this.life ??= new Life({ from: 0, to: scan.density.length }, scan.elapsedSeconds, scan.afterGap));
    life.slices++;
    life.endSeconds = scan.endSeconds;
    life.offSeconds = 0;
    life.peakPower = Math.max(life.peakPower, power);
    life.overMask ||= scan.brokenLimits !== null;
    this.#unsummedHeight += scan.ownHeight - scan.usualHeight;
    this.isPlain ||= isPlain;
    this.#holdSeconds = Math.max(
      holdSeconds,
      2.5 * scan.durationSeconds,
      scan.isImpulse ? SPELL_SECONDS : this.#holdSeconds / 2,
    );
  }
}

/** It comes on or goes off about then, with several times the power that the band gained. */
function isSwitching({ outline, highPower }: Track, spectrogram: Spectrogram, slice: number, power: number): boolean {
  if (SPLATTER_SHARE * highPower < power / 10) return false;
  let [least, most] = [Infinity, 0];
  for (
    let k = Math.max(spectrogram.first, slice - RAMP_SLICES);
    k <= Math.min(spectrogram.last, slice + RAMP_SLICES);
    k++
  ) {
    const level = spectrogram.power(outline.core, k);
    [least, most] = [Math.min(least, level), Math.max(most, level)];
  }
  return least < most / 10 && SPLATTER_SHARE * most > power;
}
