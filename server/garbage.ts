import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';

/** A collection costs a few milliseconds, and some compiled code, so changes that come quickly share one. */
const DELAY_MS = 1000;

let collect: (() => void) | undefined;
let isDue = false;

/**
 * Call it when this thread has let go of a plan's arrays. They lie outside V8's heap, and left alone, V8 lets 64 MB of
 * such garbage gather in every thread.
 */
export function collectGarbageSoon(): void {
  if (isDue) return;
  isDue = true;
  setTimeout(() => {
    isDue = false;
    if (!collect) setFlagsFromString('--expose-gc');
    (collect ??= runInNewContext('globalThis.gc') as (() => void) | undefined)?.();
  }, DELAY_MS).unref();
}
