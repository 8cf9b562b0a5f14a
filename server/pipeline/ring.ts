/** `to.set(from)` by memcpy. Into or out of shared memory, `set` moves a byte at a time unless both ends are aligned. */
export function copyBytes(from: Uint8Array, to: Uint8Array): void {
  if (from.length > 0) Buffer.from(to.buffer, to.byteOffset, from.length).fill(from);
}

/**
 * Raw bytes in shared memory. A position counts all bytes ever written, so it never wraps.
 *
 * One thread writes, and tells the others by message what to read. It never overwrites what it has handed out until they
 * have answered, so no reader can see a torn block and none needs a lock.
 */
export class Ring {
  readonly buffer: SharedArrayBuffer;
  /** So many before the oldest that a thread has yet to answer for stay as they are, for it to look back at. */
  readonly keptBytes: number;
  readonly #bytes: Uint8Array;
  #head: number;

  constructor(buffer: SharedArrayBuffer, head = 0, keptBytes = 0) {
    this.keptBytes = keptBytes;
    this.#head = head;
    this.buffer = buffer;
    this.#bytes = new Uint8Array(buffer);
  }

  get capacityBytes(): number {
    return this.#bytes.length;
  }

  /** The most that can wait for analysis. */
  get roomBytes(): number {
    return this.capacityBytes - this.keptBytes;
  }

  /** Where the next byte goes. */
  get head(): number {
    return this.#head;
  }

  append(bytes: Uint8Array): void {
    const [first, second] = this.spanAt(this.#head, bytes.length);
    copyBytes(bytes.subarray(0, first.length), first);
    copyBytes(bytes.subarray(first.length), second);
    this.#head += bytes.length;
  }

  /** Views of the bytes from `position` on: two, because they may wrap. */
  spanAt(position: number, byteCount: number): [Uint8Array, Uint8Array] {
    const start = position % this.capacityBytes;
    const beforeWrap = Math.min(byteCount, this.capacityBytes - start);
    return [this.#bytes.subarray(start, start + beforeWrap), this.#bytes.subarray(0, byteCount - beforeWrap)];
  }
}
