import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect, onTestFinished, test } from 'vitest';
import { runCli, serve } from '../../support/daemon.ts';
import { requireScipy, requireShared, ROOT } from '../../support/requirements.ts';
import { scratchFolder } from '../../support/scratch.ts';
import { rtlPowerLog, START_MS } from './logs.ts';

const env = { TZ: 'UTC' };
const lines = ({ stdout }) => stdout.trim().split('\n').filter(Boolean).map(JSON.parse);
const CHANNELS = ['--channel', 'call=100.995M:101.045M', '--channel', 'quiet=102M:102.05M'];

/** Hops that droop by 10 dB, and a call 15 dB up from the 10th pass to the 19th of 40. */
function callLog(options) {
  const droop = (bin) => 10 ** -(((bin % 64) / 31.5 - 1) ** 4);
  const gainAt = (pass, bin) => droop(bin) * (pass >= 10 && pass < 20 && bin >= 100 && bin < 105 ? 30 : 1);
  return rtlPowerLog({ passes: 40, hops: 8, gainAt, ...options });
}

function saved(text) {
  const path = join(scratchFolder(), 'log.csv');
  writeFileSync(path, text);
  return path;
}

test('a log gives its floor, occupancy and events, the same from a file and gzipped on stdin', async () => {
  const path = saved(callLog());
  const [[window], piped, events] = [
    lines(await runCli(['analyze', path, '--json', ...CHANNELS], { env })),
    lines(await runCli(['analyze', '-', '--json', ...CHANNELS], { env, input: gzipSync(callLog()) })),
    lines(await runCli(['analyze', path, '--events'], { env })),
  ];
  expect(piped).toEqual([window]);
  expect(window).toMatchObject({
    unit: 'dB',
    start: new Date(START_MS).toISOString(),
    durationSeconds: 400,
    samples: 40 * 512,
    sweep: { lowHz: 100e6, sweeps: 40, hops: 8, revisitSeconds: 10 },
    channels: [{ occupancy: { value: 0.25 } }, { occupancy: { value: 0 } }],
  });
  expect(window.bandOccupancy.value).toBeCloseTo((0.25 * 5) / 512, 3);
  // In the middle of a hop, and at its edge.
  expect([window.bins.floorDb[288], window.bins.floorDb[256]]).toEqual([
    expect.closeTo(-40, 0),
    expect.closeTo(-50, -0.3),
  ]);
  expect(events).toMatchObject([
    {
      unit: 'dB',
      offsetSeconds: 100,
      durationSeconds: 100,
      lowHz: expect.closeTo(100.995e6, -4.3),
      highHz: expect.closeTo(101.045e6, -4.3),
    },
  ]);
});

test('what cannot apply to a log is refused, and so is a pipe that is none', async () => {
  const path = saved(callLog({ passes: 2 }));
  const table = saved('frequency (MHz),gain,offset\n100,0,1\n');
  for (const [args, input, message] of [
    [[path, '--freq', '1M'], '', /states its own frequencies/],
    [[path, '--calibration', table], '', /not in dBFS/],
    [['-'], 'SDRFF\x02', /soapy_power's binary format/],
  ]) {
    expect(await runCli(['analyze', ...args], { input })).toMatchObject({
      code: 2,
      stderr: expect.stringMatching(message),
    });
  }
});

test('the mean of every real log is that of NumPy', async (context) => {
  const folder = requireShared(context, 'sweep-logs');
  const files = JSON.parse(readFileSync(join(folder, 'manifest.json'), 'utf8')).map(({ file }) => join(folder, file));
  const texts = files.filter((file) => !file.includes('_bin'));
  const script = join(ROOT, 'test/oracle/sweep_log.py');
  const references = JSON.parse(execFileSync(requireScipy(context), [script, ...texts], { maxBuffer: 1e8 }));
  expect(references).toHaveLength(8);
  for (const [k, { meanDb, hertz, levelsDb }] of references.entries()) {
    const [{ spectrum }, ...more] = lines(await runCli(['analyze', texts[k], '--json']));
    const seen = spectrum.db.filter((levelDb) => levelDb !== null);
    const ourMeanDb = 10 * Math.log10(seen.reduce((sum, levelDb) => sum + 10 ** (levelDb / 10), 0) / seen.length);
    const binOf = (hz) => Math.round((hz - spectrum.startHz) / spectrum.stepHz);
    const shares = (at) => [at - 1, at + 1].some((other) => binOf(hertz[other]) === binOf(hertz[at]));
    const errorsDb = levelsDb.map((db, at) =>
      shares(at) || db === spectrum.db[binOf(hertz[at])] ? 0 : Math.abs(db - spectrum.db[binOf(hertz[at])]),
    );
    expect([more, Math.abs(ourMeanDb - meanDb) < 0.01, errorsDb.filter((db) => !(db < 0.001))], texts[k]).toEqual([
      [],
      true,
      [],
    ]);
  }
});

test('a two-hour log of the FM band has its five strong stations on their channels, and nothing new', async (context) => {
  const log = requireShared(context, 'sweep-logs/j2ghz_sdr-heatmap/14M.csv.gz');
  const emitters = lines(await runCli(['analyze', log, '--emitters']));
  expect(emitters.filter(({ status }) => status === 'new')).toEqual([]);
  const strong = emitters.filter(({ snrDb }) => snrDb > 20);
  expect(strong.map(({ centerHz, pattern }) => [Math.round(centerHz / 2e4) / 50, pattern])).toEqual(
    [90.4, 91.2, 93.5, 100.7, 101.7].map((megahertz) => [megahertz, 'continuous']),
  );
});

test("a real dongle's own harmonics are one comb, spaced at half of its 28.8 MHz crystal", async (context) => {
  const log = requireShared(context, 'sweep-logs/j2ghz_sdr-heatmap/test5.csv.gz');
  const combs = lines(await runCli(['analyze', log, '--emitters'])).filter(({ pattern }) => pattern === 'comb');
  expect(combs.map(({ spacingHz }) => spacingHz / 14.4e6)).toEqual([expect.closeTo(1, 3)]);
});

test('a daemon replays a log, waits for its passes, and publishes no level as dBFS', async () => {
  const daemon = await serve([saved(callLog()), ...CHANNELS], { env });
  onTestFinished(() => daemon.stop());
  const get = async (path) => (await fetch(`${daemon.url}/api/v1/receivers/main${path}`)).json();
  await expect.poll(() => get('/measurement')).toMatchObject({ unit: 'dB', durationSeconds: 10 });
  const metrics = await (await fetch(`${daemon.url}/metrics`)).text();
  expect([/^sdrmon_band_occupancy/m.test(metrics), /^sdrmon_\w+_dbfs/m.test(metrics)]).toEqual([true, false]);
  // The next pass comes later than a radio would be given up.
  const { start } = await get('/measurement');
  await expect.poll(async () => (await get('/measurement')).start > start).toBe(true);
  const { code, stderr } = await daemon.stop();
  expect([code, stderr]).toEqual([0, expect.not.stringMatching(/"down"/)]);
});

test("a daemon stores a piped log under the log's own dates, and stops while the pipe is silent", async () => {
  const daemon = await serve(['-', ...CHANNELS], { env });
  onTestFinished(() => daemon.stop());
  const startMs = 3_600_000 * Math.floor(Date.now() / 3_600_000 - 2);
  daemon.child.stdin.write(callLog({ passes: 41, timeOf: (pass) => startMs + 10_000 * pass }));
  const range = `from=${new Date(startMs).toISOString()}&to=${new Date(startMs + 3_600_000).toISOString()}&step=1h`;
  await expect
    .poll(async () => (await fetch(`${daemon.url}/api/v1/receivers/main/history?${range}&include=channels`)).json())
    .toMatchObject({
      points: [{ measuredSeconds: 400, channels: [{ occupancy: { value: 0.25 } }, { name: 'quiet' }] }],
    });
  expect((await daemon.stop()).code).toBe(0);
});
