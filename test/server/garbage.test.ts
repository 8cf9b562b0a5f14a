import { setImmediate } from 'node:timers/promises';
import { expect, onTestFinished, test, vi } from 'vitest';
import { collectGarbageSoon } from '../../server/garbage.ts';

test('an array that was let go of is collected within a second, each time that it is asked for', async () => {
  vi.useFakeTimers({ toFake: ['setTimeout'] });
  onTestFinished(() => vi.useRealTimers());
  for (let round = 0; round < 2; round++) {
    const dropped = new WeakRef(new Float32Array(4));
    collectGarbageSoon();
    // A WeakRef holds its target until the turn of the event loop ends.
    await setImmediate();
    vi.advanceTimersByTime(1000);
    expect(dropped.deref()).toBeUndefined();
  }
});
