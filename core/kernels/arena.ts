import type { Allocator, ArrayType } from './workspace.ts';

/**
 * Lays arrays in memory that is reused, and on the heap once that is full. Fresh arrays would set off a full garbage
 * collection every second or so, and each of those throws compiled code away.
 */
export class Arena implements Allocator {
  /** Set it back to free all that was laid since. */
  usedBytes = 0;
  readonly #buffer: ArrayBufferLike;

  constructor(buffer: ArrayBufferLike) {
    this.#buffer = buffer;
  }

  allocate<T>(Type: ArrayType<T>, length: number): T {
    const start = this.usedBytes;
    const end = start + 8 * Math.ceil((length * Type.BYTES_PER_ELEMENT) / 8);
    if (end > this.#buffer.byteLength) return new Type(length);
    this.usedBytes = end;
    // The constructors take shared memory too, but their overloads cannot be named together.
    return new Type(this.#buffer as ArrayBuffer, start, length);
  }
}

const SCRATCH_BYTES = 4 * 2 ** 20;
let scratch: Arena | undefined;
let depth = 0;

/** The arrays that `work` gets from `scratchDoubles` must not outlive it. */
export function withScratch<Result>(work: () => Result): Result {
  const arena = (scratch ??= new Arena(new ArrayBuffer(SCRATCH_BYTES)));
  const { usedBytes } = arena;
  depth++;
  try {
    return work();
  } finally {
    depth--;
    arena.usedBytes = usedBytes;
  }
}

/** Zeros, or a copy. Outside `withScratch` it is an ordinary array. */
export function scratchDoubles(content: number | Float64Array): Float64Array {
  const length = typeof content === 'number' ? content : content.length;
  const doubles = scratch && depth > 0 ? scratch.allocate(Float64Array, length) : new Float64Array(length);
  if (typeof content === 'number') return doubles.fill(0);
  doubles.set(content);
  return doubles;
}
