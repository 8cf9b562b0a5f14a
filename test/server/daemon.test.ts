import { execFileSync, spawn } from 'node:child_process';
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { closeSync, constants, openSync, readdirSync, readFileSync, writeFileSync, writeSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { DEMO_CHANNELS } from '../../drivers/demo/scene.ts';
import { CLI, runCli, serve } from '../support/daemon.ts';
import { requireTool } from '../support/requirements.ts';
import { scratchFolder } from '../support/scratch.ts';

const LIGHT = ['--rate', '96k', '--window', '200ms'];
const TOKEN = createHash('sha1').update('test').digest('hex');

async function start(args, options) {
  const daemon = await serve(args, options);
  onTestFinished(() => daemon.stop('SIGKILL'));
  const api = async (path, method = 'GET', body = undefined) => {
    const headers = { authorization: `Bearer ${TOKEN}`, ...(body && { 'content-type': 'application/json' }) };
    return (await fetch(`${daemon.url}/api/v1/${path}`, { method, headers, body: JSON.stringify(body) })).json();
  };
  return { ...daemon, api };
}

/** A port of our own on loopback, which hangs up on whoever connects. */
async function heldPort() {
  const server = createServer((socket) => socket.destroy()).listen(0, '127.0.0.1');
  onTestFinished(() => server.close());
  await once(server, 'listening');
  return server.address().port;
}

test.each(['SIGTERM', 'SIGINT'])(
  'the demo serves its channels, logs JSON with no token, and stops on %s',
  async (signal) => {
    const daemon = await start(['demo', ...LIGHT, '--log-level', 'debug'], { env: { SDRMON_TOKEN: TOKEN } });
    await expect
      .poll(async () => (await daemon.api('receivers/main/measurement')).channels?.map(({ name }) => name))
      .toEqual(DEMO_CHANNELS.map(({ name }) => name));
    await daemon.api(`receivers/${TOKEN}?token=${TOKEN}`);
    // As under npm, which passes on the signal that the terminal has already sent.
    daemon.child.kill(signal);
    const { code, stdout, stderr } = await daemon.stop(signal);
    expect(code).toBe(0);
    expect(stdout).toMatch(/^The dashboard is at http:\/\/127\.0\.0\.1:\d+\/\n.*simulated/);
    expect(stdout + stderr).not.toContain(TOKEN);
    expect(
      stderr
        .trimEnd()
        .split('\n')
        .map((line) => JSON.parse(line))
        .at(-1),
    ).toMatchObject({ msg: 'stopped' });
  },
);

test('a receiver that is down leaves the others running, and calibration follows the gain', async () => {
  const config = join(scratchFolder(), 'sdrmon.yaml');
  const calibration = '[{ frequency: 434M, gain: 30, offset: -50 }]';
  const remote = `- { name: remote, source: "rtltcp://127.0.0.1:${await heldPort()}" }`;
  writeFileSync(
    config,
    `receivers:\n${remote}\n- { name: good, source: demo, rate: 96k, calibration: ${calibration} }`,
  );
  const { api, output } = await start(['--config', config, '--window', '200ms']);
  await expect.poll(async () => (await api('receivers')).map(({ state }) => state)).toEqual(['down', 'running']);
  await expect.poll(() => api('receivers/good/measurement')).toMatchObject({ unit: 'dBm' });

  await api('receivers/good', 'PATCH', { gainDb: 20 });
  const flags = expect.arrayContaining(['uncalibrated']);
  await expect.poll(() => api('receivers/good/measurement')).toMatchObject({ unit: 'dBFS', quality: { flags } });
  await expect.poll(() => output.stderr).toContain('a gain of 20 dB is outside the table');
});

test('what is changed through the API survives kill -9, and a second daemon is kept off the folder', async () => {
  const dataDir = scratchFolder();
  const args = ['demo', ...LIGHT, '--data-dir', dataDir];
  const changes = {
    channels: [{ name: 'mine', lowHz: 434e6, highHz: 434.01e6 }],
    ignore: [{ lowHz: 1, highHz: 2 }],
    mask: [{ lowHz: 433e6, highHz: 435e6, limitDb: -60 }],
  };
  const first = await start(args);
  await first.api('receivers/main', 'PATCH', changes);
  const second = await runCli(['serve', ...args, '--port', '0']);
  expect(second).toMatchObject({ code: 2, stderr: expect.stringMatching(/^sdrmon: Another sdrmon [^\n]*\n$/) });
  await expect.poll(() => readdirSync(dataDir)).toContain('state.json');
  await first.stop('SIGKILL');
  expect(JSON.parse(readFileSync(join(dataDir, 'state.json'), 'utf8')).version).toBe(1);
  expect(await (await start(args)).api('receivers')).toMatchObject([{ settings: changes }]);
});

test('a port in use gets one line, and the status of a fault that may pass', async () => {
  const port = await heldPort();
  const { code, stderr } = await runCli(['serve', 'demo', '--no-disk', '--port', String(port)]);
  expect({ code, stderr }).toEqual({ code: 1, stderr: expect.stringMatching(`^sdrmon: Port ${port} .* in use.*\n$`) });
});

test('with --no-disk nothing is written, and with stdout and stderr closed it goes on and stops cleanly', async () => {
  const dataDir = scratchFolder();
  const { api, child, stop } = await start(['demo', ...LIGHT, '--no-disk', '--data-dir', dataDir]);
  child.stdout.destroy();
  child.stderr.destroy();
  await api('receivers/main', 'PATCH', { channels: [] });
  await expect.poll(() => api('receivers/main/measurement')).toMatchObject({ channels: [] });
  expect((await stop()).code).toBe(0);
  expect(readdirSync(dataDir)).toEqual([]);
});

test('with stdout and stderr blocked from the start, it monitors, and still stops when told', async (context) => {
  const path = join(scratchFolder(), 'pipe');
  execFileSync(requireTool(context, 'mkfifo'), [path]);
  const pipe = openSync(path, constants.O_RDWR | constants.O_NONBLOCK);
  onTestFinished(() => closeSync(pipe));
  expect(writeSync(pipe, Buffer.alloc(1 << 22))).toBeLessThan(1 << 22);

  // It cannot tell us its port, so we find it a free one.
  const probe = createServer().listen(0, '127.0.0.1');
  await once(probe, 'listening');
  const { port } = probe.address();
  await once(probe.close(), 'close');
  const args = [CLI, 'serve', 'demo', ...LIGHT, '--no-disk', '--workers', '1', '--port', String(port)];
  const child = spawn(process.execPath, args, { stdio: ['ignore', pipe, pipe] });
  onTestFinished(() => child.kill('SIGKILL'));
  const latest = async () => (await fetch(`http://127.0.0.1:${port}/api/v1/receivers/main/measurement`)).json();
  await expect.poll(async () => (await latest()).offsetSeconds, { timeout: 90_000 }).toBeGreaterThan(0.5);
  child.kill('SIGTERM');
  expect([
    [0, null],
    [null, 'SIGTERM'],
  ]).toContainEqual(await once(child, 'exit'));
});
