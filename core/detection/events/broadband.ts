import { widthOf } from '../../plan/bin-grid.ts';
import type { Layout } from '../noise/layout.ts';
import type { Scan } from '../threshold/scan.ts';
import { type Patch, RAMP_SLICES } from './segment.ts';
import type { Spectrogram } from './spectrogram.ts';
import { Life, type Track } from './track.ts';

/** Sparks that follow each other within this are one spell. */
const SPELL_SECONDS = 1;
/** The lumps of a spark too weak to be noticed stay under this multiple of the noise. Those of others are this wide, and may outdo the mean lift of the strongest. */
const LUMP = { ratio: 15, share: 1 / 64, overPeak: 4 };
/** Key clicks and splatter are at least 6 dB weaker than the signal that makes them. */
const SPLATTER_SHARE = 0.25;

/** A time in which the whole band is raised. Its spectrum has the form of the floor. */
class Spell extends Life {
  /** It has crossed the margin, and so is an event. */
  isPlain = false;
  #unsummedHeight = 0;

  noteOn(scan: Scan, base: number, { sliceSegments }: Layout): void {
    const { floor, margin } = scan.thresholds;
    this.slices++;
    this.endSeconds = scan.endSeconds;
    this.offSeconds = 0;
    this.peakPower = Math.max(this.peakPower, (scan.ownHeight - base) * floor.sums[scan.density.length]);
    this.overMask ||= scan.brokenLimits !== null;
    this.#unsummedHeight += scan.ownHeight - base;
    // A short slice would make much of a spark that no whole one shows, and so find a new emitter at a gap.
    this.isPlain ||= (scan.ownHeight - base) * Math.min(1, scan.segments / sliceSegments) > (margin - 1) * base;
  }

  /** Brings `total` up to date. */
  sum({ thresholds }: Scan): void {
    const { levels } = this.total;
    for (let bin = 0; bin < levels.length; bin++) levels[bin] += this.#unsummedHeight * thresholds.floor.density[bin];
    this.#unsummedHeight = 0;
  }
}

/** Follows what raises the whole band: a spell of sparks, and apart from it a rise of the noise or a burst wider than the band. */
export class Broadband {
  readonly spells = new Map<'sparks' | 'rise', Spell>();
  readonly #layout: Layout;
  /** The signal whose splatter raised the band last. */
  #culprit: Track | undefined;

  constructor(layout: Layout) {
    this.#layout = layout;
  }

  hasEnded({ offSeconds }: Spell, kind: 'sparks' | 'rise', sliceSeconds: number): boolean {
    return (
      offSeconds > 0 &&
      offSeconds >=
        Math.max(this.#layout.settings.holdSeconds, 2.5 * sliceSeconds, kind === 'sparks' ? SPELL_SECONDS : 0)
    );
  }

  /** Takes a slice that lies a little behind the one in hand, so that a click's signal is among the tracks by then. */
  add(spectrogram: Spectrogram, slice: number, tracks: readonly Track[]): void {
    const scan = spectrogram.at(slice);
    const { floor, liftRatio, sustainRatio } = scan.thresholds;
    const isRising = this.spells.get('rise')?.offSeconds === 0;
    for (const spell of this.spells.values()) spell.offSeconds += scan.durationSeconds;
    const isUnbroken =
      isRising && scan.height > sustainRatio * scan.usualHeight && scan.ownHeight > sustainRatio * scan.usualHeight;
    const isBrief = [1, 2, RAMP_SLICES].some(
      (k) => spectrogram.at(Math.min(spectrogram.last, slice + k)).lift <= Math.sqrt(scan.lift),
    );
    const isSpark =
      scan.lift > 1 && isBrief && (isUnbroken || !isRising) && (scan.isImpulse || this.spells.has('sparks'));
    const isRaised = isSpark || scan.ownHeight > Math.max(liftRatio, sustainRatio) * scan.usualHeight;
    const power = (scan.ownHeight - scan.usualHeight) * floor.sums[scan.density.length];
    if (isUnbroken || this.#culprit?.isKeyedOff === true || !tracks.includes(this.#culprit as Track))
      this.#culprit = undefined;
    if (isRaised && !isRising && !this.#layout.isSweep)
      this.#culprit ??= tracks.find((track) => isSwitching(track, spectrogram, slice, power));
    if (scan.isOverloaded) this.#culprit ??= tracks.find(({ clips }) => clips);
    if (this.#culprit) {
      if (isRaised) this.#culprit.splatterSlices++;
      else if (this.#culprit.splatterSlices < this.#culprit.slices / 4) this.#culprit = undefined;
    } else {
      if (isSpark) this.#spellOf('sparks', scan).noteOn(scan, scan.height, this.#layout);
      if (isUnbroken || (isRaised && !isSpark))
        this.#spellOf('rise', scan).noteOn(scan, scan.usualHeight, this.#layout);
    }
  }

  /** A spark's spectrum is lumpy, and now and then only a lump of it shows. */
  hasLump({ first, last, core, power }: Patch, spectrogram: Spectrogram): boolean {
    const sparks = this.spells.get('sparks');
    if (!sparks) return false;
    const now = spectrogram.power(core, 0);
    if (now < LUMP.ratio * spectrogram.at(0).noiseIn(core) && spectrogram.power(core, 1, 2) < now / 3)
      return sparks.slices > RAMP_SLICES;
    const isBrief = last - first < RAMP_SLICES || spectrogram.power(core, 2) < now / 10;
    return (
      isBrief && widthOf(core) >= LUMP.share * this.#layout.grid.binCount && power < LUMP.overPeak * sparks.peakPower
    );
  }

  #spellOf(kind: 'sparks' | 'rise', { density, elapsedSeconds, afterGap }: Scan): Spell {
    const spell = this.spells.get(kind) ?? new Spell({ from: 0, to: density.length }, elapsedSeconds, afterGap);
    this.spells.set(kind, spell);
    return spell;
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
