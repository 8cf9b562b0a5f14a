import { afterAll, expect, test, vi } from 'vitest';

afterAll(() => vi.useRealTimers().unstubAllGlobals());

test('a link that is followed just as the address is due to be replaced still leads to its view', async () => {
  const [window, location] = [new EventTarget(), { hash: '#live' }];
  vi.useFakeTimers()
    .stubGlobal('location', location)
    .stubGlobal('history', { replaceState: (_state, _title, hash) => (location.hash = hash) })
    .stubGlobal('addEventListener', window.addEventListener.bind(window));
  const { textParameter, view } = await import('../../dashboard/state/route.ts');
  const receiver = textParameter('receiver');
  receiver.value = 'shed';
  vi.runAllTimers();
  expect(location.hash).toBe('#live?receiver=shed');

  // A browser changes the address at once, and tells of it in a later task.
  receiver.value = 'roof';
  location.hash = '#occupancy?receiver=roof';
  vi.runAllTimers();
  window.dispatchEvent(new Event('hashchange'));
  expect([view.value, receiver.value, location.hash]).toEqual(['occupancy', 'roof', '#occupancy?receiver=roof']);
});
