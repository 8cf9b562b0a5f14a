/** Floats in memory that is reused. Fresh arrays for every block would keep the garbage collector busy. */
export class FloatQueue {
  #store = new Float32Array(64);
  #length = 0;

  get length(): number {
    return this.#length;
  }

  /** Lent until the next change. */
  get values(): Float32Array {
    return this.#store.subarray(0, this.#length);
  }

  append(values: Float32Array): void {
    this.extend(values.length).set(values);
  }

  /** Makes room at the end, and lends it to be filled. */
  extend(count: number): Float32Array {
    const start = this.#length;
    this.#length += count;
    if (this.#length > this.#store.length) {
      const old = this.#store;
      this.#store = new Float32Array(2 * this.#length);
      this.#store.set(old);
    }
    return this.#store.subarray(start, this.#length);
  }

  /** Takes the oldest away: by default, all. */
  drop(count = this.#length): void {
    this.#store.copyWithin(0, count, this.#length);
    this.#length = Math.max(0, this.#length - count);
  }
}
