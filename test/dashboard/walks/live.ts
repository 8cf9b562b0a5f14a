import { expect, test } from 'vitest';
import { brightestOf, NARROW_DEMO, numbersIn, sharedDemo, visit, within } from './visit.ts';

const { lowHz, sampleRateHz, beaconHz } = NARROW_DEMO;
const BEACON_AT = (beaconHz - lowHz) / sampleRateHz;

export function liveWalks(screen) {
  test('the live view shows the beacon, and can be marked, zoomed, paused, restyled and exported', async (context) => {
    const user = await visit(context, screen, (await sharedDemo()).url);
    const { page, panel, press, figure } = user;
    const span = () => user.parameter('span')?.split(':').map(Number) ?? [NaN, NaN];
    const spanWidth = () => span()[1] - span()[0];

    await expect.poll(user.alerts).toContain('Simulated data');
    // The scene's −98 dBFS/Hz, and the −103.9 of rounding to 8 bits.
    await expect.poll(async () => (await figure('Noise floor'))[0]).toSatisfy(within(-97, 0.7));
    await expect.poll(async () => brightestOf(await user.brightness('Waterfall'))).toSatisfy(within(BEACON_AT, 0.02));
    for (const title of ['APD', 'Mean power over time']) await panel(title).locator('canvas').waitFor();
    const traces = ['Max hold', 'Live', 'Mean', 'Floor', 'Threshold'];
    const shownTraces = () => panel('Spectrum').locator('.legend [aria-pressed=true]').allInnerTexts();
    await expect.poll(shownTraces).toEqual(traces);

    await press('Peak');
    await expect.poll(async () => (await figure('Marker frequency'))[0]).toSatisfy(within(433.3, 0.0003));
    await press('Delta');
    await user.tap('Spectrum', 0.7);
    await expect.poll(async () => (await figure('Δ frequency'))[0]).toSatisfy(within(80, 10));
    // A tone of −36 dBFS in a noise bandwidth of 366 Hz, over a floor of −97 dBFS/Hz, less Hann's scalloping.
    await expect.poll(async () => (await figure('Δ level'))[0]).toSatisfy(within(-34.7, 2));
    await user.hover('Spectrum', 0.5);
    await expect
      .poll(async () => numbersIn(await panel('Spectrum').locator('.readout').innerText())[0])
      .toSatisfy(within(433.33, 0.002));

    await user.magnify('Spectrum', BEACON_AT);
    await expect.poll(spanWidth).toSatisfy(within(125e3, 5e3));
    expect((beaconHz - span()[0]) / spanWidth()).toSatisfy(within(BEACON_AT, 0.02));
    const zoomedLowHz = span()[0];
    await user.drag('Waterfall', 0.6, 0.4);
    await expect.poll(() => (span()[0] - zoomedLowHz) / spanWidth()).toSatisfy(within(0.2, 0.02));
    await page.reload();
    await expect
      .poll(async () => brightestOf(await user.brightness('Waterfall')))
      .toSatisfy(within(BEACON_AT - 0.2, 0.04));
    await panel('Spectrum').getByRole('application').press('+');
    await expect.poll(spanWidth).toSatisfy(within(62.5e3, 3e3));
    await page.keyboard.press('0');
    await expect.poll(() => user.parameter('span')).toBeNull();

    await press('Freeze reference');
    await press('Reference', panel('Spectrum'));
    await expect.poll(() => user.parameter('hide')).toBe('Reference');
    await press('Pause');
    await expect.poll(() => user.field('State').innerText()).toBe('Paused');
    const [pausedAt, trendAt] = [await user.picture('Waterfall'), await user.picture('Mean power over time')];
    await expect.poll(() => user.picture('Mean power over time')).not.toBe(trendAt);
    expect((await user.picture('Waterfall')) === pausedAt).toBe(true);
    const withPersistence = await user.picture('Spectrum');
    await press('Persistence');
    await expect.poll(async () => (await user.picture('Spectrum')) === withPersistence).toBe(false);

    // By name: the legend follows a click only at the next refresh, so "the first that is shown" may be the one just hidden.
    for (const trace of traces) await press(trace, panel('Spectrum'));
    await expect.poll(shownTraces).toEqual([]);
    const bare = await user.picture('Spectrum');
    await press('Mean', panel('Spectrum'));
    await expect.poll(async () => (await user.picture('Spectrum')) === bare).toBe(false);

    await press('Display…');
    await user.enter('Top', '-70');
    await user.enter('Bottom', '-120 dB');
    await user.field('Colours').selectOption('Viridis');
    await expect.poll(() => user.parameter('levels')).toBe('-120:-70');
    await expect
      .poll(async () => numbersIn(await panel('Waterfall').locator('.legend').first().innerText()))
      .toEqual([-120, -70]);
    await press('Auto levels');
    await expect.poll(() => user.parameter('levels')).toBeNull();

    const csv = String(await user.download(user.field('Save Spectrum as CSV')));
    const [heading, ...rows] = csv.trim().split('\r\n');
    const strongest = rows.map((row) => row.split(',').map(Number)).sort((a, b) => b[1] - a[1])[0];
    expect([heading.split(',')[1], rows.length]).toEqual(['mean_dBFS_per_hz', 1024]);
    expect(strongest[0]).toSatisfy(within(beaconHz, 250));
    const png = await user.download(user.field('Save Waterfall as PNG'));
    expect([png.toString('latin1', 1, 4), png.readUint32BE(16) > 300]).toEqual(['PNG', true]);

    const [darkPlot] = (await user.brightness('Spectrum')).slice(90);
    await user.field('Preferences').click();
    await user.field('Theme').selectOption('Light');
    await expect.poll(async () => (await user.brightness('Spectrum'))[90] - darkPlot).toBeGreaterThan(400);
    await user.expectSound();
  });
}
