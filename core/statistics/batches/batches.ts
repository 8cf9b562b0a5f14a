const MOST_BATCHES = 64;

/**
 * Cuts a record of unknown length into nearly equal batches, in bounded memory: as it grows, neighbours merge.
 * There are 32 to 64 of them once the record is 32 times as long as its largest part.
 */
export class Batches<Batch> {
  readonly #create: () => Batch;
  readonly #merge: (total: Batch, part: Batch) => void;
  readonly #capacity: number;
  readonly #discard: ((batch: Batch) => void) | undefined;
  #entries: { slot: number; batch: Batch }[] = [];
  #weight = 0;
  #slotWeight = 0;

  /** `discard` is given each batch that is done with, for `create` to use again. */
  constructor(
    create: () => Batch,
    merge: (total: Batch, part: Batch) => void,
    capacity = MOST_BATCHES,
    discard?: (batch: Batch) => void,
  ) {
    this.#discard = discard;
    this.#capacity = 2 * Math.max(4, Math.floor(Math.min(MOST_BATCHES, capacity) / 2));
    this.#create = create;
    this.#merge = merge;
  }

  /** In order of time. */
  get batches(): Batch[] {
    return this.#entries.map(({ batch }) => batch);
  }

  /** The batch to which the record's next part, of this positive weight, must be added. */
  next(weight: number): Batch {
    this.#slotWeight ||= weight;
    const middle = this.#weight + weight / 2;
    this.#weight += weight;
    while (middle >= this.#capacity * this.#slotWeight) this.#halve();
    const slot = Math.floor(middle / this.#slotWeight);
    const last = this.#entries.at(-1);
    if (last?.slot === slot) return last.batch;
    const batch = this.#create();
    this.#entries.push({ slot, batch });
    return batch;
  }

  clear(): void {
    for (const { batch } of this.#entries) this.#discard?.(batch);
    this.#entries = [];
    this.#weight = 0;
    this.#slotWeight = 0;
  }

  #halve(): void {
    const entries = this.#entries;
    this.#entries = [];
    this.#slotWeight *= 2;
    for (const { slot, batch } of entries) {
      const last = this.#entries.at(-1);
      if (last?.slot === slot >> 1) {
        this.#merge(last.batch, batch);
        this.#discard?.(batch);
      } else this.#entries.push({ slot: slot >> 1, batch });
    }
  }
}
