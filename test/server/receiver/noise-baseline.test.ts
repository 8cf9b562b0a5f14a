import { expect, test } from 'vitest';
import { NoiseBaseline } from '../../../server/receiver/noise-baseline.ts';

const TUNING = { centerHz: 434e6, sampleRateHz: 2.4e6, gainDb: 30 };

function hear(baseline, hours, levelAt, tuning = TUNING) {
  for (let minute = 0; minute < 60 * hours; minute++) {
    baseline.add({ noiseFloor: { value: levelAt(minute / 60) }, durationSeconds: 60, quality: { flags: [] } }, tuning);
  }
  return baseline.levelDb;
}

test('a month of interference is not learned, across a restart and a visit to another gain, until it is accepted', () => {
  const before = new NoiseBaseline();
  hear(before, 1, () => -98);
  expect(hear(before, 360, () => -94)).toBe(-98);
  const after = new NoiseBaseline(JSON.parse(JSON.stringify(before.all)));
  expect(hear(after, 1, () => -88, { ...TUNING, gainDb: 40 })).toBe(-88);
  expect(hear(after, 360, () => -94)).toBe(-98);
  after.reset();
  expect(hear(after, 1, () => -94)).toBe(-94);
});

test('it follows the seasons', () => {
  expect(hear(new NoiseBaseline(), 240, (hours) => -98 + hours / 48 + Math.sin(hours / 4))).toBeCloseTo(-93.5, -0.3);
});
