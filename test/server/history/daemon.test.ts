import { execFileSync } from 'node:child_process';
import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, onTestFinished, test } from 'vitest';
import { Random } from '../../../core/random.ts';
import { Connection } from '../../../server/history/storage/sqlite.ts';
import { runCli, serve } from '../../support/daemon.ts';
import { requireTool } from '../../support/requirements.ts';
import { scratchFolder } from '../../support/scratch.ts';
import { encodeSamples, noisyTones } from '../../support/signals.ts';

/** Arguments that serve a recording with five bursts a second, light enough for a busy machine. */
function sensor(flushSeconds) {
  const folder = scratchFolder();
  const { i, q } = noisyTones({ count: 100_000 });
  for (let n = 0; n < i.length; n++) {
    if (n % 20_000 < 18_000) continue;
    i[n] += 0.2 * Math.cos(n);
    q[n] += 0.2 * Math.sin(n);
  }
  const [recording, config, dataDir] = ['bursts_100M_100k.cs16', 'config.yaml', 'data'].map((name) =>
    join(folder, name),
  );
  writeFileSync(recording, encodeSamples(i, q, 'cs16'));
  writeFileSync(config, `history: { flushSeconds: ${flushSeconds}, minFreeBytes: 0 }`);
  return { dataDir, args: [recording, '--config', config, '--data-dir', dataDir, '--fft', '128', '--window', '200ms'] };
}

async function start(args) {
  const daemon = await serve(args);
  onTestFinished(() => daemon.stop('SIGKILL'));
  const get = async (route) => (await fetch(`${daemon.url}/api/v1/${route}`)).json();
  return { ...daemon, get, events: async () => (await get('events?limit=1000')).events };
}

test('after kill -9 at random moments the database is whole, and has every event that was returned', async () => {
  const kills = Number(process.env.TEST_KILLS ?? 4);
  const random = new Random(9);
  const [rare, constant] = [sensor(600), sensor(0.1)].map((setup) => ({ ...setup, returned: new Map() }));
  for (let round = 0; round < kills + 2; round++) {
    // With rare flushes only the queries make events safe; with constant ones a kill is likely to fall inside a commit.
    const { args, dataDir, returned } = round % 2 === 0 ? rare : constant;
    const daemon = await start(args);
    const stored = new Map((await daemon.events()).map((event) => [event.id, event]));
    for (const [id, event] of returned) {
      expect(stored.get(id)).toMatchObject(event.open ? { id, open: false } : event);
    }
    expect(await daemon.get('history')).toMatchObject({ state: 'storing', warning: null });
    if (round >= kills) break;

    await expect.poll(async () => (await daemon.events()).length).toBeGreaterThan(stored.size);
    const killed = sleep(100 + 600 * random.uniform()).then(() => daemon.stop('SIGKILL'));
    for (
      let events = await daemon.events().catch(() => null);
      events;
      events = await daemon.events().catch(() => null)
    ) {
      for (const event of events) returned.set(event.id, event);
      await sleep(20);
    }
    await killed;
    const db = new Connection(join(dataDir, 'history.sqlite'));
    expect(db.readPragma('integrity_check')).toBe('ok');
    db.close();
  }
  expect(rare.returned.size + constant.returned.size).toBeGreaterThan(0);
}, 1_800_000);

test('a database that is deleted under the daemon shows in the metrics and the log', async () => {
  const { args, dataDir } = sensor(0.1);
  const daemon = await start(args);
  const damaged = async () =>
    /^sdrmon_storage_damaged\S+ (\d)/m.exec(await (await fetch(`${daemon.url}/metrics`)).text())[1];
  expect(await damaged()).toBe('0');
  rmSync(join(dataDir, 'history.sqlite'));
  await expect.poll(damaged).toBe('1');
  expect((await daemon.stop()).stderr).toContain('The history database was missing');
});

test('a second daemon on the folder is refused, and a disk that takes no more writes stops only storage', async (context) => {
  const prlimit = requireTool(context, 'prlimit');
  const { args } = sensor(0.1);
  const daemon = await start(args);
  const second = await runCli(['serve', ...args, '--port', '0']);
  expect([second.code, second.stderr]).toEqual([2, expect.stringMatching(/Another sdrmon is using .*--data-dir/)]);

  const limitFiles = (bytes) => execFileSync(prlimit, ['--pid', `${daemon.child.pid}`, `--fsize=${bytes}:`]);
  limitFiles(1);
  await expect
    .poll(() => daemon.get('history'))
    .toMatchObject({ state: 'failed', reason: expect.stringMatching(/has room/) });
  const known = new Set((await daemon.events()).map((event) => event.id));
  const newEvents = async () => (await daemon.events()).filter((event) => !known.has(event.id));
  await expect.poll(async () => (await newEvents()).length).toBeGreaterThan(3);
  await expect.poll(async () => (await daemon.get('receivers/main/measurement')).samples).toBeGreaterThan(0);
  const meanwhile = (await newEvents()).map((event) => event.id);

  limitFiles('unlimited');
  await expect.poll(() => daemon.get('history')).toMatchObject({ state: 'storing', warning: null });
  expect((await daemon.events()).map((event) => event.id)).toEqual(expect.arrayContaining(meanwhile));
  const { code, stderr } = await daemon.stop();
  expect([code, stderr.match(/History cannot be written/g).length]).toEqual([0, 1]);
});
