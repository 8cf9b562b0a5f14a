import { expect, test } from 'vitest';
import { SweepCsv } from '../../../core/analysers/sweep/csv.ts';

const windowAt = (start, db = Array(2501).fill(-90.126), droppedSamples = 0) => ({
  start,
  spectrum: { startHz: 5e9, stepHz: 12_500, segments: 63, db },
  quality: { droppedSamples },
});

test('rows adjoin, share one stamp, and hold exactly (high − low) / step values', () => {
  const text = new SweepCsv().rows(windowAt('2026-01-02T03:04:05.678Z'));
  expect(text).toMatch(/^2026-01-02, 03:04:05, 5000000000, 5012500000, 12500\.00, 63, -90\.13, -90\.13, .*\d\n/);
  let nextHz = 5e9;
  for (const [date, time, low, high, step, , ...levels] of text
    .split('\n')
    .slice(0, -1)
    .map((row) => row.split(', '))) {
    expect([date, time, Number(low), levels.length]).toEqual(['2026-01-02', '03:04:05', nextHz, (high - low) / step]);
    nextHz = Number(high);
  }
  expect(nextHz).toBe(5e9 + 2500 * 12_500);
});

test('no two sweeps share a second, yet a clock that is set back is followed', () => {
  const csv = new SweepCsv();
  const starts = ['23:59:57.000', '23:59:57.999', '23:59:58.999', '12:00:00.000'];
  const stamps = starts.map((time) => csv.rows(windowAt(`2026-01-02T${time}Z`)).slice(12, 20));
  expect(stamps).toEqual(['23:59:57', '23:59:58', '23:59:59', '12:00:00']);
});

test('a bin with no power is finite, and a sweep with a lost part is left out', () => {
  const db = [-90, null, -90];
  expect(new SweepCsv().rows(windowAt('2026-01-02T03:04:05Z', db))).toMatch(/, -90\.00, -200\.00\n$/);
  expect(new SweepCsv().rows(windowAt('2026-01-02T03:04:05Z', db, 4096))).toBeNull();
});

test('if parts go on being lost, the rows skip them', () => {
  const csv = new SweepCsv();
  const window = windowAt('2026-01-02T03:04:05Z', [null, -90, -91, null, null, -92, -93], 4096);
  expect(csv.rows(window)).toBeNull();
  expect(
    csv
      .rows(window)
      .split('\n')
      .map((row) => row.slice(22)),
  ).toEqual([
    '5000012500, 5000037500, 12500.00, 63, -90.00, -91.00',
    '5000062500, 5000075000, 12500.00, 63, -92.00',
    '',
  ]);
});
