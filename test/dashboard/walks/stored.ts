import { expect, test } from 'vitest';
import { Simulation } from '../../server/history/simulation.ts';
import { DAY } from '../../server/history/windows.ts';
import { scratchFolder } from '../../support/scratch.ts';
import { brightestOf, NARROW_DEMO, numbersIn, ownDaemon, sharedDemo, visit, within } from './visit.ts';

const BEACON_AT = (NARROW_DEMO.beaconHz - NARROW_DEMO.lowHz) / NARROW_DEMO.sampleRateHz;

/** A data folder with three past days, in which a channel is busiest from noon to one in UTC. */
function storeDays() {
  const simulation = new Simulation(scratchFolder());
  simulation.flushEverySeconds = 86_400;
  const endMs = DAY * Math.floor(Date.now() / DAY - 2);
  const spectrumDb = Array.from({ length: 1024 }, (_, bin) => (bin === 256 ? -50 : -90));
  simulation.run(endMs - 3 * DAY, endMs, 900, (startMs) => ({
    spectrumDb,
    channels: [{ name: 'Taxi', occupancy: new Date(startMs).getUTCHours() === 12 ? 0.8 : 0.1 }],
  }));
  simulation.store.close();
  return simulation.folder;
}

export function storedWalks(screen) {
  test('statistics, occupancy and events agree with the scene, and an event leads to history and a recording', async (context) => {
    const user = await visit(context, screen, `${(await sharedDemo()).url}/#statistics`);
    const { page, panel, press, figure } = user;

    // The beacon's −36 dBFS, and about −43.5 dBFS of noise.
    await expect.poll(async () => (await figure('Dense: every sample'))[0]).toSatisfy(within(-35.3, 0.4));
    await expect.poll(async () => (await figure('Sparse: random'))[0]).toSatisfy(within(-35.3, 0.6));
    await expect.poll(() => panel('Reading').innerText()).toMatch(/repeating at 100 Hz, typical of .*mains/);
    for (const title of ['APD', 'Covariance', 'Power folded on the period'])
      await panel(title).locator('canvas').waitFor();
    await press('Running total');
    await expect.poll(() => panel('Reading').locator('header').innerText()).not.toContain('over 1 s');
    await user.expectSound();

    await user.go('Occupancy');
    const occupancyOf = async (name) =>
      numbersIn(await panel('Channels').locator('tr', { hasText: name }).locator('[data-label=Occupancy]').innerText());
    await expect.poll(async () => (await occupancyOf('Beacon'))[0]).toBeGreaterThan(99);
    const [quiet, low, high] = await occupancyOf('Quiet');
    expect([quiet < 10, low <= quiet, quiet <= high]).toEqual([true, true, true]);
    // The browser's zone is half an hour off any whole hour of UTC.
    const hours = () => panel('Hour of day').locator('tr', { hasText: 'Beacon' }).locator('td').allInnerTexts();
    const hourAt = (timeMs) => new Date(timeMs + 5.5 * 3.6e6).getUTCHours();
    const lately = [hourAt(Date.now()), hourAt(Date.now() - 6e5)];
    await expect.poll(async () => (await hours()).filter((_, hour) => lately.includes(hour))).toContain('100');
    expect(String(await user.download(user.field('Save Channels as CSV')))).toContain('Beacon');
    await user.expectSound();

    await user.go('Events');
    await press('Record');
    const archive = await user.download(page.getByRole('link', { name: 'Download SigMF' }));
    expect(archive.includes('"core:sample_rate"')).toBe(true);
    await press('Dismiss');
    await user.enter('Above', '433.295');
    await user.enter('Below', '433.305M');
    await user.enter('Least SNR', '15');
    const rows = panel('Events').locator('tbody tr');
    const strays = async () =>
      (await rows.locator('[data-label=Frequency]').allInnerTexts()).map((text) =>
        within(433.3, 0.001)(parseFloat(text)),
      );
    await expect.poll(async () => [...new Set(await strays())]).toEqual([true]);
    expect(await rows.first().locator('th').innerText()).toMatch(/^\d{4}-\d\d-\d\d \d\d:\d\d:\d\d GMT\+5:30$/);
    const linked = await user.download(rows.getByRole('link', { name: 'Recording' }).first());
    expect(linked.equals(archive)).toBe(true);
    expect(String(await user.download(user.field('Save Events as CSV')))).toContain('simulated');
    await user.expectSound();

    await rows.getByRole('link', { name: 'History' }).first().click();
    await expect
      .poll(async () => brightestOf(await user.brightness('Stored waterfall')))
      .toSatisfy(within(BEACON_AT, 0.03));
    const seconds = (name) => user.parameter(name).split(':').map(Number);
    const [from, to] = seconds('history');
    expect([from < seconds('event-time')[0], seconds('event-time')[1] < to]).toEqual([true, true]);
    await user.tap('Stored waterfall', 0.5);
    await expect.poll(() => seconds('history')[1] - seconds('history')[0]).toSatisfy(within((to - from) / 4, 10));
    await user.field('Period').selectOption('Last 7 days');
    await panel('Noise floor').locator('canvas').waitFor();
    await press('Earlier');
    await panel('Stored waterfall').getByText('Nothing is stored for this period.').waitFor();
    await user.expectSound();
  });

  test('days of stored history show their carrier, their hours and their busy hour in local time', async (context) => {
    const daemon = await ownDaemon([
      'demo',
      '--rate',
      '100k',
      '--channel',
      'Taxi=99M:99.0125M',
      '--data-dir',
      storeDays(),
    ]);
    const user = await visit(context, screen, `${daemon.url}/#occupancy?occupancy-last=7d`);
    const hours = () => user.panel('Hour of day').locator('tr', { hasText: 'Taxi' }).locator('td').allInnerTexts();

    await expect.poll(async () => (await hours()).slice(16, 20)).toEqual(['10', '45', '45', '10']);
    const taxi = user.panel('Channels').locator('tr', { hasText: 'Taxi' });
    await expect.poll(() => taxi.locator('[data-label^="Busy hour"]').innerText()).toContain('17:30 · 80%');
    await user.field('Preferences').click();
    await user.field('Times').selectOption('UTC');
    await expect.poll(async () => (await hours()).slice(11, 14)).toEqual(['10', '80', '10']);
    await user.expectSound();

    // With the demo's own band stored as well, there are two to choose from.
    const lastHour = async () => (await (await fetch(`${daemon.url}/api/v1/receivers/main/history`)).json()).points;
    await expect.poll(lastHour).not.toEqual([]);
    await user.page.goto(`${daemon.url}/#history?history-last=7d`);
    await user.field('Band').selectOption({ index: 0 });
    await expect.poll(async () => brightestOf(await user.brightness('Stored waterfall'))).toSatisfy(within(0.25, 0.02));
    expect(String(await user.download(user.field('Save Mean power as CSV'))).split('\n').length).toBeGreaterThan(50);
    await user.expectSound();
  });
}
