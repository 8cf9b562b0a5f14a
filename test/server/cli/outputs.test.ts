import { stripVTControlCharacters } from 'node:util';
import { expect, onTestFinished, test, vi } from 'vitest';
import { eventsOutput, summaryOutput } from '../../../server/cli/analysis-outputs.ts';
import { FrameThinner } from '../../../server/cli/frame-thinner.ts';
import { ProgressBar } from '../../../server/cli/progress.ts';
import { newRegister } from '../../support/emitters.ts';

test('thinning many frames keeps their span, their energy and a single peak', () => {
  const thinner = new FrameThinner();
  for (let k = 0; k < 10_001; k++) {
    const levels = Float32Array.of(k === 7777 ? 30 : 0);
    thinner.add({ startMs: 40 * k, durationSeconds: 0.04, startHz: 0, stepHz: 1, meanDb: levels, maxDb: levels });
  }
  const rows = thinner.result();
  const sum = (term) => rows.reduce((total, row) => total + term(row), 0);
  expect(rows.length).toBeGreaterThan(400);
  expect(rows.length).toBeLessThanOrEqual(800);
  expect(sum((row) => row.durationSeconds)).toBeCloseTo(400.04, 6);
  expect(sum((row) => row.durationSeconds * 10 ** (row.meanDb[0] / 10))).toBeCloseTo(0.04 * 11_000, 2);
  expect(rows.filter(({ maxDb }) => maxDb[0] === 30)).toHaveLength(1);
});

const eventAt = (offsetSeconds, peakDb = 0) => ({
  ...{ offsetSeconds, peakDb, durationSeconds: 1, lowHz: 0, peakHz: 1, snrDb: 1 },
  ...{ occupiedBandwidthHz: 1, tags: [], unit: 'dBFS' },
});

test('more events than are held at once all come out, in order', () => {
  const offsets = [];
  const print = (text) => text.replace(/"offsetSeconds":(\d+)/g, (_, offset) => offsets.push(Number(offset)));
  const output = eventsOutput(print, false, newRegister());
  for (let k = 0; k < 60_000; k++) output.event(eventAt(k ^ 7));
  expect(offsets.length).toBeGreaterThan(0);
  output.finish();
  expect(offsets).toEqual([...Array(60_000).keys()]);
});

test('the summary counts every event, and lists the strongest', () => {
  let text = '';
  const output = summaryOutput((more) => (text += more), '', false, newRegister());
  for (let k = 0; k < 1000; k++) output.event(eventAt(k, k % 50 === 0 ? -10 : -60));
  output.finish();
  expect(text).toMatch(/^No emitters\n\n1,000 events, of which the 20 strongest/);
  expect(text.match(/-10.00 dBFS/g)).toHaveLength(20);
});

test('the progress bar shows on a terminal only, and clears itself', async () => {
  vi.useFakeTimers({ toFake: ['performance'] });
  vi.stubEnv('TERM', 'xterm');
  onTestFinished(() => vi.useRealTimers().unstubAllEnvs());
  const drawn = async (terminal, total) => {
    const writes = [];
    const bar = new ProgressBar({ ...terminal, write: (text) => writes.push(stripVTControlCharacters(text).trim()) });
    await vi.dynamicImportSettled();
    vi.advanceTimersByTime(2000);
    bar.update(10e6, total);
    bar.clear();
    return writes;
  };
  expect(await drawn({ isTTY: true, columns: 80 }, 30e6)).toEqual([
    `[${'#'.repeat(10)}${'-'.repeat(20)}] 33%  5.0 MS/s  4 s left`,
    '',
  ]);
  // A terminal of unknown width says 0.
  expect(await drawn({ isTTY: true, columns: 0 }, null)).toEqual(['10.0 million samples  5.0 MS/s', '']);
  expect(await drawn({}, 30e6)).toEqual([]);
});
