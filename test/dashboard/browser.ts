import { chromium, firefox } from 'playwright-core';
import { findTool } from '../support/requirements.ts';

export const DESKTOP = { viewport: { width: 1440, height: 900 } };
export const PHONE = { viewport: { width: 390, height: 844 }, hasTouch: true, isMobile: true };

export const FIREFOX = { ...DESKTOP, isFirefox: true };

/** The browsers find this name on loopback, and yet treat it as any host of a home network: as no secure context. */
export const INSECURE_HOST = 'sdrmon.test';

export function findFirefox() {
  return ['firefox-esr', 'firefox'].map(findTool).find(Boolean);
}

/** This channel drives a stock Firefox, by WebDriver BiDi. */
export async function launchFirefox(downloadsPath) {
  const firefoxUserPrefs = {
    'layout.css.prefers-color-scheme.content-override': 0,
    'network.dns.localDomains': INSECURE_HOST,
  };
  const browser = await firefox.launch({
    channel: 'moz-firefox',
    executablePath: findFirefox(),
    firefoxUserPrefs,
    downloadsPath,
  });
  // Playwright always asks to emulate the theme, with a command that the ESR lacks. The preference above does that instead.
  const session = browser._connection.toImpl(browser)._browserSession;
  const send = session.send.bind(session);
  session.send = async (method, ...rest) =>
    method === 'emulation.setMediaFeaturesOverride' ? {} : send(method, ...rest);
  return browser;
}

export function findChromium() {
  return process.env.TEST_CHROMIUM ?? ['chromium', 'chromium-browser', 'google-chrome'].map(findTool).find(Boolean);
}

export function launchChromium() {
  const args = ['--disable-gpu', '--disable-quic', `--host-resolver-rules=MAP ${INSECURE_HOST} 127.0.0.1`];
  return chromium.launch({ executablePath: findChromium(), args });
}

/** A page in a context of its own. `problems` gathers its console's errors and warnings, and uncaught exceptions. */
export async function openPage(browser, url, options = {}, prepare = async (page) => page) {
  const context = await browser.newContext({ ...DESKTOP, colorScheme: 'dark', timezoneId: 'Asia/Kolkata', ...options });
  const page = await context.newPage();
  const problems = [];
  page.setDefaultTimeout(60_000);
  page.on('console', (message) => ['error', 'warning'].includes(message.type()) && problems.push(message.text()));
  page.on('pageerror', (error) => problems.push(error.stack));
  await prepare(page);
  await page.goto(url);
  return { page, problems, close: () => context.close() };
}
