/** The kernels in `assembly/`, compiled to WebAssembly by the build and embedded so that core reads no file. */
export const KERNEL_BINARIES: Record<'simd' | 'relaxed-simd', Uint8Array<ArrayBuffer>>;
