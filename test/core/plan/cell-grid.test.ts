import fc from 'fast-check';
import { expect, test } from 'vitest';
import { cellFrom, maxCellSamples } from '../../../core/plan/cell-grid.ts';
import { planOf } from '../../support/analysis.ts';

test('from any index, even months into a stream, a cell is short, ends on the grid and stays in its window', () => {
  const windowSeconds = fc.option(fc.double({ min: 1e-5, max: 86_400, noNaN: true }));
  const sampleRateHz = fc.constantFrom(12_001, 250e3, 2.4e6, 20e6);
  fc.assert(
    fc.property(windowSeconds, sampleRateHz, fc.integer({ min: 0, max: 2 ** 50 }), (...[seconds, rate, index]) => {
      const plan = planOf({ windowSeconds: seconds, sampleRateHz: rate });
      const { sampleCount, windowStartIndex } = cellFrom(plan, index, 0);
      expect(sampleCount).toBeGreaterThan(0);
      expect(sampleCount).toBeLessThanOrEqual(maxCellSamples(plan));
      expect(index + sampleCount).toBeLessThanOrEqual(windowStartIndex + plan.windowSamples);
      expect(cellFrom(plan, index + sampleCount - 1, 0).sampleCount).toBe(1);
    }),
    { numRuns: 2000 },
  );
});

test.for([8192, 12_001, 2_400_000, 20_000_000])('a window of %i samples has a multiple of 32 even cells', (rate) => {
  const plan = planOf({ windowSeconds: 1, sampleRateHz: rate });
  const sizes = [];
  for (let index = 0; index < rate; index += sizes.at(-1)) sizes.push(cellFrom(plan, index, index).sampleCount);
  expect(sizes.length % 32).toBe(0);
  expect(Math.max(...sizes) - Math.min(...sizes)).toBeLessThanOrEqual(1);
});
