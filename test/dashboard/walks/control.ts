import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { startProxy } from '../../support/proxy.ts';
import { scratchFolder } from '../../support/scratch.ts';
import { encodeSamples, noisyTones } from '../../support/signals.ts';
import { NARROW_DEMO, numbersIn, ownDaemon, visit, within } from './visit.ts';

const TOKEN = 'a-token-for-the-dashboard-walk';
const READ_TOKEN = 'a-token-that-only-reads';
const HOSTILE_NAME = '<img src=x onerror=console.error(1)>';
/** Chromium itself logs each request that fails, which no page can prevent. */
const FAILED_REQUEST = /^Failed to load resource|^WebSocket connection to .* failed/;

/** An rtl_tcp server with an R820T, which sends noise at 250 kS/s until it is unplugged. */
async function remoteRadio() {
  const greeting = Buffer.from([...Buffer.from('RTL0'), 0, 0, 0, 5, 0, 0, 0, 29]);
  const { i, q } = noisyTones({ count: 25_000 });
  const block = encodeSamples(i, q, 'cu8');
  const sockets = new Set();
  const server = createServer((socket) => sockets.add(socket.resume().on('error', () => {})) && socket.write(greeting));
  const timer = setInterval(() => sockets.forEach((socket) => socket.write(block)), 100);
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const unplug = () => {
    clearInterval(timer);
    server.close();
    for (const socket of sockets) socket.destroy();
  };
  onTestFinished(unplug);
  return { source: `rtltcp://127.0.0.1:${server.address().port}`, unplug };
}

export function controlWalks(screen) {
  test("under a proxy's sub-path, a user tunes, adds ranges, sees each outage, and keeps the ranges across a restart", async (context) => {
    const folder = scratchFolder();
    const { centerHz, sampleRateHz } = NARROW_DEMO;
    const radio = await remoteRadio();
    const receivers = [
      { name: 'roof', source: 'demo', centerHz, sampleRateHz, channels: [] },
      { name: 'shed', source: radio.source, sampleRateHz },
    ];
    writeFileSync(
      join(folder, 'sdrmon.yaml'),
      JSON.stringify({ receivers, token: TOKEN, readToken: READ_TOKEN, dataDir: 'data' }),
    );
    const publicUrl = await startProxy(() => daemon.port);
    const flags = ['--config', join(folder, 'sdrmon.yaml'), '--public-url', publicUrl];
    let daemon = await ownDaemon(flags);
    const user = await visit(context, screen, publicUrl);
    const { page, panel, press, field, enter } = user;
    const settings = async () => (await (await page.request.get(`${publicUrl}api/v1/receivers/roof`)).json()).settings;
    const dialog = page.getByRole('dialog');
    await enter('Access token', TOKEN);

    await press('Add channel');
    await user.drag('Spectrum', 0.3, 0.46);
    await dialog.getByLabel('Name').fill(HOSTILE_NAME);
    await press('Save');
    await press('Ignore');
    await user.drag('Waterfall', 0.8, 0.7);
    await press('Save');
    await expect.poll(async () => (await settings()).ignore.length).toBe(1);
    const { channels, ignore } = await settings();
    const added = channels.find(({ name }) => name === HOSTILE_NAME);
    const edges = [added.lowHz, added.highHz, ignore[0].lowHz, ignore[0].highHz];
    [433.28e6, 433.32e6, 433.38e6, 433.405e6].forEach((hertz, k) => expect(edges[k]).toSatisfy(within(hertz, 2e3)));

    if (screen.hasTouch) await press('More tuning');
    await enter('Gain', '20');
    await enter('Frequency', '433.32');
    await enter('Sample rate', '300k');
    await field('Resolution').selectOption({ index: 3 });
    await enter('Averaging', '500ms');
    const tuned = { gainDb: 20, centerHz: 433.32e6, sampleRateHz: 300e3, fftSize: 512, windowSeconds: 0.5 };
    await expect.poll(settings).toMatchObject(tuned);
    // With 10 dB less gain, the beacon is at −46 dBFS.
    await expect.poll(async () => (await user.figure('Mean power'))[0]).toSatisfy(within(-44.3, 1));
    await enter('Frequency', 'four');
    await page.getByText('"four" is not a frequency').waitFor();
    await expect.poll(() => field('Frequency').inputValue()).toBe('433.32 MHz');
    await user.expectSound();
    await enter('Frequency', '900G');
    await expect.poll(() => field('Outcome').innerText()).toMatch(/Not done.*900 GHz/s);
    await press('Dismiss');

    await field('Mode').selectOption('Sweep');
    await enter('To', '425M');
    await page.getByRole('group', { name: 'Revisit time' }).waitFor();
    await expect.poll(async () => (await settings()).sweep.highHz).toSatisfy(within(425e6, 20e3));
    await field('Mode').selectOption('Dwell');
    await expect.poll(() => field('Frequency').inputValue()).toBe('433.32 MHz');

    await field('Receiver').selectOption('shed');
    await expect.poll(() => page.title()).toBe('Live · shed · sdrmon');
    await enter('Gain', '40');
    await expect.poll(() => field('Outcome').innerText()).toMatch(/asked for 40 dB.*is 40\.2 dB/);
    await expect.poll(() => field('Gain').inputValue()).toBe('40.2 dB');
    radio.unplug();
    await expect.poll(user.alerts).toMatch(/Radio down.*127\.0\.0\.1/);
    expect(await user.alerts()).not.toContain('Simulated');
    await field('Receiver').selectOption('roof');
    await user.go('Occupancy');
    await expect.poll(() => field('State').innerText()).toBe('Running');

    daemon.child.kill('SIGSTOP');
    await expect.poll(user.alerts).toContain('Stale data');
    daemon.child.kill('SIGCONT');
    await expect.poll(user.alerts).toMatch(/Dropped samples.*Lower the sample rate/);

    await daemon.stop();
    await expect.poll(user.alerts).toContain('Connection lost');
    daemon = await ownDaemon([...flags, '--port', String(daemon.port)]);
    await expect.poll(() => field('State').innerText(), { timeout: 60_000 }).toBe('Running');
    // The config states the frequency and the rate, and not the gain.
    expect(await settings()).toMatchObject({ ...tuned, centerHz, sampleRateHz, channels, ignore });
    const row = panel('Channels').locator('tr', { hasText: HOSTILE_NAME });
    await expect
      .poll(async () => numbersIn(await row.locator('[data-label^=Power]').innerText())[0])
      .toSatisfy(within(-46, 0.5));
    expect(await page.locator('img').count()).toBe(0);

    await press('Learn for 30 s');
    await panel('Mask').getByText('Learning what is normal').waitFor();
    page.once('dialog', (question) => question.accept());
    await press(`Remove ${HOSTILE_NAME}`);
    await panel('Ignored ranges').getByRole('button', { name: 'Stop ignoring' }).click();
    await expect.poll(settings).toMatchObject({ channels: channels.filter((other) => other !== added), ignore: [] });

    await field('Preferences').click();
    await press('Sign out');
    await enter('Access token', READ_TOKEN);
    await expect.poll(() => page.title()).toBe('Occupancy · roof · sdrmon');
    await user.go('Live');
    await page.getByText('read-only').waitFor({ state: 'attached' });
    expect([await field('Gain').isDisabled(), await page.getByText('Add channel').count()]).toEqual([true, 0]);
    await user.expectSound(FAILED_REQUEST);
  });
}
