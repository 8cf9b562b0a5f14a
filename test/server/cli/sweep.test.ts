import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { measurementSchema } from '../../../core/model/measurement.ts';
import { watchedSource } from '../../../drivers/radio/watched-source.ts';
import { runCli, spawnCli } from '../../support/daemon.ts';
import { scratchFolder } from '../../support/scratch.ts';

const SWEEP = ['sweep', 'demo', '--range', '99M:101M', '--workers', '1'];

test('--count gives that many sweeps, each with a second of its own, on the same grid', async () => {
  const { code, stdout, stderr } = await runCli([...SWEEP, '--bin', '12.5k', '--count', '2']);
  expect([code, stderr]).toEqual([
    0,
    expect.stringContaining('Demo (simulated): 99 MHz to 101 MHz in bins of 12.5 kHz'),
  ]);
  const rows = stdout.trimEnd().split('\n');
  for (const row of rows) {
    expect(row).toMatch(/^\d{4}-\d\d-\d\d, \d\d:\d\d:\d\d, 99000000, 101000000, 12500\.00, \d+(, -\d+\.\d\d){160}$/);
  }
  expect(new Set(rows.map((row) => row.slice(0, 20))).size).toBe(2);
});

test('--json gives Measurements, and Ctrl-C ends it in good order', async () => {
  const { child, output, exited } = spawnCli([...SWEEP, '--json', '--window', '200ms']);
  await expect.poll(() => output.stdout).toContain('\n');
  child.kill('SIGINT');
  const { code, stdout } = await exited;
  expect(code).toBe(0);
  for (const line of stdout.trimEnd().split('\n')) {
    const { sweep, quality } = measurementSchema.parse(JSON.parse(line));
    expect([sweep.hops, quality.flags.includes('simulated')]).toEqual([2, true]);
  }
});

test('a calibration, from a flag or from the config, gives dBm; one that does not apply says why', async () => {
  const cwd = scratchFolder();
  writeFileSync(join(cwd, 'table.csv'), 'frequency,gain,offset\n90M,30,-50\n110M,30,-50');
  writeFileSync(join(cwd, 'sdrmon.yaml'), 'calibration: table.csv');
  const sweep = (...flags) => runCli([...SWEEP, '--count', '1', ...flags], { cwd });
  const [plain, calibrated, uncovered] = await Promise.all([
    sweep('--gain', '30'),
    sweep('--gain', '30', '--calibration', 'table.csv'),
    sweep('--gain', '10', '--config', 'sdrmon.yaml', '--json'),
  ]);
  const lowerQuartile = ({ stdout }) =>
    stdout
      .split(', ')
      .slice(6)
      .map(Number)
      .sort((a, b) => a - b)[50];
  expect(lowerQuartile(calibrated) - lowerQuartile(plain)).toBeCloseTo(-50, 0);
  expect(calibrated.stderr).toContain('Levels are in dBm/Hz');
  expect(uncovered.stderr).toContain('Levels stay in dBFS, because a gain of 10 dB is outside the table');
  expect(JSON.parse(uncovered.stdout).quality.flags).toContain('uncalibrated');
});

test.for([
  [['sweep', 'demo'], 'like --range 88M:108M'],
  [[...SWEEP, '--count', '0'], 'whole number from 1'],
  [[...SWEEP, '--window', '100ms'], 'The CSV has whole seconds'],
  [['sweep', 'rtlsdr', '--range', '1G:3G'], 'the frequency 3 GHz is out of range'],
])('%j is refused', async ([args, message]) => {
  expect(await runCli(args)).toMatchObject({ code: 2, stdout: '', stderr: expect.stringContaining(message) });
});

test('a sweep whose hops stop coming fails, and does not wait for ever', async () => {
  const silent = { info: { label: 'HackRF' }, open: async () => ({ done: new Promise(() => {}) }) };
  const stream = await watchedSource(silent, 1).open({}, {});
  await expect(stream.done).rejects.toThrow('HackRF: no samples for 1 s');
});
