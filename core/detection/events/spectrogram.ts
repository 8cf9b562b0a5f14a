import type { Span } from '../../plan/bin-grid.ts';
import type { Scan } from '../threshold/scan.ts';

/** Events are followed this far behind the newest slice, so that each is judged on more than its first moment. */
const AHEAD_SECONDS = 0.064;
const AHEAD = { least: 16, most: 32 };
const BEHIND = { dwell: 12, sweep: 3 };

/** Adjoining slices around the one in hand, which is number 0. Earlier ones have negative numbers. */
export class Spectrogram {
  /** Scans that it has done with. */
  readonly spares: Scan[] = [];
  readonly #scans: Scan[] = [];
  readonly #isSweep: boolean;
  #now = 0;

  constructor(isSweep: boolean) {
    this.#isSweep = isSweep;
  }

  get first(): number {
    return -this.#now;
  }

  /** Negative if none is in hand. */
  get last(): number {
    return this.#scans.length - 1 - this.#now;
  }

  /** It holds as much of what follows the slice in hand as it is going to. */
  get isReady(): boolean {
    const { last } = this;
    if (last < (this.#isSweep ? 0 : AHEAD.least)) return false;
    return last >= AHEAD.most || this.at(last).endSeconds - this.at(0).elapsedSeconds >= AHEAD_SECONDS;
  }

  at(slice: number): Scan {
    return this.#scans[this.#now + slice];
  }

  push(scan: Scan): void {
    this.#scans.push(scan);
  }

  advance(): void {
    if (this.#now < BEHIND[this.#isSweep ? 'sweep' : 'dwell']) this.#now++;
    else this.spares.push(this.#scans.shift() ?? this.at(0));
  }

  clear(): void {
    this.spares.push(...this.#scans.splice(0));
    this.#now = 0;
  }

  /** The mean power over the noise in some bins, from slice `first` to `last`, as far as it has those. NaN if it has none. */
  power({ from, to }: Span, first: number, last = first): number {
    const start = Math.max(0, this.#now + first);
    const end = Math.min(this.#scans.length, this.#now + last + 1);
    let sum = 0;
    for (let k = start; k < end; k++) sum += this.#scans[k].power(from, to);
    return start < end ? sum / (end - start) : NaN;
  }
}
