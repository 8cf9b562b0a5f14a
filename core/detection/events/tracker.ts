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
import { ARTEFACTS } from './tags.ts';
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
    for (const life of [...this.#tracks.all, ...(this.#broadband.life ? [this.#broadband.life] : [])]) {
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
    for (const seed of findSeeds(scan, this.#tracks.known)) {
      if (examined.some((span) => distance(span, seed) < 2)) continue;
      const patch = this.#segmenter.patchAt(seed);
      examined.push(patch.profile, seed);
      if (patch.first <= 0 && patch.power > 0) place(patch, this.#tracks, this.#broadband, spectrogram, this.#layout);
    }
    // The first slice shows when a signal began only through the envelope, and that needs all of the signal's power.
    for (const track of scan.afterGap ? this.#tracks.all.filter(({ slices }) => slices === 0) : []) {
      const startSeconds = edgeSeconds(spectrogram, track.outline.core, 0, 0, 1, this.#layout);
      if (startSeconds !== null) [track.startSeconds, track.startUnseen] = [startSeconds, false];
    }
    for (const track of this.#tracks.all) follow(track, spectrogram, this.#layout);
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
    const broadband = this.#broadband;
    const publisher = this.#publisher;
    if (
      broadband.life &&
      broadband.isPlain &&
      (broadband.hasEnded || publisher.isDue(broadband.life, scan.endSeconds))
    ) {
      broadband.sum(scan);
      publisher.publish(broadband.life, [], !broadband.hasEnded, scan, () => []);
    }
    if (broadband.hasEnded) broadband.life = null;

    const hasEnded = (track: Track): boolean =>
      track.offSeconds > 0 && track.offSeconds >= holdSecondsOf(track, this.#sliceSeconds, this.#layout);
    for (const track of this.#tracks.all)
      keepBond(track, Math.max(this.#layout.settings.holdSeconds, RAMP_SLICES * this.#sliceSeconds));
    const due = this.#tracks.all.filter((track) => hasEnded(track) || publisher.isDue(track, scan.endSeconds));
    if (due.length === 0) return;
    const span = due.map(({ recent }): Span => recent).reduce(hull);
    this.#tracks.change(span, scan, () => this.#publish(due, hasEnded, scan));
  }

  #publish(due: Track[], hasEnded: (track: Track) => boolean, scan: Scan): void {
    const publisher = this.#publisher;
    const others = [...this.#tracks.all, ...this.#ended];
    const gone = new Set(due.filter((track) => this.#merges(track, due, scan)));
    for (const track of due.sort((a, b) => a.startSeconds - b.startSeconds)) {
      if (gone.has(track)) continue;
      if (track.bond) track.publishedAtSeconds = scan.endSeconds;
      else
        publisher.publish(track, partsOf(track, this.#tracks.all), !hasEnded(track), scan, (core, snr) => {
          const suspect = { track, core, snr, others, sliceSeconds: this.#sliceSeconds, layout: this.#layout };
          return ARTEFACTS.flatMap(({ tag, applies }) => (applies(suspect) ? [tag] : [])).slice(0, 1);
        });
      if (!hasEnded(track)) continue;
      gone.add(track);
      this.#ended.push(track);
    }
    for (const track of this.#tracks.all) {
      if (!gone.has(track)) for (const part of partsOf(track, [...gone])) track.total = track.total.plus(part.total);
      if (track.bond && gone.has(track.bond.leader)) track.bond.takesTurns = false;
    }
    this.#tracks.all = this.#tracks.all.filter((track) => !gone.has(track));
    this.#ended = this.#ended
      .filter(({ endSeconds }) => scan.endSeconds - endSeconds < REMEMBERED.seconds)
      .slice(-REMEMBERED.tracks);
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
    owner?.review(this.#tracks.known, scan);
    owner?.absorb(track.recent, 1, scan);
    return owner !== undefined;
  }
}
