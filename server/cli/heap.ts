import { setFlagsFromString } from 'node:v8';

/**
 * V8 sizes its heap for throughput on a large machine. Our garbage is small and steady, so the young generation
 * stays as it is (a thread's starts at 4 MB, or at its limit), and the old one is collected when it has grown by 30%.
 * Nothing is born old, which V8 would decide from the first seconds, when slices are held back.
 * A V8 that ignores these only uses more memory.
 */
const FLAGS = [
  '--semi-space-growth-factor=1',
  '--min-semi-space-size=4',
  '--heap-growing-percent=30',
  '--no-allocation-site-pretenuring',
];
const TRIM_MS = 10_000;

export function keepHeapSmall(): void {
  const apply = (): void => FLAGS.forEach((flag) => setFlagsFromString(flag));
  apply();
  // V8 puts the first flag back whenever a thread starts.
  process.on('worker', (worker) => worker.once('online', apply));
}

/**
 * glibc keeps all that a thread has ever needed at once, in up to eight pools for each core, so a daemon would grow for
 * hours. This hands back what is free. Other C libraries do that unasked, and without koffi it is left undone.
 */
export async function keepReturningMemory(): Promise<void> {
  try {
    const { default: koffi } = await import('koffi');
    const trim = koffi.load('libc.so.6').func('int malloc_trim(size_t keptBytes)') as (keptBytes: number) => number;
    setInterval(trim, TRIM_MS, 0).unref();
  } catch {
    // Only memory is at stake.
  }
}
