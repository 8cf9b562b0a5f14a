import { expect, test } from 'vitest';
import { Arena, scratchDoubles, withScratch } from '../../../core/kernels/arena.ts';
import { realTransformOf } from '../../../core/statistics/period/real-transform.ts';

test('an arena lays arrays apart, and turns to the heap when it is full', () => {
  const buffer = new ArrayBuffer(64);
  const arena = new Arena(buffer);
  const arrays = [3, 5, 20].map((length) => arena.allocate(Float32Array, length));
  expect(arrays.map((array) => [array.buffer === buffer, array.byteOffset, array.length])).toEqual([
    [true, 0, 3],
    [true, 16, 5],
    [false, 0, 20],
  ]);
});

test('scratch arrays come zeroed, outlast an inner scope, and are ordinary outside any', () => {
  const kept = scratchDoubles(2).fill(1);
  withScratch(() => {
    const outer = scratchDoubles(Float64Array.of(2, 3));
    withScratch(() => scratchDoubles(2).fill(4));
    expect([...scratchDoubles(2), ...outer]).toEqual([0, 0, 2, 3]);
  });
  expect([...kept]).toEqual([1, 1]);
});

test('every size of series has room for its transform, whose power is that of the coefficients at any scale', () => {
  for (let size = 128; size <= 32_768; size *= 2) {
    const values = Float64Array.from({ length: size / 2 + 3 }, (_, k) => 1e-25 * Math.sin(k * k));
    const power = realTransformOf(size).powerOf(values, 1e-25);
    const coefficients = Float64Array.from(realTransformOf(size).of(values, 1e-25), (part) => 1e-25 * part);
    const errors = power.map((each, bin) =>
      Math.abs(each - coefficients[2 * bin] ** 2 - coefficients[2 * bin + 1] ** 2),
    );
    expect(Math.max(...errors) / Math.max(...power)).toBeLessThan(1e-5);
  }
});
