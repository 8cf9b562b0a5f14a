import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Random } from '../../../core/random.ts';
import { filterEvents, positionOf } from '../../../server/history/event-filter.ts';
import { fakeEvent } from '../../support/fake-receiver.ts';
import { simulate } from './simulate.ts';
import { DAY, EPOCH, HOUR, SECOND } from './windows.ts';

const at = (timeMs) => new Date(timeMs).toISOString();

test('an event comes back as it went in, and a later report of it replaces the earlier', () => {
  const { store } = simulate();
  const event = fakeEvent({ lowHz: 5.8e9, highHz: 5.9e9, tags: ['over-mask', 'broadband'] });
  store.addEvent({ ...event, open: true, durationSeconds: 0.1 });
  expect(store.events({ limit: 5 })).toMatchObject([{ open: true }]);
  store.addEvent(event);
  expect(store.events({ limit: 5 })).toEqual([event]);
});

test('artefacts are stored, and can be left out', () => {
  const { store } = simulate();
  for (const tag of ['likely-image', 'by-product', 'truncated']) store.addEvent(fakeEvent({ id: tag, tags: [tag] }));
  expect(store.events({ limit: 5 })).toHaveLength(3);
  expect(store.events({ limit: 5, artefacts: 'hide' })).toMatchObject([{ id: 'truncated' }]);
});

test('a range finds the events that were on the air in it, however long before they began', () => {
  const { store } = simulate();
  const add = (id, startMs, durationSeconds) => store.addEvent(fakeEvent({ id, start: at(startMs), durationSeconds }));
  add('carrier', EPOCH - 30 * DAY, 31 * 86_400);
  add('ended', EPOCH - 30 * DAY, 86_400);
  add('straddling', EPOCH - 59 * SECOND, 60);
  add('just before', EPOCH - 2 * SECOND, 1);
  add('inside', EPOCH, 0.001);
  add('after', EPOCH + HOUR, 1);
  const found = store.events({ fromMs: EPOCH, toMs: EPOCH + HOUR, limit: 10 });
  expect(found.map((event) => event.id)).toEqual(['inside', 'straddling', 'carrier']);
});

test('the table and the memory agree on every filter and every page', () => {
  const { store } = simulate();
  const random = new Random(5);
  const pick = (...choices) => choices[Math.floor(choices.length * random.uniform())];
  const events = Array.from({ length: 200 }, (_, k) => {
    const lowHz = pick(100, 200, 300);
    const when = {
      start: at(EPOCH + 10 * SECOND * Math.floor(50 * random.uniform())),
      durationSeconds: pick(1, 60, 200),
    };
    const what = {
      receiver: pick('a', 'b'),
      snrDb: pick(5, 15),
      tags: pick([], ['x'], ['xy', 'z'], ['x', 'by-product']),
    };
    return fakeEvent({ id: `e${k}`, lowHz, highHz: lowHz + 50, ...when, ...what });
  });
  for (const event of events) store.addEvent(event);
  const time = fc.integer({ min: 0, max: 60 }).map((k) => EPOCH + 10 * SECOND * k);
  const filters = fc.record(
    {
      fromMs: time,
      toMs: time,
      receiver: fc.constantFrom('a', "a' --"),
      lowHz: fc.constantFrom(150, 260),
      highHz: fc.constantFrom(200, 400),
      minSnrDb: fc.constant(15),
      tag: fc.constantFrom('x', 'z', '%'),
      artefacts: fc.constantFrom('show', 'hide'),
      after: fc.constantFrom(...events.map(positionOf)),
      limit: fc.integer({ min: 1, max: 60 }),
    },
    { requiredKeys: ['limit'] },
  );
  fc.assert(
    fc.property(filters, (filter) => {
      const ids = (found) => found.map((event) => event.id);
      expect(ids(store.events(filter))).toEqual(ids(filterEvents(events, filter)));
    }),
    { numRuns: 500 },
  );
});
