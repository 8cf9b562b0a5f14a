import type { FrequencyRange } from '../../model/detection-settings.ts';

const CELL_HZ = 20_000;
const MOST_CELLS = 64;

/** Finds the few among thousands that may lie in a range of frequencies. */
export class FrequencyIndex<Item> {
  readonly #cells = new Map<number, Set<Item>>();
  readonly #wide = new Set<Item>();
  readonly #spans = new Map<Item, [first: number, last: number]>();

  set(item: Item, range: FrequencyRange): void {
    const [first, last] = cellsOf(range);
    const before = this.#spans.get(item);
    if (before?.[0] === first && before[1] === last) return;
    this.delete(item);
    this.#spans.set(item, [first, last]);
    if (last - first >= MOST_CELLS) return void this.#wide.add(item);
    for (let cell = first; cell <= last; cell++)
      this.#cells.set(cell, (this.#cells.get(cell) ?? new Set<Item>()).add(item));
  }

  delete(item: Item): void {
    const span = this.#spans.get(item);
    this.#spans.delete(item);
    if (!span || this.#wide.delete(item)) return;
    for (let cell = span[0]; cell <= span[1]; cell++) {
      const items = this.#cells.get(cell);
      if (items?.delete(item) && items.size === 0) this.#cells.delete(cell);
    }
  }

  /** All that overlap the range, and some that do not. */
  near(range: FrequencyRange): Set<Item> {
    const [first, last] = cellsOf(range);
    if (last - first > this.#spans.size) return new Set(this.#spans.keys());
    const found = new Set(this.#wide);
    for (let cell = first; cell <= last; cell++) for (const item of this.#cells.get(cell) ?? []) found.add(item);
    return found;
  }
}

function cellsOf({ lowHz, highHz }: FrequencyRange): [number, number] {
  return [Math.floor(lowHz / CELL_HZ), Math.floor(highHz / CELL_HZ)];
}
