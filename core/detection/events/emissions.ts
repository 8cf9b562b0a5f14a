import { isoTimeAt } from '../../plan/cell.ts';
import type { DetectedEvent } from '../../model/event.ts';
import { Attribution } from './attribution.ts';
import { DisturbanceMeter } from './disturbance.ts';
import type { Floor } from '../floor/floor.ts';
import { frequencyAt } from '../../plan/bin-grid.ts';
import { holdSecondsOf, isSustained } from './hold.ts';
import { isDcSpike, kinshipOf } from './kinship.ts';
import type { DetectionContext, Layout } from '../noise/layout.ts';
import { RunFinder } from './runs.ts';
import type { Scan } from '../threshold/scan.ts';
import type { Track } from './track.ts';

/** A track is reported once it is this old, or when it ends. Until then it may turn out to be part of another. */
const SETTLE_SECONDS = 0.1;
const REPORT_SECONDS = 1;
const BRIDGED_GAP_SECONDS = 1;
/** For so long a track that something stronger hides is taken to be still there. */
const MAX_HIDDEN_SECONDS = 10;
/** Things that happen within this many slices of each other happen together. */
const SLACK_LOOKS = 1.5;

/** Follows emissions from slice to slice, and reports each as one event. */
export class EmissionTracker {
  readonly #context: DetectionContext;
  readonly #layout: Layout;
  readonly #runFinder: RunFinder;
  readonly #disturbance: DisturbanceMeter;
  readonly #tracks: Track[] = [];
  readonly #attribution: Attribution;
  /** Tracks that have just ended, whose by-products may still be open. */
  #ended: Track[] = [];
  #sequence = 0;
  #nowSeconds = 0;
  #lookSeconds = 0;

  constructor(context: DetectionContext, layout: Layout) {
    this.#context = context;
    this.#layout = layout;
    this.#runFinder = new RunFinder(layout);
    this.#disturbance = new DisturbanceMeter(layout);
    this.#attribution = new Attribution(layout, this.#tracks);
  }

  /** `brokenLimits` are those of the mask, if this slice is over them. */
  add(scan: Scan, brokenLimits: Float32Array | null): void {
    const { slice, thresholds } = scan;
    if (slice.afterGap) this.#crossGap(slice.elapsedSeconds, thresholds.floor);
    this.#nowSeconds = slice.elapsedSeconds + slice.durationSeconds;
    this.#lookSeconds = slice.afterGap ? slice.durationSeconds : Math.max(slice.durationSeconds, this.#lookSeconds / 2);
    const runs = this.#runFinder.find(scan);
    scan.disturbance = this.#disturbance.measure(scan, runs, this.#runFinder.covered);
    this.#attribution.deal(runs, this.#runFinder.covered, scan);

    let due: Track[] | undefined;
    for (const track of this.#tracks) {
      this.#follow(track, scan, brokenLimits);
      if (this.#hasEnded(track) || this.#isDue(track)) (due ??= []).push(track);
    }
    if (due) this.#settle(due, thresholds.floor, (track) => this.#hasEnded(track));
  }

  finish(floor: Floor): void {
    this.#settle([...this.#tracks], floor, () => true);
  }

  /** A short gap is bridged. No one can tell what happened in a long one, so it ends every emission. */
  #crossGap(resumeSeconds: number, floor: Floor): void {
    const bridgedSeconds = Math.max(BRIDGED_GAP_SECONDS, this.#layout.settings.holdSeconds, 2 * this.#lookSeconds);
    if (resumeSeconds - this.#nowSeconds > bridgedSeconds) this.finish(floor);
  }

  #follow(track: Track, scan: Scan, brokenLimits: Float32Array | null): void {
    const { core, reach } = track;
    if (track.lastLook !== scan.number) {
      const hiddenSeconds = this.#nowSeconds - track.endSeconds;
      if (track.maskedLook === scan.number && hiddenSeconds < MAX_HIDDEN_SECONDS) return;
      if (this.#disturbance.mayBeImpulse || !isSustained(track, scan, this.#runFinder.covered, this.#layout)) {
        track.offSeconds += scan.slice.durationSeconds;
        return;
      }
      track.claim(track.peakBin, track.peakBin, scan);
    }
    const { from, to } = track.floodedLook === scan.number ? reach : core;
    this.#takeUncovered(track, from, to, scan);
    if (track.endLook(scan)) this.#attribution.invalidate();
    if (!brokenLimits) return;
    const { density } = scan.slice;
    for (let bin = reach.from; bin < reach.to; bin++) track.overMask ||= density[bin] > brokenLimits[bin];
  }

  /** A weak signal is also in the bins where it happened not to stand out. */
  #takeUncovered(track: Track, from: number, to: number, scan: Scan): void {
    const { covered } = this.#runFinder;
    for (let bin = from; bin < to; bin++) {
      const start = bin;
      while (bin < to && covered[bin] === 0) bin++;
      if (bin > start) track.take(start, bin, scan);
    }
  }

  #hasEnded(track: Track): boolean {
    const { offSeconds } = track;
    return offSeconds > 0 && offSeconds >= holdSecondsOf(track, this.#lookSeconds, this.#layout);
  }

  #isDue(track: Track): boolean {
    const now = this.#nowSeconds;
    if (track.sequence !== null) return now - track.reportedAtSeconds >= REPORT_SECONDS;
    const settleSeconds = Math.max(SETTLE_SECONDS, this.#layout.settings.minDurationSeconds);
    return track.endSeconds - Math.max(track.startSeconds, track.dismissedAtSeconds) >= settleSeconds;
  }

  /** The weakest go first, so that pieces and by-products are dealt with before what they belong to is reported. */
  #settle(due: Track[], floor: Floor, ends: (track: Track) => boolean): void {
    for (const track of due) track.findEdges(floor);
    const reported = due
      .sort((a, b) => a.peakPower - b.peakPower)
      .filter((track) => this.#standsAlone(track, floor, ends));
    const oldest = Math.min(...this.#tracks.map(({ endSeconds }) => endSeconds)) - SLACK_LOOKS * this.#lookSeconds;
    this.#ended = this.#ended.filter(({ endSeconds }) => endSeconds >= oldest);
    const truncated = (track: Track): boolean =>
      ends(track) && !this.#hasEnded(track) && track.endSeconds >= this.#nowSeconds;
    for (const track of reported.sort((a, b) => a.startSeconds - b.startSeconds)) {
      if (this.#tracks.includes(track)) this.#report(track, !ends(track), truncated(track));
    }
    for (const track of due) if (ends(track) && this.#remove(track)) this.#ended.push(track);
    this.#attribution.invalidate();
  }

  /** Merges it into the emission that it is a piece of, or dismisses it as a by-product, or else returns true. */
  #standsAlone(track: Track, floor: Floor, ends: (track: Track) => boolean): boolean {
    if (track.sequence !== null) return true;
    if (!track.confirmed || track.profile.shareIn(this.#layout.ignored) > 0.5) {
      track.dismissedAtSeconds = this.#nowSeconds;
      return false;
    }
    let byProduct = isDcSpike(track, this.#layout);
    let image = false;
    for (const other of [...this.#tracks, ...this.#ended]) {
      if (other === track) continue;
      const kinship = kinshipOf(track, other, this.#layout, this.#nowSeconds, SLACK_LOOKS * this.#lookSeconds);
      if (kinship === 'piece' && this.#tracks.includes(other)) {
        other.absorb(track, floor);
        this.#remove(track);
        return false;
      }
      image ||= kinship === 'image';
      byProduct ||= kinship === 'by-product';
    }
    track.likelyImage = image;
    if (byProduct && !image && !ends(track)) track.dismissedAtSeconds = this.#nowSeconds;
    return image || !byProduct;
  }

  #remove(track: Track): boolean {
    const index = this.#tracks.indexOf(track);
    if (index >= 0) this.#tracks.splice(index, 1);
    return index >= 0;
  }

  #report(track: Track, open: boolean, cutShort: boolean): void {
    const { grid, settings, isSweep } = this.#layout;
    const { core, profile } = track;
    const { before, after } = isSweep ? { before: 0, after: 0 } : track.unfilledSeconds();
    const startSeconds = track.startSeconds + before;
    const durationSeconds = track.endSeconds - (open || cutShort ? 0 : after) - startSeconds;
    if (track.sequence === null && (durationSeconds < settings.minDurationSeconds || !(track.summedPower > 0))) return;
    track.sequence ??= this.#sequence++;
    track.reportedAtSeconds = this.#nowSeconds;
    const tags = {
      'over-mask': track.overMask,
      'likely-image': track.likelyImage,
      broadband: track.broadband,
      truncated: track.startUnseen || cutShort,
    };
    const { origin, listener } = this.#context;
    const emission: DetectedEvent = {
      sequence: track.sequence,
      start: isoTimeAt(origin, startSeconds),
      offsetSeconds: origin.offsetSeconds + startSeconds,
      durationSeconds,
      lowHz: frequencyAt(grid, core.from),
      highHz: frequencyAt(grid, core.to),
      peakHz: frequencyAt(grid, profile.peakPosition()),
      peakDb: 10 * Math.log10(track.peakPower * grid.stepHz),
      snrDb: 10 * Math.log10(Math.max(1e-3, track.snr)),
      occupiedBandwidthHz: profile.occupiedBins(core) * grid.stepHz,
      open,
      tags: Object.entries(tags).flatMap(([tag, applies]) => (applies ? [tag] : [])),
    };
    listener.event?.(emission);
  }
}
