import fc from 'fast-check';
import { expect, test } from 'vitest';
import { opening } from '../../../core/detection/floor/arrays.ts';
import { block, drawnWatch } from './drawn.ts';
import { band, carrier, channelOf, covers, FLOOR_DB, watchEmitters } from './scenes.ts';
import { floorTrial, HALF_BUSY } from './trials.ts';

const worst = (errors) => Math.max(...errors.map(Math.abs));

test.each(Object.keys(HALF_BUSY))('the floor is within 0.3 dB with half the band busy: %s', (name) => {
  for (const snrDb of [5, 20]) {
    const { errorDb, binErrorsDb } = floorTrial({ blocks: HALF_BUSY[name], snrDb, seconds: 0.5 });
    expect(Math.abs(errorDb)).toBeLessThan(0.3);
    expect(worst(binErrorsDb.slice(128, 896))).toBeLessThan(0.6);
  }
});

test('the floor follows the passband down its skirts', () => {
  expect(worst(floorTrial({ blocks: [], seconds: 1 }).binErrorsDb)).toBeLessThan(0.75);
});

test('the floor of 20 ms of noise is unbiased, and its interval holds', () => {
  const trials = Array.from({ length: 60 }, (_, seed) =>
    floorTrial({ blocks: [], seconds: 0.02, passband: 'flat', seed }),
  );
  expect(Math.abs(trials.reduce((sum, { errorDb }) => sum + errorDb, 0) / trials.length)).toBeLessThan(0.05);
  expect(trials.filter(({ covered }) => covered).length).toBeGreaterThanOrEqual(55);
});

test.each([
  [64, 'hann', 0.5],
  [256, 'rectangular', 0],
  [1024, 'flat-top', 0.75],
  [8192, 'blackman-harris', 0.5],
])('floor and channel power do not depend on the FFT: %d points, %s, overlap %d', (fftSize, taper, overlap) => {
  const signal = band('signal', 200e3, 50e3, 10);
  const channels = [channelOf({ ...signal, bandwidthHz: 150e3 })];
  const { windows, events } = watchEmitters([signal], 0.6, { fftSize, taper, overlap, detection: { channels } });
  expect(Math.abs(windows[0].noiseFloor.value - FLOOR_DB)).toBeLessThan(0.15);
  expect(Math.abs(windows[0].channels[0].power.value - FLOOR_DB - 10 * Math.log10(650e3))).toBeLessThan(0.15);
  expect(events).toHaveLength(1);
});

test('a carrier that is there from the start is never learned as noise', () => {
  const options = { sampleRateHz: 250e3, fftSize: 256, windowSeconds: 1, detection: { floorSeconds: 0.5 } };
  const { windows, events } = watchEmitters([carrier('always', 62_500, -50)], 3, options);
  for (const { bins } of windows) {
    expect(Math.abs(bins.floorDb[192] - FLOOR_DB)).toBeLessThan(0.5);
    expect(bins.occupancy[192]).toBe(1);
  }
  expect(events).toMatchObject([{ tags: ['truncated'] }]);
});

test('impulses at the mains rate stay out of the floor', () => {
  const keying = { kind: 'periodic', periodSeconds: 0.01, onSeconds: 50e-6 };
  const sparks = { name: 'sparks', modulation: 'broadband', densityDb: FLOOR_DB + 23, keying };
  // They double the mean power.
  expect(Math.abs(watchEmitters([sparks], 1).windows[0].noiseFloor.value - FLOOR_DB)).toBeLessThan(0.2);
});

test('the floor follows a slow drift, which raises no event', () => {
  const run = drawnWatch({ floorSeconds: 1 }).play(9, (_, seconds) => 10 ** (seconds / 20));
  run.watch.closeWindow();
  const { noiseFloor } = run.play(1, () => 10 ** 0.45).watch.closeWindow();
  expect(Math.abs(noiseFloor.value + 95.5)).toBeLessThan(0.3);
  expect(run.finish()).toEqual([]);
});

test('a step in the noise is one broadband event until the floor has followed, and hides no signal', () => {
  const run = drawnWatch({ floorSeconds: 1 })
    .play(2)
    .play(0.2, () => 5);
  run.play(0.1, (bin) => 5 * block(40, 44, 30)(bin)).play(2, () => 5);
  run.watch.closeWindow();
  expect(covers(run.play(0.5, () => 5).watch.closeWindow().noiseFloor, -100 + 10 * Math.log10(5))).toBe(true);
  const [step, signal, ...others] = run.play(2).finish();
  expect(step).toMatchObject({ offsetSeconds: expect.closeTo(2, 2), tags: ['broadband'] });
  expect(step.durationSeconds).toBeLessThan(1.3);
  expect(signal.offsetSeconds).toBeCloseTo(2.2, 2);
  expect(others).toEqual([]);
});

test('digital silence leaves the floor as it was', () => {
  const run = drawnWatch({ floorSeconds: 1 }).play(0.7, () => 0);
  run
    .play(1)
    .play(2, () => 0)
    .play(0.5);
  expect(Math.abs(run.watch.closeWindow().noiseFloor.value + 100)).toBeLessThan(0.1);
  expect(run.finish()).toEqual([]);
});

test('an opening is the highest minimum of any window over each place', () => {
  const values = fc.array(fc.integer({ min: 0, max: 20 }), { minLength: 1, maxLength: 30 });
  fc.assert(
    fc.property(values, fc.nat(), (levels, pick) => {
      const width = 1 + (pick % levels.length);
      const minima = levels.slice(width - 1).map((_, from) => Math.min(...levels.slice(from, from + width)));
      const expected = levels.map((_, k) => Math.max(...minima.slice(Math.max(0, k - width + 1), k + 1)));
      expect([...opening(Float32Array.from(levels), width)]).toEqual(expected);
    }),
  );
});
