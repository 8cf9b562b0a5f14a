import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';

let collect: (() => void) | undefined;

/**
 * Call it when a plan has ended. Its arrays lie outside V8's heap, so a thread would otherwise keep those of a dozen
 * dead plans, and the allocator would never give that memory back.
 */
export function collectGarbage(): void {
  if (!collect) setFlagsFromString('--expose-gc');
  (collect ??= runInNewContext('globalThis.gc ?? (() => {})') as () => void)();
}
