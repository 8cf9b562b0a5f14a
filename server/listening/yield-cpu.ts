import { getPriority, setPriority } from 'node:os';

/** The analysis then gets three times this thread's share of a busy core. */
const NICENESS = 5;
const LOWEST_PRIORITY = 19;

/** Lowers the calling thread's priority. Only Linux has one for each thread: elsewhere it would lower the whole daemon's. */
export function yieldCpu(): void {
  if (process.platform !== 'linux') return;
  try {
    setPriority(Math.min(LOWEST_PRIORITY, getPriority() + NICENESS));
  } catch {
    // A sandbox may forbid it. Probes are still dropped when the analysis falls behind.
  }
}
