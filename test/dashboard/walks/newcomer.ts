import { expect, test } from 'vitest';
import { ownDaemon, visit } from './visit.ts';

/** A part of the demo with nothing in it, and no history. */
const SILENT = ['demo', '--freq', '600M', '--rate', '100k', '--threshold', '0', '--no-history'];

export function newcomerWalks(screen) {
  test('a newcomer is told where to go first, and what to do in each empty view', async (context) => {
    const user = await visit(context, screen, (await ownDaemon(SILENT)).url);
    const { page, panel, go } = user;
    const guide = page.getByRole('complementary', { name: 'Start here' });
    const expectAdvice = (title, advice) => expect.poll(() => panel(title).innerText()).toContain(advice);

    await guide.getByRole('link', { name: 'who transmits' }).click();
    await expectAdvice('Emitters', 'check the antenna');
    await user.press('new 0');
    await expectAdvice('Emitters', 'Choose "all"');
    await go('Events');
    await expectAdvice('Events', 'Choose a longer period');
    await go('History');
    await expectAdvice('Stored waterfall', 'The note above says why');
    expect(await user.alerts()).toContain('Nothing is being stored');

    await go('Live');
    await user.press('Got it');
    await page.reload();
    await panel('Spectrum').waitFor();
    expect(await guide.count()).toBe(0);
    await user.expectSound();
  });
}
