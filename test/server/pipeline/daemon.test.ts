import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { serve } from '../../support/daemon.ts';
import { scratchFolder } from '../../support/scratch.ts';
import { encodeSamples, noisyTones } from '../../support/signals.ts';

const { i, q } = noisyTones({ count: 100_000 });
const NOISE = encodeSamples(i, q, 'cs8');

async function start(args) {
  const daemon = await serve([...args, '--no-disk']);
  onTestFinished(() => daemon.stop());
  const latest = async () => (await fetch(`${daemon.url}/api/v1/receivers/main/measurement`)).json();
  const counter = async (name) => {
    const text = await (await fetch(`${daemon.url}/metrics`)).text();
    return Number(new RegExp(`^${name}\\S* (\\S+)`, 'm').exec(text)[1]);
  };
  return { daemon, latest, counter };
}

test(
  'with more samples than it can analyse, the daemon drops some, counts them exactly and catches up',
  { timeout: 300_000 },
  async () => {
    // These settings cost the worker many times what reading the pipe costs, on any machine.
    const channels = [0, 1, 2, 3, 4, 5, 6, 7].flatMap((k) => [`--channel=c${k}=100M:100.01M`, `--detailed=c${k}`]);
    const settings = ['--rate', '1M', '--fft', '4096', '--overlap', '0.9', ...channels];
    const { daemon, latest, counter } = await start(['-', '--format', 'cs8', '--freq', '100M', ...settings]);
    let written = 0;
    const write = async () => {
      await new Promise((resolve) => daemon.child.stdin.write(NOISE, resolve));
      written += 100_000;
    };
    for (let k = 0; k < 400; k++) await write();
    const accounted = async () =>
      (await counter('sdrmon_samples_total')) + (await counter('sdrmon_dropped_samples_total'));
    await expect.poll(accounted, { timeout: 100_000 }).toBe(written);
    const dropped = await counter('sdrmon_dropped_samples_total');
    expect(dropped).toBeGreaterThan(0);

    for (let k = 0; k < 20; k++) await write();
    // A pipe that falls silent while a slow machine catches up would count as down, and have no Measurement.
    let measurement;
    const trickle = async () => {
      daemon.child.stdin.write(NOISE.subarray(0, 200));
      measurement = await latest();
      return measurement.offsetSeconds ?? 0;
    };
    await expect.poll(trickle, { timeout: 100_000 }).toBeGreaterThan(40.5);
    expect(measurement.quality.flags).not.toContain('gap');
    expect(await counter('sdrmon_dropped_samples_total')).toBe(dropped);
    expect(await counter('sdrmon_flagged_seconds_total{receiver="main",flag="gap"')).toBeGreaterThan(0);
  },
);

test('a looped recording is flagged once a window or the totals hold it more than once', async () => {
  const path = join(scratchFolder(), 'noise_100M_200k.cs8');
  writeFileSync(path, NOISE);
  const { daemon, latest } = await start([path, '--window', '200ms']);
  await expect.poll(async () => (await latest()).totals?.flags).toContain('repeated-samples');
  expect((await latest()).quality.flags).not.toContain('repeated-samples');
  const request = { method: 'PATCH', headers: { 'content-type': 'application/json' }, body: '{"windowSeconds":1}' };
  await fetch(`${daemon.url}/api/v1/receivers/main`, request);
  await expect.poll(async () => (await latest()).quality?.flags).toContain('repeated-samples');
});
