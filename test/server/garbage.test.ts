import { expect, test } from 'vitest';
import { collectGarbageSoon } from '../../server/garbage.ts';

test('an array that was let go of is collected, each time that it is asked for', async () => {
  for (let round = 0; round < 2; round++) {
    const dropped = new WeakRef(new Float32Array(1000));
    collectGarbageSoon();
    await expect.poll(() => dropped.deref() === undefined, { timeout: 10_000, interval: 500 }).toBe(true);
  }
});
