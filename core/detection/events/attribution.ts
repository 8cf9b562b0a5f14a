import { dealFlood } from './flood.ts';
import { distance, type Span } from '../../plan/bin-grid.ts';
import type { Layout } from '../noise/layout.ts';
import type { Scan } from '../threshold/scan.ts';
import { Track } from './track.ts';

/** A run this near to a track is part of it. */
const NEAR_BINS = 2;
/** Bounds the work and the memory when a whole band fills with pieces. */
const MAX_TRACKS = 4000;
/** A crest this far from a track, or as far as the track is wide, is not its sideband. */
const SIDEBAND_BINS = 8;
const SIDEBAND_BALANCE = 2;

/** Bins of a run that lie in one track's core, or that go to that track. */
interface Share extends Span {
  track: Track;
}

/** Deals the runs of each slice to the tracks, and starts a track for what belongs to none. */
export class Attribution {
  readonly #tracks: Track[];
  /** For each bin, the index of the narrowest track whose core holds it, or −1. */
  readonly #owners: Int16Array;
  #stale = false;

  /** `tracks` is shared with the caller, who calls `invalidate` after changing it or any core. */
  constructor(layout: Layout, tracks: Track[]) {
    this.#tracks = tracks;
    this.#owners = new Int16Array(layout.grid.binCount).fill(-1);
  }

  invalidate(): void {
    this.#stale = true;
  }

  /** `covered` marks the runs' bins. Afterwards it marks those that were dealt. */
  deal(runs: readonly Span[], covered: Uint8Array, scan: Scan): void {
    if (scan.disturbance === 'flood') {
      if (!dealFlood(scan, this.#tracks, covered, (span) => this.#start(span, scan))) return;
      scan.disturbance = 'none';
    }
    if (this.#stale && runs.length > 0) this.#mapOwners();
    for (const run of runs) {
      const shares = this.#sharesOf(run);
      if (shares.length === 0) (this.#neighbourOf(run, scan) ?? this.#start(run, scan))?.claim(run.from, run.to, scan);
      else if (shares.length === 1 && isSnug(run, shares[0])) shares[0].track.claim(run.from, run.to, scan);
      else this.#divide(run, shares, scan);
    }
  }

  #sharesOf(run: Span): Share[] {
    const owners = this.#owners;
    const shares: Share[] = [];
    for (let bin = run.from; bin < run.to;) {
      const from = bin;
      const owner = owners[bin];
      while (bin < run.to && owners[bin] === owner) bin++;
      if (owner >= 0) shares.push({ track: this.#tracks[owner], from, to: bin });
    }
    return shares;
  }

  /** A track just beside the run, or one that has moved here since the last slice, as a chirp does. */
  #neighbourOf(run: Span, scan: Scan): Track | undefined {
    const power = scan.powerIn(run);
    return this.#tracks.find(
      (track) =>
        track.ownsBins &&
        (scan.disturbance === 'none' || track.isLikeItself(power)) &&
        (distance(run, track.core) <= NEAR_BINS ||
          (track.lastLook === scan.number - 1 && distance(run, track.reach) <= 0 && power > track.power / 2)),
    );
  }

  #start(span: Span, scan: Scan): Track | undefined {
    if (this.#tracks.length >= MAX_TRACKS) return undefined;
    const track = new Track(span, scan.slice);
    this.#tracks.push(track);
    this.#stale = true;
    return track;
  }

  /** Shares out a run that reaches well beyond one core, cutting it at its troughs. */
  #divide(run: Span, owned: Share[], scan: Scan): void {
    const gaps = [...owned, null].map((next, k) => ({ from: owned[k - 1]?.to ?? run.from, to: next?.from ?? run.to }));
    const unowned = gaps.reduce((sum, gap) => sum + scan.powerIn(gap), 0);
    const swamped = owned.every(({ track }) => track.isOutshoneBy(unowned));
    const newcomer = swamped ? this.#start(run, scan) : undefined;
    const shares: Share[] = [];
    gaps.forEach((gap, k) => {
      const [below, above] = [k > 0 ? owned[k - 1] : undefined, owned.at(k)];
      const crest = newcomer ? gap : crestIn(gap, below, above, scan);
      const track = crest && crest.to > crest.from ? (newcomer ?? this.#start(crest, scan)) : undefined;
      if (crest && track) shares.push({ ...crest, track });
      if (above) shares.push(above);
    });
    const shared = shares.some(({ track }) => track !== shares[0].track);
    const present =
      shared || scan.disturbance !== 'none' ? shares.filter((share) => isPresent(share, shared, scan)) : shares;
    let from = run.from;
    present.forEach((share, k) => {
      const to = k + 1 < present.length ? extremeIn(share.to, present[k + 1].from, scan, -1) : run.to;
      if (shared && share.track.lastLook !== scan.number) share.track.sharedLooks++;
      if (scan.disturbance === 'none' || !share.track.isSettled || share.track.isSplash)
        share.track.claim(from, to, scan);
      else share.track.claim(Math.max(from, share.from - NEAR_BINS), Math.min(to, share.to + NEAR_BINS), scan);
      from = to;
    });
  }

  #mapOwners(): void {
    const widthOf = ({ core }: Track): number => core.to - core.from;
    const tracks = this.#tracks;
    this.#owners.fill(-1);
    for (const index of [...tracks.keys()].sort((a, b) => widthOf(tracks[b]) - widthOf(tracks[a]))) {
      const { core } = tracks[index];
      if (tracks[index].ownsBins) this.#owners.fill(index, core.from, core.to);
    }
    this.#stale = false;
  }
}

function isSnug(run: Span, share: Share): boolean {
  return share.from - run.from <= SIDEBAND_BINS / 2 && run.to - share.to <= SIDEBAND_BINS / 2;
}

/** Whether a track is on in its share, rather than under another's skirt. One that is outshone there waits. */
function isPresent(share: Share, shared: boolean, scan: Scan): boolean {
  const { track } = share;
  const power = scan.powerIn(share);
  if (track.slices === 0) return true;
  if (!track.isOutshoneBy(power)) return track.isLikeItself(power, track.profile.sum(share) / track.slices);
  if (shared) track.maskedLook = scan.number;
  return !shared;
}

/** The level of three bins around one. */
function levelAt(bin: number, { sums }: Scan): number {
  return sums[Math.min(sums.length - 1, bin + 2)] - sums[Math.max(0, bin - 1)];
}

/** The bin of the highest level, or with `sign` −1 of the lowest. `from` if there are no bins. */
function extremeIn(from: number, to: number, scan: Scan, sign: 1 | -1): number {
  let [best, bestLevel] = [from, -Infinity];
  for (let bin = from; bin < to; bin++) {
    const level = sign * levelAt(bin, scan);
    if (level > bestLevel) {
      best = bin;
      bestLevel = level;
    }
  }
  return best;
}

/** Modulation moves power out of the core, or puts it on both sides alike. A neighbouring channel does neither. */
function isSideband(bin: number, { core, peakBin, meanPower }: Track, scan: Scan): boolean {
  if (distance({ from: bin, to: bin + 1 }, core) >= Math.max(SIDEBAND_BINS, core.to - core.from)) return false;
  const mirror = Math.min(scan.slice.density.length - 1, Math.max(0, 2 * peakBin - bin));
  const balance = levelAt(mirror, scan) / levelAt(bin, scan);
  const isBalanced = balance > 1 / SIDEBAND_BALANCE && balance < SIDEBAND_BALANCE;
  return scan.powerIn(core) < meanPower / 2 || (isBalanced && levelAt(bin, scan) < meanPower / 2);
}

/** A peak between two cores that is an emission of its own: a deep trough parts it from each, and it is no sideband. */
function crestIn(gap: Span, below: Share | undefined, above: Share | undefined, scan: Scan): Span | undefined {
  if (gap.to - gap.from < 3) return undefined;
  const bin = extremeIn(gap.from, gap.to, scan, 1);
  const crest = { from: bin, to: bin + 1 };
  if (!(scan.slice.density[bin] > scan.raise * scan.thresholds.open[bin])) return undefined;
  const level = levelAt(bin, scan);
  const standsApart = (share: Share | undefined, from: number, to: number): boolean => {
    if (!share) return true;
    const trough = levelAt(extremeIn(from, to, scan, -1), scan);
    return level > scan.thresholds.prominence * trough && !isSideband(bin, share.track, scan);
  };
  return standsApart(below, gap.from, bin) && standsApart(above, bin, gap.to) ? crest : undefined;
}
