import {
  appendFileSync,
  closeSync,
  cpSync,
  mkdirSync,
  openSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  writeFileSync,
  writeSync,
} from 'node:fs';
import { join } from 'node:path';
import { Worker } from 'node:worker_threads';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { DEFAULT_HISTORY } from '../../../core/model/history.ts';
import { lockDataFolder } from '../../../server/history/data-folder.ts';
import { openHistory } from '../../../server/history/history.ts';
import { Connection } from '../../../server/history/storage/sqlite.ts';
import { fakeEvent, FakeReceiver } from '../../support/fake-receiver.ts';
import { scratchFolder } from '../../support/scratch.ts';
import { measuredSeconds, simulate } from './simulate.ts';
import { Simulation } from './simulation.ts';
import { EPOCH, fakeWindow, HOUR, MINUTE, SECOND } from './windows.ts';

async function follow(settings, dataDir = scratchFolder()) {
  const logged = [];
  const note = (_, message) => logged.push(message);
  const log = { debug: note, info: note, warn: note, error: note };
  const history = await openHistory({ dataDir, settings: { ...DEFAULT_HISTORY, minFreeBytes: 0, ...settings }, log });
  onTestFinished(() => history.close());
  const receiver = new FakeReceiver();
  history.follow(receiver);
  const ids = async () => (await history.events({ limit: 10 })).events.map((event) => event.id);
  return { history, receiver, logged, dataDir, ids };
}

const setAsideIn = (folder) => readdirSync(folder).filter((name) => name.includes('.damaged-'));

describe('a damaged database', () => {
  test('is set aside whole, each time under a new name, and storage goes on', async () => {
    const folder = scratchFolder();
    for (const garbage of ['not a database, '.repeat(99), 'nor is this one'.repeat(99)]) {
      writeFileSync(join(folder, 'history.sqlite'), garbage);
      const { history, receiver, logged, ids } = await follow({}, folder);
      expect(history.status()).toMatchObject({
        state: 'storing',
        warning: expect.stringMatching(/kept as .*damaged-/),
      });
      expect(logged).toEqual([history.status().warning]);
      receiver.emit('event', fakeEvent(), true);
      expect(await ids()).toEqual(['event-1']);
      await history.close();
      expect(setAsideIn(folder).map((name) => readFileSync(join(folder, name), 'utf8'))).toContain(garbage);
    }
    expect(setAsideIn(folder)).toHaveLength(2);
  });

  test('is set aside also when only a query meets the damage', () => {
    const history = simulate();
    for (let k = 0; k < 500; k++)
      history.store.addEvent(fakeEvent({ id: `event-${k}`, start: new Date(EPOCH + k).toISOString() }));
    history.store.close();
    const path = join(history.folder, 'history.sqlite');
    const db = new Connection(path);
    const page = db.prepare("SELECT max(pageno) FROM dbstat WHERE name = 'events' AND pagetype = 'leaf'").pluck().get();
    db.close();
    const file = openSync(path, 'r+');
    writeSync(file, Buffer.alloc(4096, 0xff), 0, 4096, 4096 * (page - 1));
    closeSync(file);
    const { size } = statSync(path);

    history.open();
    expect(setAsideIn(history.folder)).toEqual([]);
    expect(() => history.store.events({ limit: 1000 })).toThrow(/damaged.*kept as/);
    expect(setAsideIn(history.folder).map((name) => statSync(join(history.folder, name)).size)).toEqual([size]);
    history.run(EPOCH, EPOCH + MINUTE, 10);
    expect(measuredSeconds(history.points())).toBe(60);
  });

  test('shows a damaged row as a gap, never as wrong figures', () => {
    const history = simulate();
    history.run(EPOCH, EPOCH + 30 * SECOND, 10);
    history.store.close();
    const db = new Connection(join(history.folder, 'history.sqlite'));
    db.exec(`UPDATE summaries SET figures = zeroblob(length(figures)) WHERE step_ms = 10000 AND start_ms = ${EPOCH}`);
    db.close();
    history.open();
    expect(measuredSeconds(history.points({ stepMs: 10 * SECOND }))).toBe(20);
    expect(history.store.status().warning).toMatch(/rows .* are damaged/);
  });
});

describe('a database that is gone', () => {
  const MISHAPS = { missing: (path) => rmSync(path), emptied: (path) => writeFileSync(path, '') };
  const cases = Object.keys(MISHAPS).flatMap((mishap) => [
    [mishap, 'between runs'],
    [mishap, 'while in use'],
  ]);

  test.for(cases)('%s %s is told of once, and storage goes on', ([mishap, when]) => {
    const history = simulate();
    history.run(EPOCH, EPOCH + MINUTE, 10);
    history.restart();
    expect(history.store.status().warning).toBeNull();
    if (when === 'between runs') history.store.close();
    MISHAPS[mishap](join(history.folder, 'history.sqlite'));
    if (when === 'between runs') history.open();
    history.store.addEvent(fakeEvent());
    history.store.flush();
    expect(history.store.status()).toMatchObject({
      state: 'storing',
      warning: expect.stringContaining(`was ${mishap}`),
    });
    history.run(EPOCH + MINUTE, EPOCH + 3 * MINUTE, 10);
    history.restart();
    expect([measuredSeconds(history.points()), history.store.events({ limit: 9 }).length]).toEqual([120, 1]);
    expect(history.store.status().warning).toBeNull();
  });
});

test('events that a query has seen outlast a crash in their latest form, also one just after a commit', () => {
  const history = simulate();
  const journal = join(history.folder, 'history.sqlite.events');
  const report = (id, open, durationSeconds) => history.store.addEvent(fakeEvent({ id, open, durationSeconds }));
  for (const id of ['ended', 'grown']) report(id, true, 1);
  history.store.events({ limit: 9 });
  const beforeCommit = readFileSync(journal, 'utf8');
  report('ended', false, 2);
  report('grown', true, 3);
  history.store.flush();
  report('uncommitted', true, 4);
  history.store.events({ limit: 9 });

  const crashed = scratchFolder();
  cpSync(history.folder, crashed, { recursive: true });
  const torn = beforeCommit.replace('"ended"', '"other"').slice(0, -9);
  appendFileSync(join(crashed, 'history.sqlite.events'), beforeCommit + torn);
  const { store } = new Simulation(crashed);
  expect(
    store.events({ limit: 9 }).map(({ id, open, durationSeconds, tags }) => [id, open, durationSeconds, tags]),
  ).toEqual([
    ['uncommitted', false, 4, ['interrupted']],
    ['grown', false, 3, ['interrupted']],
    ['ended', false, 2, []],
  ]);
  store.close();
  expect(readdirSync(crashed)).not.toContain('history.sqlite.events');
});

describe('without a disk', () => {
  test('history that is off writes nothing, says so, and serves recent events', async () => {
    const { history, receiver, dataDir, ids } = await follow({ enabled: false });
    receiver.measure(fakeWindow());
    for (let k = 0; k < 6000; k++)
      receiver.emit('event', fakeEvent({ id: `${k}`, start: new Date(EPOCH + k).toISOString() }), true);
    expect((await ids())[0]).toBe('5999');
    expect((await history.events({ toMs: EPOCH + 1001, limit: 10 })).events).toMatchObject([{ id: '1000' }]);
    expect(history.status()).toMatchObject({ state: 'off', reason: expect.stringContaining('history.enabled') });
    expect(readdirSync(dataDir)).toEqual([]);
  });

  test('a disk short of space pauses storage, is logged once, and events are served from disk and memory', async () => {
    const before = await follow({});
    before.receiver.emit('event', fakeEvent({ id: 'earlier' }), true);
    await before.history.close();

    const { history, receiver, logged, ids } = await follow({ minFreeBytes: 1e18, flushSeconds: 0.1 }, before.dataDir);
    receiver.measure(fakeWindow());
    receiver.emit('event', fakeEvent({ id: 'later' }), true);
    expect(await ids()).toEqual(['later', 'earlier']);
    expect(history.status()).toMatchObject({ state: 'disk-full', droppedWindows: 1 });
    expect(logged).toEqual([expect.stringMatching(/paused.*minFreeBytes.*Monitoring goes on/)]);
  });

  test('storage resumes once there is room, with the events that waited', () => {
    const history = simulate();
    history.flushEverySeconds = 60;
    history.run(EPOCH, EPOCH + MINUTE, 10);
    history.settings.minFreeBytes = 1e18;
    history.store.flush();
    history.run(EPOCH + MINUTE, EPOCH + 2 * MINUTE, 10);
    history.store.addEvent(fakeEvent());
    expect(history.store.events({ limit: 1 })).toEqual([]);
    history.settings.minFreeBytes = 0;
    history.store.flush();
    history.run(EPOCH + 2 * MINUTE, EPOCH + 3 * MINUTE, 10);
    expect(history.store.status()).toMatchObject({ state: 'storing', reason: null, droppedWindows: 6 });
    expect(history.points({ stepMs: MINUTE }).map((point) => point.start.slice(14, 16))).toEqual(['00', '02']);
    expect(history.store.events({ limit: 1 })).toHaveLength(1);
  });

  test('a database that cannot be opened is tried again', async () => {
    const dataDir = scratchFolder();
    mkdirSync(join(dataDir, 'history.sqlite'));
    const { history, receiver, ids } = await follow({ flushSeconds: 0.1 }, dataDir);
    receiver.emit('event', fakeEvent(), true);
    expect(history.status()).toMatchObject({ state: 'failed', reason: expect.stringMatching(/cannot be written/) });
    expect(await ids()).toEqual(['event-1']);
    rmSync(join(dataDir, 'history.sqlite'), { recursive: true });
    await expect.poll(() => history.status().state).toBe('storing');
    expect(await ids()).toEqual(['event-1']);
  });
});

describe('the thread', () => {
  test('is replaced if it dies, and no event is lost with it', async () => {
    const posted = vi.spyOn(Worker.prototype, 'postMessage');
    onTestFinished(() => posted.mockRestore());
    vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
    onTestFinished(() => vi.useRealTimers());
    const { history, receiver, ids } = await follow({ flushSeconds: 600 });
    receiver.emit('event', fakeEvent({ id: 'before' }), true);
    // This hands the event to the thread, and commits nothing.
    await history.knows('other');
    await posted.mock.contexts[0].terminate();
    receiver.emit('event', fakeEvent({ id: 'meanwhile' }), true);
    expect(history.status()).toMatchObject({ state: 'failed', reason: expect.stringMatching(/thread has ended/) });
    expect(await ids()).toEqual(['meanwhile', 'before']);
    vi.advanceTimersByTime(600_000);
    vi.useRealTimers();
    await expect.poll(() => history.status()).toMatchObject({ state: 'storing', writeErrors: 1, droppedEvents: 0 });
    expect(await ids()).toEqual(['meanwhile', 'before']);
  });

  test('has a bounded queue, and counts what does not fit', async () => {
    const { history, receiver } = await follow({});
    const window = fakeWindow({ spectrumDb: new Array(100_000).fill(-90) });
    for (let k = 0; k < 20; k++) receiver.measure(window);
    expect(history.status().droppedWindows).toBe(6);
  });
});

test('writes reach the disk only with a flush, yet queries see them at once', () => {
  const history = simulate();
  const { bytes } = history.store.status();
  history.run(EPOCH, EPOCH + 30 * SECOND, 1, () => ({ spectrumDb: new Array(1024).fill(-90) }));
  expect(measuredSeconds(history.points({ stepMs: HOUR }))).toBe(30);
  history.store.addEvent(fakeEvent());
  expect(history.store.events({ limit: 1 })).toHaveLength(1);
  expect(history.store.status().bytes).toBe(bytes);
  history.store.flush();
  expect(history.store.status().bytes).toBeGreaterThan(bytes);
});

test('a folder can be locked once at a time, and one that cannot be made is named', () => {
  const folder = join(scratchFolder(), 'new', 'folder');
  const lock = lockDataFolder(folder);
  expect(() => lockDataFolder(folder)).toThrow(/Another sdrmon is using/);
  lock.release();
  lockDataFolder(folder).release();
  expect(() => lockDataFolder(join(folder, 'lock', 'inside'))).toThrow(/inside cannot be used.*--data-dir/);
});
