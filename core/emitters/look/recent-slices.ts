import type { Slice } from '../../plan/bin-grid.ts';

export type Row = Pick<Slice, 'density' | 'elapsedSeconds' | 'durationSeconds'>;

const KEPT = { values: 2 ** 19, mostRows: 640, leastRows: 8 };

/** The last second or so of the spectrogram, or the last passes of a sweep. */
export class RecentSlices {
  readonly #rows: Row[] = [];
  #oldest = 0;

  add({ density, elapsedSeconds, durationSeconds }: Slice): void {
    const capacity = Math.max(KEPT.leastRows, Math.min(KEPT.mostRows, Math.floor(KEPT.values / density.length)));
    if (this.#rows.length < capacity)
      return void this.#rows.push({ density: density.slice(), elapsedSeconds, durationSeconds });
    const row = this.#rows[this.#oldest];
    row.density.set(density);
    row.elapsedSeconds = elapsedSeconds;
    row.durationSeconds = durationSeconds;
    this.#oldest = (this.#oldest + 1) % capacity;
  }

  /** In order. They are lent until the next slice. */
  between(fromSeconds: number, toSeconds: number): Row[] {
    const found: Row[] = [];
    for (let k = this.#rows.length - 1; k >= 0; k--) {
      const row = this.#rows[(this.#oldest + k) % this.#rows.length];
      if (row.elapsedSeconds + row.durationSeconds <= fromSeconds) break;
      if (row.elapsedSeconds < toSeconds) found.push(row);
    }
    return found.reverse();
  }
}
