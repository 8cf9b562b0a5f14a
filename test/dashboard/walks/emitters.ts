import { expect, test } from 'vitest';
import { storeCrowd } from '../../support/emitter-folder.ts';
import { scratchFolder } from '../../support/scratch.ts';
import { ownDaemon, visit } from './visit.ts';

/** The demo's telemetry, which sends 0.3 s in every 2 s, is alone in this part of it. */
const TELEMETRY = ['demo', '--freq', '434.22M', '--rate', '100k', '--channel', 'Spare=434.25M:434.26M', '--learn', '0'];

export function emitterWalks(screen) {
  test('a new emitter comes first among thousands, and one step names, watches, records or ignores it', async (context) => {
    const daemon = await ownDaemon([
      ...TELEMETRY,
      '--data-dir',
      await storeCrowd(scratchFolder(), screen.hasTouch ? 99 : 9900),
    ]);
    const user = await visit(context, screen, `${daemon.url}/#emitters`);
    const { page, press } = user;
    const cards = page.locator('article');
    const first = cards.first();
    await expect
      .poll(() => first.locator('h3').innerText(), { timeout: 60_000 })
      .toMatch(/^new\s*434\.2\d* MHz, noise-like, 30\d ms every 2\.00 s$/);
    expect(await cards.count()).toBe(24);
    await page.getByRole('navigation').getByLabel('1 new').waitFor();
    await first.getByRole('img', { name: 'Spectrogram' }).waitFor();
    expect(await first.getByRole('img', { name: 'Activity' }).locator('path').getAttribute('d')).toMatch(/^M/);
    await first.getByText('Details').click();
    await expect.poll(() => first.innerText()).toMatch(/Duty cycle\s+[\d.]+% \(.+ to .+\)[^]*Gaussian noise/);
    await user.expectSound();

    await press('Next');
    await expect.poll(() => first.locator('h3').innerText()).toMatch(/^100\d\.\d+ MHz/);
    await press('Previous');
    await first.getByText('new', { exact: true }).waitFor();

    const name = '<b>Pump</b> & co';
    await first.getByLabel('Name', { exact: true }).fill(name);
    await page.keyboard.press('Enter');
    const card = page.getByRole('article', { name });
    await expect.poll(() => card.locator('h3').innerText()).toBe(name);
    await page.getByRole('button', { name: 'new 0' }).waitFor();
    await press('Record', card);
    await page.getByRole('link', { name: 'Download SigMF' }).waitFor();
    await press('Make channel', card);
    await page.getByText(`The channel "${name}" now watches 434.1`).waitFor();
    await press('Dismiss');

    await card.getByRole('link', { name: 'Events' }).click();
    await expect.poll(() => user.field('Emitter').locator('option:checked').innerText()).toContain(name);
    await user.panel('Events').getByRole('button', { name: 'Picture' }).last().click();
    await page
      .getByRole('dialog')
      .getByRole('img', { name: /Spectrogram: 434\.1/ })
      .waitFor();
    await press('Close');
    await user.expectSound();

    await user.go('Emitters');
    await press('Ignore', card);
    await page.getByRole('button', { name: 'ignored 1' }).click();
    await expect.poll(() => cards.locator('h3').allInnerTexts()).toEqual([`ignored${name}`]);
    await user.expectSound();
  });
}
