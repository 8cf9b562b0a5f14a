import { KERNEL_BINARY } from '#kernel-binary';

/** The functions of `assembly/`. An array is passed as its `byteOffset` in the workspace. */
export type SimdKernels = Readonly<Record<KernelName, (...args: number[]) => number>>;

type KernelName =
  | 'accumulate'
  | 'addLagProducts'
  | 'addPeriodograms'
  | 'convert'
  | 'countHistogram'
  | 'countOutside'
  | 'decimate'
  | 'discriminate'
  | 'gather'
  | 'heapBase'
  | 'measurePower'
  | 'mix'
  | 'sumBlocks'
  | 'sumComponents';

const PAGE_BYTES = 65_536;
/** Keeps arrays on cache lines, and lets a kernel read or write a last vector past an array's end. */
const SPACING_BYTES = 64;

let compiled: WebAssembly.Module | undefined;

function hasSimd(): boolean {
  return compiled !== undefined || (typeof WebAssembly === 'object' && WebAssembly.validate(KERNEL_BINARY));
}

export interface ArrayType<T> {
  new (length: number): T;
  new (buffer: ArrayBuffer, byteOffset: number, length: number): T;
  readonly BYTES_PER_ELEMENT: number;
}

/** Somewhere to put arrays. They need not come zeroed. */
export interface Allocator {
  allocate<T>(Type: ArrayType<T>, length: number): T;
}

export const HEAP: Allocator = { allocate: (Type, length) => new Type(length) };

/** Memory that JavaScript and the kernels share. It never grows, so its arrays stay valid. Unused pages cost nothing. */
export class Workspace implements Allocator {
  /** Null where WebAssembly SIMD is missing: callers then do the same work in plain JavaScript. */
  readonly simd: SimdKernels | null = null;
  readonly #buffer: ArrayBuffer;
  #usedBytes = 0;

  constructor(byteCount: number, useSimd = hasSimd()) {
    if (!useSimd) {
      this.#buffer = new ArrayBuffer(byteCount);
      return;
    }
    compiled ??= new WebAssembly.Module(KERNEL_BINARY);
    const { exports } = new WebAssembly.Instance(compiled);
    const memory = exports.memory as WebAssembly.Memory;
    memory.grow(Math.ceil(byteCount / PAGE_BYTES) + 1);
    this.simd = exports as SimdKernels;
    this.#buffer = memory.buffer;
    this.#usedBytes = this.simd.heapBase();
  }

  /** A zeroed array that lives as long as the workspace. */
  allocate<T>(Type: ArrayType<T>, length: number): T {
    const byteOffset = (Math.ceil(this.#usedBytes / SPACING_BYTES) + 1) * SPACING_BYTES;
    this.#usedBytes = byteOffset + length * Type.BYTES_PER_ELEMENT;
    return new Type(this.#buffer, byteOffset, length);
  }
}
