import type { Channel } from '../../model/detection-settings.ts';
import type { ChannelFlag } from '../../model/flags.ts';
import { mirrored, type Span } from '../../plan/bin-grid.ts';
import { IMAGE_REJECTION, type Layout } from '../noise/layout.ts';
import type { Scan } from '../threshold/scan.ts';
import { Keying } from './keying.ts';

/** A channel is flagged when this share of its busy slices is suspect. Every so many of them are examined. */
const SUSPECT_SHARE = 0.1;
const EXAMINE_EVERY = 7;
/** Leakage comes from a neighbour that is 10 dB stronger, and is weaker in the middle of the channel than at its edge. */
const NEIGHBOUR = 10;

/** One channel inside the band. Levels are sums of densities over its bins. */
export class Meter {
  readonly channel: Channel;
  readonly widthBins: number;
  /** The bins that it touches. */
  readonly span: Span;
  readonly keying = new Keying();
  /** Both are times the floor's height, but for a fixed threshold. */
  noise = 0;
  threshold = Infinity;
  isFixed = false;
  /** Once busy, it stays so over this share of the threshold. Else a steady signal near that would read half busy. */
  sustainShare = 1;
  peak = 0;
  /** For how many slices it has been busy. */
  run = 0;
  /** The shares of the first and last bins that lie outside it. */
  readonly #firstCut: number;
  readonly #lastCut: number;
  /** Its levels over the noise in the last three busy slices, newest first; 0 for one that no longer counts. */
  readonly #levels = new Float64Array(3);
  #counts = { busy: 0, examined: 0, image: 0, leakage: 0 };

  constructor(channel: Channel, from: number, to: number) {
    this.channel = channel;
    this.widthBins = to - from;
    this.span = { from: Math.floor(from) | 0, to: Math.ceil(to) | 0 };
    this.#firstCut = from - this.span.from;
    this.#lastCut = this.span.to - to;
  }

  level(density: Float32Array, sums: Float64Array): number {
    const { from, to } = this.span;
    return sums[to] - sums[from] - this.#firstCut * density[from] - this.#lastCut * density[to - 1];
  }

  /**
   * Takes a slice of a dwell, with its level over the noise if it is busy, and else 0. Returns how many busy slices to
   * take back. A strong burst lights up slices that it barely touches, so it is timed between its half-power points.
   */
  trim(excess: number): number {
    const levels = this.#levels;
    if (excess > 0) {
      levels[2] = levels[1];
      levels[1] = levels[0];
      levels[0] = excess;
    }
    if (excess > 0 && this.run !== 2) return 0;
    const half = Math.max(levels[0], levels[1], levels[2]) / 2;
    let count = 0;
    for (let k = 0; k < 3; k++) {
      const isFaint = levels[k] > 0 && levels[k] < half && k !== (excess > 0 ? 0 : 2);
      if (isFaint) count++;
      if (isFaint || excess === 0) levels[k] = 0;
    }
    return count;
  }

  /** Asks of a busy slice whether an image, or a neighbour's skirt, could be what made it so. */
  examine(scan: Scan, excess: number, { grid, isSweep }: Layout): void {
    const counts = this.#counts;
    if (counts.busy++ % EXAMINE_EVERY !== 0) return;
    const { from, to } = this.span;
    const third = Math.max(1, Math.floor((to - from) / 3));
    const opposite = mirrored(this.span, grid.binCount);
    const below = scan.power(Math.max(0, 2 * from - to), from);
    const above = scan.power(to, Math.min(grid.binCount, 2 * to - from));
    const edge = below > above ? scan.power(from, from + third) : scan.power(to - third, to);
    counts.examined++;
    if (!isSweep && scan.power(opposite.from, opposite.to) > IMAGE_REJECTION * excess) counts.image++;
    if (Math.max(below, above) > NEIGHBOUR * excess && edge > excess / 2) counts.leakage++;
  }

  /** Ends a window, and says why its figures need care. */
  close(): ChannelFlag[] {
    const counts = this.#counts;
    this.#counts = { busy: 0, examined: 0, image: 0, leakage: 0 };
    this.#levels.fill(0);
    this.peak = 0;
    // Noise alone makes a slice busy now and then.
    return (['image', 'leakage'] as const).filter(
      (flag) => counts.busy > 2 && counts[flag] > SUSPECT_SHARE * counts.examined,
    );
  }
}
