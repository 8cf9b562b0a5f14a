import { afterEach, expect, test, vi } from 'vitest';
import { logClockJumps } from '../../../server/logging/clock-jumps.ts';
import { createLog } from '../../../server/logging/create-log.ts';

afterEach(() => vi.useRealTimers());

function capture(options = {}) {
  const lines = [];
  const log = createLog({ level: 'info', format: 'json', secrets: [], write: (line) => lines.push(line), ...options });
  return { log, lines, records: () => lines.map((line) => JSON.parse(line)) };
}

test('a record is one line of JSON with its level, time, fields and error', () => {
  const { log, records } = capture();
  log.debug({}, 'under the level');
  log.warn({ receiver: 'main', err: new Error('stalled') }, 'down');
  expect(records()).toMatchObject([
    {
      level: 'warn',
      time: expect.stringMatching(/^\d{4}-.*Z$/),
      receiver: 'main',
      err: { message: 'stalled' },
      msg: 'down',
    },
  ]);
});

test.each(['json', 'text'])('in %s, a token is blanked wherever it turns up, and a line stays one line', (format) => {
  const token = 's3c/r"et';
  const { log, lines } = capture({ format, secrets: [token] });
  log.error(
    { url: `/?t=${encodeURIComponent(token)}`, deep: [{ token }], err: new Error(token) },
    `a\n\x1b[2J ${token}`,
  );
  expect(lines[0]).not.toContain('s3c');
  expect(lines[0]).toMatch(/^\P{Cc}*\*\*\*\P{Cc}*\n$/u);
});

test('a repeated message is limited for its receiver alone, and what was left out is counted', () => {
  vi.useFakeTimers();
  const { log, records } = capture();
  for (let k = 0; k < 1000; k++) log.warn({ receiver: 'a' }, 'down');
  log.warn({ receiver: 'b' }, 'down');
  expect(records().map(({ receiver }) => receiver)).toEqual([...Array(10).fill('a'), 'b']);
  vi.advanceTimersByTime(60_000);
  log.warn({ receiver: 'a' }, 'down');
  expect(records().slice(11)).toMatchObject([{ lines: 990, example: 'down' }, { receiver: 'a' }]);
});

test('messages that all differ are limited too', () => {
  const { log, lines } = capture();
  for (let k = 0; k < 1000; k++) log.info({}, `fault ${k}`);
  expect(lines).toHaveLength(300);
});

test('each jump of the wall clock is logged once, and its drift is not', () => {
  vi.useFakeTimers({ now: Date.parse('2026-01-01T00:00:00Z') });
  const { log, records } = capture();
  const stop = logClockJumps(log);
  for (const stepMs of [3600e3, ...Array(100).fill(10), -5000, 0]) {
    vi.setSystemTime(Date.now() + stepMs);
    vi.advanceTimersByTime(2000);
  }
  stop();
  expect(records()).toMatchObject([
    { level: 'warn', seconds: 3600, from: '2026-01-01T00:00:02.000Z', to: '2026-01-01T01:00:02.000Z' },
    { seconds: -5 },
  ]);
});
