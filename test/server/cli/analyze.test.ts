import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { measurementSchema } from '../../../core/model/measurement.ts';
import { runCli, spawnCli } from '../../support/daemon.ts';
import { scratchFolder } from '../../support/scratch.ts';
import { encodeSamples, noisyTones } from '../../support/signals.ts';

const RATE_HZ = 250_000;
const NAME = 'g001_433.92M_250k.cs16';
/** The first ends after the second, so the order of their starts is not that of their ends. */
const BURSTS = [
  { from: 0.2, to: 0.7, cyclesPerSample: 0.2, amplitude: 0.1 },
  { from: 0.4, to: 0.5, cyclesPerSample: -0.3, amplitude: 0.05 },
];
const MEAN_POWER_DB = 10 * Math.log10(1e-3 + 0.5 * 0.1 ** 2 + 0.1 * 0.05 ** 2);

const SAMPLES = (() => {
  const { i, q } = noisyTones({ count: RATE_HZ, noisePower: 1e-3 });
  for (const { from, to, ...tone } of BURSTS) {
    const burst = noisyTones({ count: Math.round((to - from) * RATE_HZ), noisePower: 0, tones: [tone] });
    burst.i.forEach((value, n) => (i[from * RATE_HZ + n] += value));
    burst.q.forEach((value, n) => (q[from * RATE_HZ + n] += value));
  }
  return encodeSamples(i, q, 'cs16');
})();

function folderWith(files = {}) {
  const cwd = scratchFolder();
  for (const [name, content] of Object.entries({ [NAME]: SAMPLES, ...files })) writeFileSync(join(cwd, name), content);
  return cwd;
}

const parseLines = (text) =>
  text
    .trimEnd()
    .split('\n')
    .map((line) => JSON.parse(line));

test('the summary gives the figures, and where format, rate and frequency came from', async () => {
  const cwd = folderWith({ [NAME]: Buffer.concat([SAMPLES, Buffer.of(1)]) });
  const channels = ['--channel', 'up\x1b[2J=433.96M:433.98M', '--channel', 'far=1M:2M'];
  const { code, stdout, stderr } = await runCli(['analyze', NAME, '--rate', '250k', ...channels], { cwd });
  expect(code).toBe(0);
  expect(stdout).toMatch(/Rate +250 kS\/s, from --rate\n +Frequency +433.92 MHz, from the file name/);
  expect(Number(/Mean power +(\S+) dBFS/.exec(stdout)[1])).toBeCloseTo(MEAN_POWER_DB, 1);
  expect(Math.abs(Number(/up.*433.98 MHz.*\) +([\d.]+)%/.exec(stdout)[1]) - 50)).toBeLessThan(2);
  expect(stdout).toMatch(/far .* not observed[^]*^2 events/m);
  expect(stdout).not.toContain('\x1b');
  expect(stderr).toMatch(
    /^sdrmon: warning: The last sample is cut off.*\nsdrmon: warning: Nothing is measured in "far".*\n$/,
  );
});

test('--json gives a Measurement for each window, the same from a pipe, and loads nothing of the daemon', async () => {
  const hooks = `import { appendFileSync } from 'node:fs';
    export const load = (url, context, next) => (appendFileSync('loaded', url + '\\n'), next(url, context));`;
  const register = "import { register } from 'node:module'; register('./hooks.mjs', import.meta.url);";
  const cwd = folderWith({ 'hooks.mjs': hooks, 'register.mjs': register });
  const env = { NODE_OPTIONS: `--import=${pathToFileURL(join(cwd, 'register.mjs'))}` };
  const file = await runCli(['analyze', NAME, '--json', '--window', '400ms'], { cwd, env });
  const windows = parseLines(file.stdout).map((line) => measurementSchema.parse(line));
  expect(windows.map(({ samples }) => samples)).toEqual([100_000, 100_000, 50_000]);
  expect(file.stderr).toMatch(/^sdrmon: format cs16, from the file name.*; rate 250 kS\/s, from the file name/);

  const loaded = readFileSync(join(cwd, 'loaded'), 'utf8');
  expect(loaded).toContain('/commander/');
  expect(loaded).not.toMatch(/node_modules\/(fastify|@fastify|@photostructure|usb|pino|yaml|csv-parse)\//);

  const flags = ['--json', '--window', '400ms', '--format', 'cs16', '--rate', '250k', '--freq', '433.92M'];
  expect((await runCli(['analyze', '-', ...flags], { input: SAMPLES })).stdout).toBe(file.stdout);
});

test('--events gives each burst once, in order of start, and in dBm with a calibration', async () => {
  const cwd = folderWith({ 'table.csv': 'frequency,gain,offset\n434M,30,-50' });
  const { stdout } = await runCli(['analyze', NAME, '--events', '--calibration', 'table.csv', '--gain', '30'], { cwd });
  expect(parseLines(stdout)).toMatchObject(
    BURSTS.map(({ from, to, cyclesPerSample, amplitude }) => ({
      offsetSeconds: expect.closeTo(from, 2),
      durationSeconds: expect.closeTo(to - from, 1),
      peakHz: expect.closeTo(433.92e6 + cyclesPerSample * RATE_HZ, -3),
      peakDb: expect.closeTo(20 * Math.log10(amplitude) - 50, -0.5),
      unit: 'dBm',
    })),
  );
});

test('a calibration that does not apply says so', async () => {
  const cwd = folderWith({ 'table.csv': 'frequency,gain,offset\n434M,30,-50' });
  const { stdout, stderr } = await runCli(['analyze', NAME, '--json', '--calibration', 'table.csv'], { cwd });
  expect(JSON.parse(stdout)).toMatchObject({
    unit: 'dBFS',
    quality: { flags: expect.arrayContaining(['uncalibrated']) },
  });
  expect(stderr).toMatch(/stay in dBFS, because the gain is unknown/);
});

test('--html writes a report, and never over a recording', async () => {
  const cwd = folderWith();
  expect((await runCli(['analyze', NAME, '--html', 'out.html'], { cwd })).code).toBe(0);
  const data = JSON.parse(/id="report-data">(.*?)<\/script>/.exec(readFileSync(join(cwd, 'out.html'), 'utf8'))[1]);
  expect([data.title, data.measurements.length, data.events.length]).toEqual([NAME, 1, 2]);
  expect(data.frames.length).toBeGreaterThan(10);

  expect(await runCli(['analyze', NAME, '--html', NAME], { cwd })).toMatchObject({ code: 2 });
  expect(readFileSync(join(cwd, NAME)).equals(SAMPLES)).toBe(true);
});

test('a reader that stalls loses nothing, and one that leaves ends the command quietly', async () => {
  const args = ['analyze', NAME, '--json', '--window', '20ms'];
  const slow = spawnCli(args, { cwd: folderWith() });
  await once(slow.child.stdout, 'data');
  slow.child.stdout.pause();
  const leaving = spawnCli(args, { cwd: folderWith() });
  await once(leaving.child.stdout, 'data');
  leaving.child.stdout.destroy();
  expect(await leaving.exited).toMatchObject({ code: 0, stderr: expect.stringMatching(/^sdrmon: format[^\n]*\n$/) });

  expect(slow.child.exitCode).toBeNull();
  slow.child.stdout.resume();
  const offsets = parseLines((await slow.exited).stdout).map(({ offsetSeconds }) => Math.round(50 * offsetSeconds));
  expect(offsets).toEqual([...Array(50).keys()]);
});

test('an empty pipe is bad input', async () => {
  const { code, stdout, stderr } = await runCli(['analyze', '-', '--format', 'cu8', '--rate', '1M']);
  expect({ code, stdout, stderr }).toEqual({ code: 2, stdout: '', stderr: expect.stringMatching(/no whole sample/) });
});
