import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Random } from '../../../core/random.ts';
import { BatchSums } from '../../../core/statistics/batches/batch-sums.ts';
import { histogramOf, mergeHistograms, OrderStatistics } from '../../../core/statistics/batches/histogram.ts';
import {
  batchMeans,
  chiSquareInterval,
  estimateToDb,
  proportionInterval,
} from '../../../core/statistics/intervals/intervals.ts';
import { estimateOccupancy } from '../../../core/statistics/sequences.ts';
import { relativeWidth, shareHeld } from '../../coverage/tally.ts';

const times = (count, make) => Array.from({ length: count }, (_, k) => make(k));

test("batch means are Student's interval when the scatter is small", () => {
  // scipy.stats.t.interval(0.95, 4, 1003, sqrt(2.5 / 5))
  const { value, low, high } = batchMeans([1001, 1005, 1003, 1002, 1004], [1, 1, 1, 1, 1], 0.95);
  expect(value).toBe(1003);
  expect(low).toBeCloseTo(1001.0368, 2);
  expect(high).toBeCloseTo(1004.9632, 2);
});

test.for([3, 8, 20, 50])('batch means hold with %d parts of unequal size, some empty', (parts) => {
  const random = new Random(parts);
  const estimates = times(2000, () => {
    const counts = times(parts, (k) => (k % 7 === 6 ? 0 : 5 + Math.floor(20 * random.uniform())));
    const sums = counts.map((count) => times(count, () => random.exponential()).reduce((a, b) => a + b, 0));
    return batchMeans(sums, counts, 0.95);
  });
  expect(shareHeld(estimates, 1)).toBeGreaterThan(0.935);
  expect(shareHeld(estimates, 1)).toBeLessThan(0.985);
  // Student's t for three parts is over twice the normal law's reach.
  expect(relativeWidth(estimates)).toBeLessThan(parts > 3 ? 1.5 : 2.5);
});

test('a bound at or below zero is open, and one batch bounds nothing', () => {
  expect(estimateToDb(batchMeans([100, 0, 0, 0], [1, 1, 1, 1], 0.95))).toMatchObject({ low: null });
  expect(batchMeans([6], [3], 0.95)).toEqual({ value: 2, low: null, high: null });
  expect(batchMeans([], [], 0.95)).toEqual({ value: null, low: null, high: null });
});

test('χ² and Wilson intervals are those of the tables', () => {
  const steady = chiSquareInterval(1, 20, 0.95);
  expect([20 / steady.high, 20 / steady.low]).toEqual([expect.closeTo(9.591, 3), expect.closeTo(34.17, 3)]);
  expect(proportionInterval(0, 20, 0.95)).toEqual({ value: 0, low: 0, high: expect.closeTo(0.1611, 4) });
  expect(proportionInterval(0.5, 100, 0.95).low).toBeCloseTo(0.4038, 4);
});

test('occupancy holds on correlated traffic, and has width when it never changes', () => {
  const random = new Random(1);
  let isOn = false;
  const look = () => Number((isOn = random.uniform() < 1 / (isOn ? 20 : 80) ? !isOn : isOn));
  const estimates = times(1000, () => estimateOccupancy(times(3200, look)));
  expect(shareHeld(estimates, 0.2)).toBeGreaterThan(0.92);
  expect(relativeWidth(estimates)).toBeLessThan(1.5);
  expect(estimateOccupancy(times(3200, () => true))).toEqual({ value: 1, low: expect.closeTo(0.939, 3), high: 1 });
});

test("merged histograms give NumPy's quantiles to within a bin, for any few samples", () => {
  const power = fc.oneof(
    fc.constant(0),
    fc.integer({ min: -900, max: 100 }).map((level) => 10 ** (level / 100)),
  );
  const parts = fc.array(fc.array(power, { maxLength: 20 }), { minLength: 1, maxLength: 4 });
  fc.assert(
    fc.property(parts, fc.double({ min: 0, max: 1, noNaN: true }), (powers, exceedance) => {
      const sorted = powers.flat().sort((a, b) => b - a);
      fc.pre(sorted.length > 0);
      const rank = 1 + exceedance * (sorted.length - 1);
      const [upper, lower] = [sorted[Math.floor(rank) - 1], sorted[Math.ceil(rank) - 1]];
      const expected = upper + (rank % 1) * (lower - upper);
      const actual = new OrderStatistics(mergeHistograms(powers.map(histogramOf))).quantile(exceedance);
      expect(Math.abs(actual - expected)).toBeLessThanOrEqual(expected / 128);
    }),
  );
});

test('an endless window keeps exact sums in a bounded number of batches', () => {
  const sums = new BatchSums(1);
  const rows = new Set();
  for (let k = 1; k <= 100_000; k++) {
    const row = sums.next(1);
    row[0] += k;
    if (k > 50_000) rows.add(row);
  }
  expect(rows.size).toBeLessThanOrEqual(64);
  expect(sums.means()(0).mean).toBe(50_000.5);
});
