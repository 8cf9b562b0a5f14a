import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, onTestFinished, test } from 'vitest';
import { Random } from '../../../core/random.ts';
import { compare } from '../../../server/history/survey/compare.ts';
import { survey } from '../../../server/history/survey/survey.ts';
import { windowEntry } from '../../../server/history/window-entry.ts';
import { findingsOf } from '../../../server/report/findings.ts';
import { againstOf } from '../../../server/report/survey-report.ts';
import { findChromium, launchChromium, openPage } from '../../dashboard/browser.ts';
import { runCli, serve } from '../../support/daemon.ts';
import { requireThat, ROOT } from '../../support/requirements.ts';
import { scratchFolder } from '../../support/scratch.ts';
import { simulate } from '../history/simulate.ts';
import { DAY, EPOCH, fakeWindow, HOUR, MINUTE, SOURCE, TUNING } from '../history/windows.ts';

const HOSTILE = '</script><img src=x onerror=alert(1)>';
const dataOf = (html) => JSON.parse(/id="report-data">(.*?)<\/script>/s.exec(html)[1]);
const surveyOf = (history, fromMs, toMs, against) =>
  history.store.read((tables) => survey(tables, { receiver: 'main', fromMs, toMs, timeZone: 'UTC', against }));

/** Four days. A supply lifts the noise by 5 dB in the first two. One channel is busy in the evenings; one never. */
function fourDays() {
  const [random, history] = [new Random(1), simulate()];
  for (let startMs = EPOCH; startMs < EPOCH + 4 * DAY; startMs += 5 * MINUTE) {
    const hour = (startMs - EPOCH) / HOUR;
    if (hour >= 60 && hour < 66) continue;
    const busy = (hour % 24 >= 18 && hour % 24 < 19 ? 0.7 : 0.2) + 0.1 * random.uniform();
    const channels = [
      { name: HOSTILE, occupancy: busy },
      { name: 'steady', occupancy: 0.1 * random.uniform() },
      { name: 'silent' },
    ];
    const quality = { flags: hour === 70 ? ['overload'] : [] };
    const tuning = hour >= 90 && hour < 91 ? { ...TUNING, gainDb: 40 } : TUNING;
    const window = fakeWindow({
      startMs,
      seconds: 300,
      channels,
      quality,
      tuning,
      powerDb: -30 + 0.1 * random.normal(),
    });
    for (const field of hour < 48 ? ['mean', 'standardError'] : []) window.figures.noiseFloor[field] *= 10 ** 0.5;
    history.add(window);
  }
  history.store.flush();
  return history;
}

test('its findings say what happened, and which differences are real', () => {
  const found = surveyOf(fourDays(), EPOCH + 2 * DAY, EPOCH + 4 * DAY, { fromMs: EPOCH, toMs: EPOCH + 2 * DAY });
  expect(found.gaps).toEqual([{ from: '2026-01-07T12:00:00.000Z', to: '2026-01-07T18:00:00.000Z' }]);
  expect(findingsOf(found, [])).toEqual(
    [
      /^The band was watched for 1.71 d, which is 85.4% of the period/,
      /^A further 1 h had other settings/,
      /, 1 difference of 6 is real/,
      /^The noise floor was lower, a change of −5.0 dB \(−5.\d to −4.\d\)/,
      /^The noise floor averaged −90.0 dBFS\/Hz \(−90.\d to −89.\d\)/,
      /the band was 10% \(.*\) occupied/,
      /> was the busiest channel, at 2\d.*Its busy hour began at 18:00, with 7\d/,
      /^The quietest: silent, 0% \(0% to 0.1%\); steady, [45]/,
      /^At times in 1 of the \d+ steps, the receiver was overloaded/,
    ].map((pattern) => expect.stringMatching(pattern)),
  );
});

test('the findings give the whole spell of raised noise, the greatest changes, and no busy hour of even traffic', () => {
  const history = simulate();
  for (let startMs = EPOCH; startMs < EPOCH + 2 * DAY; startMs += 15 * MINUTE) {
    const hour = (startMs - EPOCH) / HOUR;
    const changed = [0.02, 0.3, 0.1, 0.2].map((rise) => ({ name: `${rise}`, occupancy: 0.1 + (hour < 24 ? 0 : rise) }));
    const window = fakeWindow({ startMs, seconds: 900, channels: [{ name: 'always', occupancy: 1 }, ...changed] });
    const riseDb = hour < 24 ? 20 : hour >= 30 && hour < 36 ? 6.5 + Number(hour === 33) / 4 : 0;
    for (const field of ['mean', 'standardError']) window.figures.noiseFloor[field] *= 10 ** (riseDb / 10);
    history.add(window);
  }
  const findings = findingsOf(
    surveyOf(history, EPOCH + DAY, EPOCH + 2 * DAY, { fromMs: EPOCH, toMs: EPOCH + DAY }),
    [],
  );
  expect(findings.flatMap((text) => /^The occupancy of (\S+) was higher/.exec(text)?.[1] ?? [])).toEqual([
    '0.3',
    '0.2',
    '0.1',
  ]);
  expect(findings).toContainEqual(expect.stringMatching(/occupancy may differ with the same traffic/));
  expect(findings).toContainEqual(
    expect.stringMatching(/highest from 2026-01-06 06:00:00 UTC to 2026-01-06 12:00:00 UTC, .* 6 dB/),
  );
  expect(findings).toContainEqual(expect.stringMatching(/^always was the busiest channel, at 100% \([^)]*\)\.$/));
});

test("a channel's total is of a short range alone, not of the quarter hour around it", () => {
  const history = simulate();
  history.run(EPOCH, EPOCH + 15 * MINUTE, 10, (startMs) => ({
    channels: [{ name: 'a', occupancy: startMs < EPOCH + 5 * MINUTE ? 1 : 0.1 }],
  }));
  const [{ occupancy, observedSeconds }] = surveyOf(history, EPOCH + 5 * MINUTE, EPOCH + 10 * MINUTE).channels;
  expect([occupancy.value, observedSeconds]).toEqual([expect.closeTo(0.1, 3), 300]);
});

test("a month's steps are short enough to show its days", () => {
  expect(surveyOf(fourDays(), EPOCH - 26 * DAY, EPOCH + 4 * DAY).stepSeconds).toBe(4 * 3600);
});

test('two like periods differ in at most 5% of comparisons, and a doubling of traffic shows', async ({ annotate }) => {
  const [random, steps, pairs] = [new Random(4), [], 100];
  const calls = [0.02, 0.05, 0.1, 0.2, 0.3, 0.5, 0.7, 0.3].map((duty) => ({ duty, isOn: false, until: 0 }));
  /** Calls of 6 s on average, over one minute. */
  const busyShare = (call, minute) => {
    let [busy, at] = [0, 60 * minute];
    for (const end = at + 60; at < end; at = Math.min(end, call.until)) {
      if (call.until <= at) {
        call.isOn = !call.isOn;
        call.until = at + random.exponential() * (call.isOn ? 6 : 6 / call.duty - 6);
      }
      if (call.isOn) busy += Math.min(end, call.until) - at;
    }
    return busy / 60;
  };
  for (let minute = 0; minute < 60 * (2 * pairs + 1); minute++) {
    if (minute === 120 * pairs) calls[4].duty *= 2;
    const channels = calls.map((call, k) => ({ name: `${k}`, occupancy: busyShare(call, minute) }));
    const window = fakeWindow({
      startMs: EPOCH + minute * MINUTE,
      seconds: 60,
      channels,
      powerDb: -30 + 0.048 * random.normal(),
    });
    const entry = windowEntry(window.measurement, window, SOURCE, 4);
    steps.push({ series: entry, summary: entry.summary });
  }
  const realAt = (hour) => {
    const differences = compare(steps.slice(60 * (hour - 1), 60 * hour), steps.slice(60 * hour, 60 * (hour + 1)));
    expect(differences).toHaveLength(11);
    return differences.filter(({ isReal }) => isReal).map(({ subject }) => subject);
  };
  const misled = Array.from({ length: pairs }, (_, pair) => realAt(2 * pair + 1)).filter((real) => real.length > 0);
  await annotate(`${misled.length} of ${pairs}`);
  expect(misled.length / pairs).toBeLessThanOrEqual(0.05);
  expect(realAt(2 * pairs)).toEqual(['The occupancy of 4']);
});

test('the other period takes the length of the first, and may not overlap it', () => {
  const range = { fromMs: 10 * DAY, toMs: 12 * DAY };
  expect([{}, { againstTo: 10 * DAY }, { againstFrom: DAY }].map((given) => againstOf(range, given))).toEqual([
    undefined,
    { fromMs: 8 * DAY, toMs: 10 * DAY },
    { fromMs: DAY, toMs: 3 * DAY },
  ]);
  expect(() => againstOf(range, { againstFrom: 9 * DAY })).toThrow('overlap');
});

test('the command and the route give the same page beside a running daemon, and it shows in a browser', async (context) => {
  requireThat(context, findChromium(), 'Chromium is not installed');
  const history = fourDays();
  history.store.close();
  const daemon = await serve(['demo', '--rate', '48k', '--name', 'other', '--data-dir', history.folder]);
  onTestFinished(() => daemon.stop());
  const out = join(scratchFolder(), 'report.html');
  const report = (...args) =>
    runCli(['report', '--data-dir', history.folder, '--html', out, '--time-zone', 'UTC', ...args]);
  expect((await report('--from', '2026-01-07', '--to', '2026-01-09', '--against-to', '2026-01-07')).code).toBe(0);
  const url = `${daemon.url}/api/v1/receivers/main/report?from=2026-01-07&to=2026-01-09&againstTo=2026-01-07`;
  expect(await (await fetch(url)).text()).toBe(readFileSync(out, 'utf8'));
  expect(await report('--name', 'roof')).toMatchObject({
    code: 2,
    stderr: expect.stringMatching(/Choose one with --name: main/),
  });
  expect((await fetch(`${daemon.url}/api/v1/receivers/main/report?from=2020-01-01&to=2020-01-02`)).status).toBe(400);

  const browser = await launchChromium();
  onTestFinished(() => browser.close());
  for (const address of [url, pathToFileURL(out).href]) {
    const { page, problems } = await openPage(browser, address);
    await page.locator('section[aria-label="Noise over time"] canvas').waitFor();
    expect(await page.locator('section[aria-label="Occupancy by channel"] td').first().innerText()).toBe(HOSTILE);
    expect(await page.locator('h2').allTextContents()).toEqual([
      'Findings',
      'Heat map',
      'Comparison',
      'Occupancy by channel',
      'Occupancy in percent, by hour of the day',
      'Noise over time',
      'Method',
    ]);
    expect(String(await page.pdf({ format: 'A4' })).match(/\/Type \/Page\b/g)).toHaveLength(3);
    expect(problems).toEqual([]);
  }
});

test("the release's data folder gives a report, and is left as it was", async () => {
  const folder = scratchFolder();
  cpSync(join(ROOT, 'test/release/stored/data'), folder, { recursive: true });
  const [database, out] = [join(folder, 'history.sqlite'), join(folder, 'report.html')];
  const before = readFileSync(database);
  const range = ['--from', '2026-01-04T23:59Z', '--to', '2026-01-05T00:01Z'];
  const { code, stderr } = await runCli(['report', '--data-dir', folder, '--name', 'roof', '--html', out, ...range]);
  expect([code, readFileSync(database).equals(before)], stderr).toEqual([0, true]);
  expect(dataOf(readFileSync(out, 'utf8')).survey.whole.measuredSeconds).toBeGreaterThan(10);
});
