import { expect, test } from 'vitest';
import { periodOf } from '../../../core/emitters/period.ts';
import { Random } from '../../../core/random.ts';

const TRIALS = 1000;
const trials = (count, stepOf) =>
  Array.from({ length: TRIALS }, (_, seed) => {
    const random = new Random(seed);
    return periodOf(
      Array.from({ length: count }, () => stepOf(random)),
      0.002,
      0.95,
    );
  });

test.for([2, 3, 5, 10, 40])('random traffic seldom has a period, over %i steps', (count) => {
  expect(trials(count, (random) => 0.4 + 3 * random.exponential()).filter(Boolean).length).toBeLessThan(0.005 * TRIALS);
});

test("a dithered sensor's period is found, in an interval that holds and is no wider than theory's", () => {
  const found = trials(20, (random) => 30 + 0.5 * random.normal()).filter(Boolean);
  expect(found.length).toBeGreaterThan(0.98 * TRIALS);
  expect(found.filter(({ low, high }) => low <= 30 && 30 <= high).length / found.length).toBeCloseTo(0.95, 1);
  const meanWidth = found.reduce((sum, { low, high }) => sum + high - low, 0) / found.length;
  expect(meanWidth).toBeCloseTo((2 * 2.093 * 0.5) / Math.sqrt(20), 1);
});

test('a period that a few slices span is not told', () => {
  expect(periodOf(Array(20).fill(0.004), 0.002, 0.95)).toBeNull();
});
