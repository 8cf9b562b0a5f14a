import type { Span } from '../../plan/bin-grid.ts';
import type { Scan } from '../threshold/scan.ts';
import { lookAt } from './follow.ts';
import type { Track } from './track.ts';

/** A change matters to the tracks within this many bins of it. */
const NEAR_BINS = 8;

/** The tracks that are being followed, and what of the spectrum they account for. */
export class Tracks {
  all: Track[] = [];
  /** The prefix sums of the densities that they account for. */
  readonly known: Float64Array;

  constructor(binCount: number) {
    this.known = new Float64Array(binCount + 1);
  }

  /** Changes the account of some bins. The tracks there first take in what they saw under the old one. */
  change({ from, to }: Span, scan: Scan, apply?: () => void): void {
    const { known } = this;
    const [low, high] = [from - NEAR_BINS, to + NEAR_BINS];
    for (const track of this.all) if (track.recent.from < high && track.recent.to > low) track.review(known, scan);
    apply?.();
    known.fill(0);
    for (const track of this.all) {
      const { levels, from: first } = track.recent;
      track.isAccounted = track.isPresent;
      if (track.isAccounted)
        for (let k = 0; k < levels.length; k++) if (levels[k] > 0) known[first + k + 1] += levels[k];
    }
    for (let bin = 1, sum = 0; bin < known.length; bin++) known[bin] = sum += known[bin];
    for (const track of this.all) if (track.recent.from < high && track.recent.to > low) lookAt(track, known, scan);
  }
}
