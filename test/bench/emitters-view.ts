// How long the Emitters view takes in headless Chromium with a full register, against one of 100. [--picture FILE.png]
import { launchChromium, openPage } from '../dashboard/browser.ts';
import { serve } from '../support/daemon.ts';
import { storeCrowd } from '../support/emitter-folder.ts';
import { benchFolder, flags, median, scrape } from './measure.ts';

const { picture } = flags({ picture: '' });
const ROUNDS = 7;
const browser = await launchChromium();

async function measure(count) {
  const daemon = await serve(['demo', '--data-dir', await storeCrowd(benchFolder(), count)]);
  try {
    const { page, problems } = await openPage(browser, `${daemon.url}/#emitters?emitters-from=800000000`);
    const first = page.locator('article').first();
    const times = {};
    /** Until another emitter heads the list, or the first does. */
    const time = async (name, act) => {
      const before = (await first.count()) > 0 ? await first.elementHandle() : null;
      const startMs = performance.now();
      await act();
      await page.waitForFunction((old) => ![old, null].includes(document.querySelector('article')), before);
      (times[name] ??= []).push(performance.now() - startMs);
    };
    const click = (locator) => () => locator.dispatchEvent('click');
    const button = (name) => page.getByRole('button', { name, exact: true }).first();
    for (let round = 0; round < ROUNDS; round++) {
      await first.waitFor();
      await page.evaluate("location.hash = '#events'");
      await first.waitFor({ state: 'detached' });
      await time('ms to open it', () => page.evaluate("location.hash = '#emitters?emitters-from=800000000'"));
      await time('ms to turn a page', click(button('Next')));
      await time('ms to ignore one', click(button('Ignore')));
      await time('ms to sort anew', () => page.getByLabel('Order').selectOption('significance'));
    }
    if (picture) await page.screenshot({ path: picture });
    const { counts } = await (await fetch(`${daemon.url}/api/v1/emitters?limit=1`)).json();
    return {
      emitters: counts.new + counts.known + counts.ignored,
      ...Object.fromEntries(Object.entries(times).map(([name, all]) => [name, Math.round(median(all))])),
      'samples dropped': (await scrape(daemon))('sdrmon_dropped_samples_total'),
      'errors on the page': problems.length,
    };
  } finally {
    await daemon.stop();
  }
}

try {
  console.table([await measure(100), await measure(10_000)]);
} finally {
  await browser.close();
}
