import { chmodSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { runCli, serve } from '../support/daemon.ts';
import { requireTool } from '../support/requirements.ts';
import { scratchFolder } from '../support/scratch.ts';

const LIGHT = ['demo', '--rate', '96k', '--window', '200ms'];

async function start(args, options) {
  const daemon = await serve(args, options);
  onTestFinished(() => daemon.stop('SIGKILL'));
  const api = async (path, method = 'GET', body = undefined) => {
    const headers = body && { 'content-type': 'application/json' };
    const response = await fetch(`${daemon.url}/api/v1/${path}`, { method, headers, body: JSON.stringify(body) });
    return response.json().catch(() => null);
  };
  return {
    ...daemon,
    api,
    status: (patch) => api('receivers/main', patch ? 'PATCH' : 'GET', patch),
    maskState: async () => (await api('receivers/main/measurement')).mask?.state,
    metrics: async () => (await fetch(`${daemon.url}/metrics`)).text(),
  };
}

test('the FFT follows the narrowest channel until a size is set, which then warns and is kept', async () => {
  const args = [...LIGHT, '--data-dir', scratchFolder(), '--channel', 'narrow=434.01M:434.0103M'];
  const first = await start(args);
  await expect.poll(async () => (await first.api('receivers/main/measurement')).spectrum?.db.length).toBe(4096);
  expect(await first.status()).toMatchObject({ settings: { fftSize: 4096 }, warnings: [] });
  const coarse = { settings: { fftSize: 1024 }, warnings: [{ code: 'channel-unresolved' }] };
  expect(await first.status({ fftSize: 1024 })).toMatchObject(coarse);
  await first.stop();
  await expect.poll((await start(args)).status).toMatchObject(coarse);
});

test('a learned mask returns with its gain, and is suspended under another; an override erases nothing', async () => {
  const args = [...LIGHT, '--data-dir', scratchFolder()];
  const tuned = { gainDb: 10, centerHz: 433.33e6, channels: [{ name: 'mine', lowHz: 433.29e6, highHz: 433.31e6 }] };
  const first = await start(args);
  await first.status({ ...tuned, maskMarginDb: 10 });
  await expect.poll(first.maskState).toBe('none');
  await first.api('receivers/main/learn-mask', 'POST', { seconds: 0.5 });
  await expect.poll(first.status).toMatchObject({ maskLearnedWith: { gainDb: 10, centerHz: 433.33e6 }, warnings: [] });
  const { mask } = (await first.status()).settings;
  await first.stop();

  const overridden = await start([...args, '--gain', '30', '--channel', 'flag=433.33M:433.34M']);
  await expect.poll(overridden.maskState).toBe('none');
  const suspended = { code: 'mask-suspended', message: expect.stringContaining('gainDb 10 (now 30)') };
  expect(await overridden.status()).toMatchObject({
    settings: { gainDb: 30, centerHz: 433.33e6, channels: [{ name: 'flag' }], mask },
    warnings: [suspended],
  });
  expect(await overridden.metrics()).toMatch(/_mask_suspended\S+ 1\n[^]*_mask_broken_seconds_total\S+ 0\n/);
  expect((await overridden.stop()).stderr).toContain('The mask is suspended');

  const again = await start(args);
  await expect.poll(again.maskState).toBe('clear');
  expect(await again.status()).toMatchObject({ settings: { ...tuned, mask }, warnings: [] });
  expect((await again.status({ fftSize: 256 })).warnings).toMatchObject([{ code: 'mask-suspended' }]);
  await expect.poll(again.maskState).toBe('none');
  // A mask that is written states its limits outright.
  const written = await again.status({ mask: [{ lowHz: 433e6, highHz: 434e6, limitDb: -150 }] });
  expect(written).toMatchObject({ maskLearnedWith: null, warnings: [] });
  await expect.poll(again.maskState).toBe('broken');
});

test('the channels that are warned of are those that the detector does not observe', async () => {
  const daemon = await start([...LIGHT, '--no-disk', '--freq', '100M']);
  const edges = [-50e3, -48.5e3, -48e3, -47e3, 0, 47e3, 48e3, 48.5e3, 50e3].map((offsetHz) => 100e6 + offsetHz);
  const channels = edges
    .slice(1)
    .map((highHz, k) => ({ name: `c${k}`, lowHz: edges[k], highHz, expectCarrier: k === 0 }));
  expect((await daemon.status({ channels })).warnings).toEqual([
    { code: 'carrier-out-of-band', message: expect.stringMatching(/"c0": .* 99\.952 MHz to 100\.048 MHz/) },
    { code: 'channel-out-of-band', message: expect.stringContaining('"c1", "c6", "c7"') },
  ]);
  const unobserved = async () =>
    (await daemon.api('receivers/main/measurement')).channels.filter((c) => c.observedSeconds === 0).map((c) => c.name);
  await expect.poll(unobserved).toEqual(['c0', 'c1', 'c6', 'c7']);
  expect((await daemon.metrics()).match(/(?<=^sdrmon_channel_out_of_band.*channel=")\w+/gm)).toEqual(
    await unobserved(),
  );
  expect((await daemon.status({ sampleRateHz: 120e3 })).warnings).toEqual([]);
  expect((await daemon.stop()).stderr).toContain('Nothing watches the carrier');
});

/** Root may write anything, so it gives up that right. */
const unprivileged = (context) =>
  process.getuid() === 0
    ? [requireTool(context, 'setpriv'), '--bounding-set=-dac_override', '--inh-caps=-all', process.execPath]
    : undefined;

test('a lock file that cannot be written keeps out every daemon, since it would lock out none', async (context) => {
  const dataDir = scratchFolder();
  writeFileSync(join(dataDir, 'lock'), '', { mode: 0o444 });
  const result = await runCli(['serve', ...LIGHT, '--port', '0', '--data-dir', dataDir], {
    node: unprivileged(context),
  });
  expect(result).toMatchObject({
    code: 2,
    stderr: expect.stringMatching(/^sdrmon: .* Make it and its file "lock" writable.*\n$/),
  });
});

test('in a folder that cannot be written, a damaged state file is left alone, and both stores show as failing', async (context) => {
  const dataDir = join(scratchFolder(), 'data');
  mkdirSync(dataDir);
  writeFileSync(join(dataDir, 'lock'), '');
  writeFileSync(join(dataDir, 'state.json'), '{"version');
  chmodSync(dataDir, 0o555);
  onTestFinished(() => chmodSync(dataDir, 0o755));
  const daemon = await start([...LIGHT, '--data-dir', dataDir], { node: unprivileged(context) });
  await daemon.status({ gainDb: 10 });
  await expect.poll(() => daemon.output.stderr).toMatch(/state file is unreadable[^]*cannot save the changed settings/);
  expect(await daemon.metrics()).toContain(
    'sdrmon_storage_up{store="history"} 0\nsdrmon_storage_up{store="recorder"} 0',
  );

  chmodSync(dataDir, 0o755);
  expect((await daemon.stop()).code).toBe(0);
  const keptAs = readdirSync(dataDir).find((name) => name.startsWith('state.json.unreadable'));
  expect(readFileSync(join(dataDir, keptAs), 'utf8')).toBe('{"version');
  expect(readFileSync(join(dataDir, 'state.json'), 'utf8')).toContain('"gainDb":10');
});
