import { KERNEL_BINARIES } from '#kernel-binary';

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
  | 'gatherCoefficients'
  | 'heapBase'
  | 'measurePower'
  | 'mix'
  | 'sumBlocks'
  | 'sumComponents';

const PAGE_BYTES = 65_536;
/** Keeps arrays on cache lines, and lets a kernel read or write a last vector past an array's end. */
const SPACING_BYTES = 64;

/** The best that this engine can run: with fused multiply-add from Node 22. Every thread makes the same choice. */
const binary =
  typeof WebAssembly === 'object'
    ? [KERNEL_BINARIES['relaxed-simd'], KERNEL_BINARIES.simd].find((bytes) => WebAssembly.validate(bytes))
    : undefined;
let compiled: WebAssembly.Module | undefined;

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

  constructor(byteCount: number, useSimd = true) {
    if (!useSimd || !binary) {
      this.#buffer = new ArrayBuffer(byteCount);
      return;
    }
    compiled ??= new WebAssembly.Module(binary);
    // To grow a memory detaches its buffer, and from then on V8 checks for that at every use of any typed array.
    const pages = Math.ceil(byteCount / PAGE_BYTES) + 2;
    const memory = new WebAssembly.Memory({ initial: pages, maximum: pages });
    this.simd = new WebAssembly.Instance(compiled, { env: { memory } }).exports as SimdKernels;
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
