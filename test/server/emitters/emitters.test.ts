import { appendFileSync, mkdirSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { emitterDetailSchema, emitterPageSchema, emitterSchema } from '../../../core/model/emitter.ts';
import { Scene, SceneGenerator } from '../../../drivers/demo/scene.ts';
import { EmitterStore } from '../../../server/emitters/emitter-store.ts';
import { runCli, serve } from '../../support/daemon.ts';
import { described, every, newRegister, play } from '../../support/emitters.ts';
import { fakeEvent, FakeReceiver } from '../../support/fake-receiver.ts';
import { bearer, startServer, TOKENS } from '../../support/http-server.ts';
import { scratchFolder } from '../../support/scratch.ts';

const TUNING = { centerHz: 100e6, sampleRateHz: 100e3 };
const INPUT = ['--format', 'cs16', '--rate', '100k', '--freq', '100M'];
const keying = { kind: 'periodic', periodSeconds: 0.7, onSeconds: 0.2, offsetSeconds: 0.3 };
const SENSOR = { name: 'sensor', modulation: 'fsk', centerHz: 100.025e6, bandwidthHz: 10e3, powerDb: -30, keying };
const BEACON = { name: 'beacon', modulation: 'carrier', centerHz: 99.98e6, powerDb: -35 };
const samplesOf = (emitters, seconds) =>
  new SceneGenerator(new Scene({ emitters }), TUNING, 'cs16').read(seconds * TUNING.sampleRateHz);

/** Five sensors that are known, and then one that is new. */
function hearSome(receiver) {
  const sent = [0, 1, 2, 3, 4, 5].flatMap((k) =>
    every(7 + k, { at: k < 5 ? k : 70, until: 100, hz: 433e6 + 1e5 * k, seconds: 0.1 }),
  );
  play(receiver.emitters, sent, { to: 100 });
  return described(receiver.emitters);
}

test('the list has the new ones first, in pages, and fits its schema', async () => {
  const { call, receiver } = await startServer({ listens: false });
  const ids = hearSome(receiver).map(({ id }) => id);
  const get = async (query) => emitterPageSchema.parse((await call(`GET /api/v1/emitters?${query}`)).json());
  const first = await get('limit=4');
  const second = await get(`limit=4&cursor=${first.next}`);
  expect([...first.emitters, ...second.emitters].map(({ id }) => id)).toEqual([ids[5], ...ids.slice(0, 5)]);
  expect(second).toMatchObject({
    next: null,
    counts: { new: 1, known: 5, ignored: 0 },
    learning: [{ secondsLeft: 0 }],
  });
  expect((await get('receiver=main&status=known&lowHz=433.25M')).emitters.map(({ id }) => id)).toEqual(ids.slice(3, 5));
  for (const [query, status] of [
    ['receiver=roof', 404],
    ['status=old', 400],
    ['cursor=x', 400],
    ['limit=1001', 400],
  ]) {
    expect((await call(`GET /api/v1/emitters?${query}`)).statusCode, query).toBe(status);
  }
});

test("a change needs control, is checked, and leaves an emitter its channel's name when its own is removed", async () => {
  const { call, receiver } = await startServer({ listens: false, access: TOKENS });
  receiver.settings.channels = [{ name: 'Yard', lowHz: 433.49e6, highHz: 433.51e6 }];
  const { id } = hearSome(receiver)[5];
  const patch = (payload, token = TOKENS.token, which = id) =>
    call(`PATCH /api/v1/emitters/${which}`, { payload, headers: bearer(token) });
  expect((await patch({ status: 'known' }, TOKENS.readToken)).statusCode).toBe(403);
  expect((await patch({}, TOKENS.token, 'nobody')).json().code).toBe('unknown-emitter');
  for (const bad of [{ status: 'gone' }, { name: 'x'.repeat(101) }, { centerHz: 1 }])
    expect((await patch(bad)).statusCode).toBe(400);
  const named = emitterDetailSchema.parse((await patch({ name: ' Gate ', note: 'North' })).json());
  expect(named).toMatchObject({ name: 'Gate', note: 'North', status: 'new' });
  expect((await patch({ name: '', status: 'ignored' })).json()).toMatchObject({
    name: 'Yard',
    note: 'North',
    status: 'ignored',
  });
});

test.for([true, false])('events are found by emitter, under the ids of its parts too (stored: %s)', async (stores) => {
  const { call, receiver } = await startServer({ listens: false, stores });
  const given = play(
    receiver.emitters,
    every(0.1, { until: 2, seconds: 0.05 }, (k) => ({ hz: 433e6 + 5e4 * k })),
    { to: 5 },
  );
  [...given, 'other', null].forEach((emitter, k) =>
    receiver.emit('event', fakeEvent({ id: `event-${k}`, emitter }), true),
  );
  const [{ id }] = described(receiver.emitters);
  expect(new Set(given).size).toBeGreaterThan(1);
  const { events } = (await call(`GET /api/v1/events?emitter=${id}`)).json();
  expect(events.map(({ emitter }) => emitter)).toEqual(given.map(() => id));
});

function openStore(folder) {
  const logged = [];
  const note = (fields, message) => logged.push(message);
  const store = new EmitterStore(folder, 'main', false, { info: note, warn: note, error: note });
  onTestFinished(() => store.close());
  return { store, logged, path: () => join(folder, 'emitters', readdirSync(join(folder, 'emitters')).sort()[0]) };
}

test('a torn last line costs nothing, and a damaged one costs its own emitter, in a file that is kept', async () => {
  const [folder, receiver] = [scratchFolder(), new FakeReceiver()];
  const { store, path } = openStore(folder);
  const before = hearSome(receiver);
  store.follow(receiver);
  await store.close();
  appendFileSync(path(), '123 {"emitter":{"id":');
  const torn = openStore(folder);
  const restored = described(newRegister({ stored: await torn.store.read() }));
  expect(restored).toEqual(
    before.map((emitter) => ({ ...emitter, evidence: expect.any(Array), usualSeconds: expect.closeTo(0.1) })),
  );
  expect(torn.logged).toEqual([]);

  writeFileSync(path(), readFileSync(path(), 'utf8').replace('"known"', '"knowm"'));
  const damaged = openStore(folder);
  expect((await damaged.store.read()).records).toHaveLength(5);
  expect([damaged.logged.length, readdirSync(join(folder, 'emitters')).length]).toEqual([1, 2]);
});

test('what could not be saved is saved once the disk is back, and the file does not grow for ever', async () => {
  const [folder, receiver] = [scratchFolder(), new FakeReceiver()];
  const { store, logged, path } = openStore(folder);
  writeFileSync(join(folder, 'emitters'), '');
  hearSome(receiver);
  store.follow(receiver);
  await store.save();
  await store.save();
  rmSync(join(folder, 'emitters'));
  mkdirSync(join(folder, 'emitters'));
  for (let k = 0; k < 100; k++) {
    for (const entry of receiver.emitters.listed()) receiver.emitters.amend(entry, { note: String(k).padEnd(2000) });
    await store.save();
  }
  expect(logged).toEqual([expect.stringContaining('cannot save'), expect.stringContaining('again')]);
  expect(statSync(path()).size).toBeLessThan(1.1e6);
  expect((await openStore(folder).store.read()).records.map(({ note }) => note.trim())).toEqual(Array(6).fill('99'));
});

test('names and learning outlast a kill and a change of gain', { timeout: 120_000 }, async () => {
  const args = ['-', ...INPUT, '--learn', '3s', '--data-dir', scratchFolder()];
  async function run(emitters) {
    const daemon = await serve(args);
    onTestFinished(() => daemon.stop('SIGKILL'));
    daemon.child.stdin.write(samplesOf(emitters, 5));
    return { ...daemon, list: async () => (await fetch(`${daemon.url}/api/v1/emitters`)).json() };
  }
  const first = await run([SENSOR]);
  await expect
    .poll(first.list, { timeout: 60_000 })
    .toMatchObject({ emitters: [{ status: 'known' }], learning: [{ secondsLeft: 0 }] });
  const [{ id }] = (await first.list()).emitters;
  await fetch(`${first.url}/api/v1/emitters/${id}`, {
    method: 'PATCH',
    headers: { 'content-type': 'application/json' },
    body: '{"name":"Pump"}',
  });
  await first.stop('SIGKILL');

  const second = await run([{ ...SENSOR, powerDb: -18 }, BEACON]);
  await expect.poll(second.list, { timeout: 60_000 }).toMatchObject({
    emitters: [
      { status: 'new', modulation: 'carrier', centerHz: expect.closeTo(BEACON.centerHz, -2) },
      { id, name: 'Pump', status: 'known', peakDb: expect.closeTo(-18, 0) },
    ],
  });
});

test(
  'analyze gives the same emitters from a file and a pipe, and each event its emitter',
  { timeout: 120_000 },
  async () => {
    const [path, input] = [join(scratchFolder(), 'band.cs16'), samplesOf([SENSOR, BEACON], 4)];
    writeFileSync(path, input);
    const lines = async (args, options) =>
      (await runCli(['analyze', ...args, ...INPUT], options)).stdout
        .trim()
        .split('\n')
        .map((line) => JSON.parse(line));
    const emitters = await lines([path, '--emitters', '--workers', '2']);
    expect(emitters.map((emitter) => emitterSchema.strict().parse(emitter))).toMatchObject([
      { pattern: 'continuous', modulation: 'carrier', firstSeen: null },
      { pattern: 'periodic', modulation: 'fsk', periodSeconds: { value: expect.closeTo(0.7, 2) } },
    ]);
    expect(await lines(['-', '--emitters', '--workers', '1'], { input })).toEqual(emitters);
    const events = await lines([path, '--events']);
    expect(emitters.map(({ id }) => events.filter(({ emitter }) => emitter === id).length)).toEqual(
      emitters.map(({ events }) => events),
    );
  },
);
