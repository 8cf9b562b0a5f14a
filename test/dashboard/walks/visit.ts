import { mkdtempSync, readdirSync, readFileSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished } from 'vitest';
import { serve } from '../../support/daemon.ts';
import { requireThat } from '../../support/requirements.ts';
import { findChromium, findFirefox, launchChromium, launchFirefox, openPage } from '../browser.ts';

/** A quarter of a megahertz of the demo. Its beacon, of −36 dBFS at 433.3 MHz, is the strongest signal in it. */
export const NARROW_DEMO = { centerHz: 433.33e6, sampleRateHz: 250e3, lowHz: 433.205e6, beaconHz: 433.3e6 };

let browser;
let demo;
let downloads;

export async function closeShared() {
  await Promise.all([browser?.then((opened) => opened.close()), demo?.then((daemon) => daemon.stop())]);
  if (downloads) rmSync(downloads, { recursive: true });
}

/** Firefox tells Playwright of no download that a script made, so the file is taken from the disk. */
async function takeDownload() {
  const isWhole = (name) =>
    !name.endsWith('.part') && statSync(join(downloads, name), { throwIfNoEntry: false })?.size > 0;
  await expect.poll(() => readdirSync(downloads).map(isWhole)).toEqual([true]);
  const path = join(downloads, readdirSync(downloads)[0]);
  const bytes = readFileSync(path);
  rmSync(path);
  return bytes;
}

/** For walks that change no setting. */
export function sharedDemo() {
  const tuning = ['--freq', String(NARROW_DEMO.centerHz), '--rate', String(NARROW_DEMO.sampleRateHz)];
  const channels = ['--channel', 'Beacon=433.29M:433.31M', '--channel', 'Quiet=433.35M:433.37M'];
  return (demo ??= serve(['demo', ...tuning, ...channels]));
}

export async function ownDaemon(args) {
  const daemon = await serve(args);
  onTestFinished(() => daemon.stop('SIGKILL'));
  return daemon;
}

/** Opens a page, and gives the actions of a user with this screen's mouse or fingers. */
export async function visit(context, screen, url, prepare = undefined) {
  if (screen.isFirefox) requireThat(context, findFirefox(), 'Firefox is not installed');
  else requireThat(context, findChromium(), 'Chromium is not installed');
  browser ??= screen.isFirefox
    ? launchFirefox((downloads = mkdtempSync(join(tmpdir(), 'sdrmon-test-'))))
    : launchChromium();
  const { page, problems, close } = await openPage(await browser, url, screen, prepare);
  onTestFinished(close);
  const devtools = screen.hasTouch && (await page.context().newCDPSession(page));
  const panel = (name) => page.locator(`section[aria-label="${name}"]`);
  const press = (name, within = page) => within.getByRole('button', { name, exact: true }).click();

  /**
   * Runs `read` on a plot once the page has drawn all that has happened so far. A plot follows an action only at the
   * next refresh of the screen, and may then replace its elements, so they are looked up in the same turn as they are read.
   */
  async function readPlot(title, read) {
    await panel(title).locator('canvas').waitFor();
    await page.evaluate('new Promise((drawn) => requestAnimationFrame(() => requestAnimationFrame(drawn)))');
    return panel(title).evaluate(read);
  }

  /** The place on the screen of a point of a plot, given as shares of its width and height. */
  async function pointOn(title, across, down = 0.5) {
    const { x, y, width, height } = await readPlot(title, (plot) => {
      const area = plot.querySelector('.u-over');
      area.scrollIntoView({ block: 'center' });
      return area.getBoundingClientRect().toJSON();
    });
    return { x: x + across * width, y: y + down * height };
  }

  /** Each step lists where the fingers are. */
  async function touch(steps) {
    for (const [k, points] of steps.entries()) {
      const touchPoints = points.map((point, id) => ({ ...point, id }));
      await devtools.send('Input.dispatchTouchEvent', { type: k === 0 ? 'touchStart' : 'touchMove', touchPoints });
    }
    await devtools.send('Input.dispatchTouchEvent', { type: 'touchEnd', touchPoints: [] });
  }

  return {
    page,
    problems,
    panel,
    press,
    go: (view) => page.getByRole('navigation').getByRole('link', { name: view }).click(),
    field: (label) => page.getByLabel(label, { exact: true }),
    alerts: () => page.locator('.alerts').allInnerTexts().then(String),
    parameter: (name) => new URLSearchParams(new URL(page.url()).hash.split('?')[1]).get(name),
    figure: async (label) => numbersIn(await page.getByRole('group', { name: label }).locator('dd').innerText()),

    async enter(label, text) {
      const input = page.getByLabel(label, { exact: true });
      // Over BiDi, `fill` sets the value by script, which a browser does not count as a change.
      await (screen.isFirefox ? input.selectText().then(() => input.pressSequentially(text)) : input.fill(text));
      await page.keyboard.press('Enter');
    },

    async tap(title, across, down = 0.5) {
      const { x, y } = await pointOn(title, across, down);
      await (screen.hasTouch ? page.touchscreen.tap(x, y) : page.mouse.click(x, y));
    },

    async hover(title, across) {
      const { x, y } = await pointOn(title, across);
      await page.mouse.move(x, y);
    },

    async drag(title, from, to) {
      const [start, end] = [await pointOn(title, from), await pointOn(title, to)];
      if (screen.hasTouch) return touch([[start], [{ ...start, x: (start.x + end.x) / 2 }], [end]]);
      await page.mouse.move(start.x, start.y);
      await page.mouse.down();
      await page.mouse.move(end.x, end.y, { steps: 2 });
      await page.mouse.up();
    },

    /** Halves the span about a point: by the wheel, or by spreading two fingers. */
    async magnify(title, across) {
      const { x, y } = await pointOn(title, across);
      if (screen.hasTouch)
        return touch([30, 45, 60].map((reach) => [-1, 1].map((side) => ({ x: x + side * reach, y }))));
      await page.mouse.move(x, y);
      await page.mouse.wheel(0, -347);
    },

    /** For each of 100 strips across a plot, the mean brightness of its brightest column, from 0 to 765. */
    brightness: (title) => readPlot(title, measureBrightness),
    picture: (title) => readPlot(title, (plot) => plot.querySelector('canvas').toDataURL()),

    async download(control) {
      if (screen.isFirefox) return control.click().then(takeDownload);
      const [download] = await Promise.all([page.waitForEvent('download'), control.click()]);
      return readFileSync(await download.path());
    },

    async expectSound(allowed = /^$/) {
      expect(problems.filter((problem) => !allowed.test(problem))).toEqual([]);
      expect(await page.evaluate('document.documentElement.scrollWidth')).toBe(screen.viewport.width);
    },
  };
}

function measureBrightness(plot) {
  const { offsetLeft, offsetTop, offsetWidth, offsetHeight } = plot.querySelector('.u-over');
  // A copy, since reading a canvas back again and again makes Chromium warn.
  const copy = new OffscreenCanvas(offsetWidth, offsetHeight).getContext('2d');
  copy.drawImage(plot.querySelector('canvas'), -offsetLeft, -offsetTop);
  const { data } = copy.getImageData(0, 0, offsetWidth, offsetHeight);
  const columns = new Float64Array(offsetWidth);
  for (let k = 0; k < data.length; k += 4) columns[(k / 4) % offsetWidth] += data[k] + data[k + 1] + data[k + 2];
  const edge = (strip) => Math.round((strip * offsetWidth) / 100);
  return Array.from({ length: 100 }, (_, k) => Math.max(...columns.subarray(edge(k), edge(k + 1))) / offsetHeight);
}

/** Where across a plot it is brightest, from 0 to 1. The margin, which holds marks, is left out. */
export function brightestOf(strips) {
  return (strips.indexOf(Math.max(...strips.slice(4)), 4) + 0.5) / strips.length;
}

export function numbersIn(text) {
  return (text.replaceAll('−', '-').match(/-?\d+(\.\d+)?/g) ?? []).map(Number);
}

export function within(expected, tolerance) {
  return (actual) => Math.abs(actual - expected) <= tolerance;
}
