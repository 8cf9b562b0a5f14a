import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { runCli } from '../../support/daemon.ts';
import { requireShared } from '../../support/requirements.ts';
import { scratchFolder } from '../../support/scratch.ts';
import { encodeSamples, noisyTones } from '../../support/signals.ts';
import { brightestOf, ownDaemon, visit, within } from './visit.ts';

const HOSTILE_NAME = '</script><!--<img src=x onerror=console.error(1)>';

export function fileWalks(screen) {
  test('a real recording plays, with its signal where SciPy finds it', async (context) => {
    const path = requireShared(context, 'captures/mistic-lab_ece350/SDRSharp_20130919_004154Z_14053kHz_IQ.wav');
    const user = await visit(context, screen, `${(await ownDaemon([path])).url}/#live?hide=Events`);

    // By SciPy, the strongest station lies 61.6% of the way across, and each second has from −62 to −54 dBFS.
    const contrast = async () => user.brightness('Waterfall').then((strips) => strips[61] - strips[66]);
    await expect.poll(contrast).toBeGreaterThan(20);
    const peakMegahertz = async () => user.press('Peak').then(async () => (await user.figure('Marker frequency'))[0]);
    await expect.poll(peakMegahertz).toSatisfy(within(14.05858, 1e-4));
    await expect.poll(async () => (await user.figure('Mean power'))[0]).toSatisfy(within(-58, 4));
    expect(await user.field('Frequency').isDisabled()).toBe(true);
    expect(await user.alerts()).not.toContain('Simulated');
    await user.expectSound();
  });

  test('a calibration, a mask and a detailed channel show their figures, and a list is imported', async (context) => {
    const folder = scratchFolder();
    const { i, q } = noisyTones({ count: 200_000, tones: [{ cyclesPerSample: 0.2, amplitude: 0.1 }] });
    writeFileSync(join(folder, 'tone_100M_50k.cs16'), encodeSamples(i, q, 'cs16'));
    const receiver = {
      source: 'tone_100M_50k.cs16',
      gainDb: 20,
      calibration: [{ frequencyHz: 100e6, gainDb: 20, offsetDb: -40, uncertaintyDb: 1.5 }],
      channels: [{ name: 'quiet', lowHz: 99.985e6, highHz: 99.99e6, detailed: true }],
      mask: [{ lowHz: 100.005e6, highHz: 100.015e6, limitDb: -60 }],
    };
    writeFileSync(join(folder, 'sdrmon.yaml'), JSON.stringify({ receivers: [{ name: 'main', ...receiver }] }));
    const user = await visit(context, screen, (await ownDaemon(['--config', join(folder, 'sdrmon.yaml')])).url);

    await expect.poll(user.alerts).toMatch(/Mask broken.*100\.01/);
    await expect.poll(() => user.panel('Spectrum').innerText()).toContain('Mask');
    await user.page.getByText('uncertainty of ±1.5 dB').waitFor();
    await user.go('Statistics');
    const denseDbm = async () => (await user.figure('Dense: every sample'))[0];
    await expect.poll(denseDbm).toSatisfy(within(10 * Math.log10(0.011) - 40, 0.1));
    // The channel holds a tenth of the noise, and none of the tone.
    await user.field('Of').selectOption({ index: 1 });
    await expect.poll(denseDbm).toSatisfy(within(10 * Math.log10(0.0001) - 40, 0.3));

    await user.go('Occupancy');
    const choosing = user.page.waitForEvent('filechooser');
    await user.press('Import list…');
    const buffer = Buffer.from('Location,Name,Frequency,Duplex,Mode\n1,Küche,100.010000,,NFM\n', 'latin1');
    await (await choosing).setFiles({ name: 'chirp.csv', mimeType: 'text/csv', buffer });
    await expect.poll(() => user.field('Outcome').innerText()).toMatch(/Added 1 channel.*Windows-1252/);
    await expect.poll(() => user.panel('Channels').innerText()).toContain('Küche');
    await user.expectSound();
  });

  test('the report is one file, with the same plots, in which names stay text', async (context) => {
    const folder = scratchFolder();
    const [recording, report] = [join(folder, '<b>tone.cs16'), join(folder, 'report.html')];
    const { i, q } = noisyTones({ count: 100_000, tones: [{ cyclesPerSample: 0.2, amplitude: 0.1 }] });
    writeFileSync(recording, encodeSamples(i, q, 'cs16'));
    const flags = ['--rate', '50k', '--freq', '100M', '--fft', '256', '--window', '1s', '--workers', '1'];
    const channel = ['--channel', `${HOSTILE_NAME}=100.008M:100.012M`];
    expect(await runCli(['analyze', recording, ...flags, ...channel, '--html', report])).toMatchObject({ code: 0 });

    const requests = [];
    const listen = (page) => page.on('request', (request) => requests.push(request.url()));
    const user = await visit(context, screen, pathToFileURL(report).href, listen);
    expect(await user.page.getByRole('heading', { level: 1 }).innerText()).toContain('<b>tone.cs16');
    expect(await user.panel('Channels').locator('tbody th').innerText()).toContain(HOSTILE_NAME);
    expect((await user.figure('Dense: every sample'))[0]).toSatisfy(within(10 * Math.log10(0.011), 0.05));
    expect(await user.panel('Reading').innerText()).toContain('One steady signal dominates');
    await expect.poll(async () => brightestOf(await user.brightness('Waterfall'))).toSatisfy(within(0.7, 0.02));
    await user.field('Window').selectOption({ index: 1 });
    for (const title of ['Spectrum', 'APD', 'Covariance', 'Mean power over time']) {
      await user.panel(title).locator('canvas').waitFor();
    }
    expect(String(await user.download(user.field('Save APD as CSV')))).toMatch(/^exceedance,level_dBFS/);
    expect(requests).toEqual([pathToFileURL(report).href]);
    await user.expectSound();
  });
}
