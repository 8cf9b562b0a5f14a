import { distance, hull, type Span } from '../../plan/bin-grid.ts';
import type { DetectionContext, Layout } from '../noise/layout.ts';
import type { Scan } from '../threshold/scan.ts';
import { keepBond, partsOf } from './bonds.ts';
import { Broadband } from './broadband.ts';
import { edgeSeconds } from './edges.ts';
import { follow, holdSecondsOf, noteLastSight } from './follow.ts';
import { isOneHill } from './joins.ts';
import { place } from './place.ts';
import { Publisher } from './publisher.ts';
import { findSeeds } from './seeds.ts';
import { RAMP_SLICES, Segmenter } from './segment.ts';
import { Spectrogram } from './spectrogram.ts';
import { artefactTags } from './tags.ts';
import { Track } from './track.ts';
import { Tracks } from './tracks.ts';

/** Tracks take in their spectra after this many slices, or this long. */
const REVIEW = { slices: 16, seconds: 0.2 };
const BRIDGED_GAP_SECONDS = 1;
/** An ended track is remembered for as long as one of its by-products may stay open. */
const REMEMBERED = { seconds: 6, tracks: 64 };

/** Wires the stages of events together: what the tracks do not account for is a seed, then a patch, then a track. */
export class Tracker {
  readonly spectrogram: Spectrogram;
  readonly #layout: Layout;
  readonly #segmenter: Segmenter;
  readonly #broadband: Broadband;
  readonly #publisher: Publisher;
  readonly #tracks: Tracks;
  #ended: Track[] = [];
  #latest: Scan | null = null;
  #sliceSeconds = 0;
  #unreviewed = 0;

  constructor(context: DetectionContext, layout: Layout) {
    this.spectrogram = new Spectrogram(layout.isSweep);
    this.#layout = layout;
    this.#tracks = new Tracks(layout.grid.binCount);
    this.#segmenter = new Segmenter(layout, this.spectrogram, this.#tracks.known);
    this.#broadband = new Broadband(layout);
    this.#publisher = new Publisher(context, layout);
  }

  add(scan: Scan): void {
    if (scan.afterGap) this.#crossGap(scan.elapsedSeconds);
    this.spectrogram.push(scan);
    while (this.spectrogram.isReady) this.#step();
  }

  finish(): void {
    this.#crossGap(Infinity);
  }

  /** A short gap is bridged. No one can tell what happened in a long one, so it ends every event. */
  #crossGap(resumeSeconds: number): void {
    const { spectrogram } = this;
    while (spectrogram.last >= 0) this.#step();
    for (let slice = Math.max(spectrogram.first, -this.#lag); slice < 0; slice++)
      this.#broadband.add(spectrogram, slice, this.#tracks.all);
    for (const track of this.#tracks.all) if (spectrogram.first < 0) noteLastSight(track, spectrogram, this.#layout);
    spectrogram.clear();
    if (!this.#latest) return;
    const gapSeconds = resumeSeconds - this.#latest.endSeconds;
    const isLong =
      gapSeconds > Math.max(BRIDGED_GAP_SECONDS, this.#layout.settings.holdSeconds, 2 * this.#sliceSeconds);
    for (const life of [...this.#tracks.all, ...this.#broadband.spells.values()]) {
      if (isLong)
        life.endUnseen =
          life.offSeconds < RAMP_SLICES * this.#sliceSeconds && !(life instanceof Track && life.isKeyedOff);
      if (isLong || life.offSeconds > 0) life.offSeconds += isLong ? Infinity : gapSeconds;
    }
    this.#settle(this.#latest);
  }

  get #lag(): number {
    return this.#layout.isSweep ? 0 : RAMP_SLICES;
  }

  #step(): void {
    const { spectrogram } = this;
    const scan = (this.#latest = spectrogram.at(0));
    this.#sliceSeconds = scan.afterGap ? scan.durationSeconds : Math.max(scan.durationSeconds, this.#sliceSeconds / 2);
    const examined: Span[] = [];
    const foretastes: Span[] = [];
    for (const seed of findSeeds(scan, this.#tracks.known)) {
      if (examined.some((span) => distance(span, seed) < 2)) continue;
      const patch = this.#segmenter.patchAt(seed);
      examined.push(patch.profile, seed);
      if (patch.first > 0) foretastes.push(patch.profile);
      else if (patch.power > 0) place(patch, this.#tracks, this.#broadband, spectrogram, this.#layout);
    }
    // The first slice shows when a signal began only through the envelope, and that needs all of the signal's power.
    for (const track of scan.afterGap ? this.#tracks.all.filter(({ slices }) => slices === 0) : []) {
      const startSeconds = edgeSeconds(spectrogram, track.outline.core, 0, 0, 1, this.#layout);
      if (startSeconds !== null) [track.startSeconds, track.startUnseen] = [startSeconds, false];
    }
    // The first touch of a signal that is about to come on says nothing of those under it.
    for (const track of this.#tracks.all) {
      if (!track.isPresent || !foretastes.some((span) => distance(span, track.outline.body) < 0))
        follow(track, spectrogram, this.#layout);
    }
    for (const track of this.#tracks.all)
      if (track.isPresent !== track.isAccounted) this.#tracks.change(track.recent, scan);
    if (spectrogram.first <= -this.#lag) this.#broadband.add(spectrogram, -this.#lag, this.#tracks.all);
    if (
      ++this.#unreviewed >= Math.min(REVIEW.slices, REVIEW.seconds / scan.durationSeconds) &&
      this.#tracks.all.length > 0
    ) {
      this.#unreviewed = 0;
      this.#tracks.change({ from: 0, to: scan.density.length }, scan);
    }
    this.#settle(scan);
    spectrogram.advance();
  }

  /** Publishes what is due, and lets go of what has ended. */
  #settle(scan: Scan): void {
    const [broadband, publisher] = [this.#broadband, this.#publisher];
    for (const [kind, spell] of broadband.spells) {
      const hasEnded = broadband.hasEnded(spell, kind, this.#sliceSeconds);
      if (hasEnded) broadband.spells.delete(kind);
      if (!spell.isPlain || !(hasEnded || publisher.isDue(spell, scan.endSeconds))) continue;
      spell.sum(scan);
      publisher.publish(spell, [], !hasEnded, scan, () => []);
    }

    const slackSeconds = Math.max(this.#layout.settings.holdSeconds, RAMP_SLICES * this.#sliceSeconds);
    const due: Track[] = [];
    for (const track of this.#tracks.all) keepBond(track, slackSeconds);
    for (const track of this.#tracks.all)
      if (this.#hasEnded(track) || publisher.isDue(track, scan.endSeconds)) due.push(track);
    if (due.length > 0)
      this.#tracks.change(due.map(({ recent }): Span => recent).reduce(hull), scan, () => this.#publish(due, scan));
  }

  #hasEnded(track: Track): boolean {
    return track.offSeconds > 0 && track.offSeconds >= holdSecondsOf(track, this.#sliceSeconds, this.#layout);
  }

  #publish(due: Track[], scan: Scan): void {
    const { all } = this.#tracks;
    const scene = { others: [...all, ...this.#ended], sliceSeconds: this.#sliceSeconds, layout: this.#layout };
    const merged = due.filter((track) => this.#merges(track, due, scan));
    const apart = due.filter((track) => !merged.includes(track)).sort((a, b) => a.startSeconds - b.startSeconds);
    const ended = apart.filter((track) => this.#hasEnded(track));
    for (const track of apart) {
      const tagsOf = (core: Span, snr: number): string[] => artefactTags({ track, core, snr, ...scene });
      if (track.bond) track.publishedAtSeconds = scan.endSeconds;
      else this.#publisher.publish(track, partsOf(track, all), !ended.includes(track), scan, tagsOf);
    }
    const isLeft = ({ bond, offSeconds }: Track): boolean =>
      bond !== null && offSeconds > 0 && ended.includes(bond.leader);
    this.#tracks.all = all.filter((track) => !merged.includes(track) && !ended.includes(track) && !isLeft(track));
    for (const track of this.#tracks.all) {
      for (const part of partsOf(track, ended)) track.total = track.total.plus(part.total);
      if (track.bond && !this.#tracks.all.includes(track.bond.leader)) track.bond.takesTurns = false;
    }
    const isRecent = ({ endSeconds }: Track): boolean => scan.endSeconds - endSeconds < REMEMBERED.seconds;
    this.#ended = [...this.#ended, ...ended].filter(isRecent).slice(-REMEMBERED.tracks);
  }

  /** Pieces of a signal that moves, such as a chirp, can start apart and meet later. The younger goes into the older. */
  #merges(track: Track, due: Track[], scan: Scan): boolean {
    if (track.sequence !== null || track.isNested || track.bond || this.spectrogram.last < 0) return false;
    const owner = this.#tracks.all.find(
      (other) =>
        !other.bond &&
        !other.isSteady &&
        other.startSeconds < track.startSeconds &&
        other.endSeconds >= track.startSeconds &&
        (other.sequence !== null || !due.includes(other) || other.offSeconds === 0) &&
        track.peakPower < 2 * other.peakPower &&
        distance(other.outline.core, track.outline.body) <= 0 &&
        isOneHill(track.outline, track.recent, other, this.spectrogram),
    );
    if (!owner) return false;
    // A piece that is over, such as the click of its keying, does not bring back a signal that has stopped.
    if (owner.isKeyedOff && track.offSeconds > 0) return true;
    owner.review(this.#tracks.known, scan);
    owner.absorb(track.recent, 1, scan);
    return true;
  }
}
