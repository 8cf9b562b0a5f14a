import { expect, test } from 'vitest';
import { Detector } from '../../../core/detection/detector.ts';
import { activitySchema } from '../../../core/model/activity.ts';
import { Random } from '../../../core/random.ts';
import { planOf } from '../../support/analysis.ts';
import { covers, listening } from './scenes.ts';

const GRID = { startHz: 2.4e9, stepHz: 100e3, binCount: 2000 };

/** Sweeps of half a second. Each bin is 4 FFT bins of 25 segments, so it is near enough to normal. */
function sweep(count, levelOf, detection = {}) {
  const plan = planOf({ sampleRateHz: 6.4e6, fftSize: 256, taper: 'rectangular', overlap: 0, detection });
  const { heard, context } = listening(plan);
  const detector = new Detector(context, GRID);
  const random = new Random(2);
  for (let pass = 0; pass < count; pass++) {
    const density = Float32Array.from(
      { length: GRID.binCount },
      (_, bin) => 1e-10 * levelOf(bin, pass) * (1 + random.normal() / 10),
    );
    detector.add({ density, segments: 25, elapsedSeconds: pass / 2, durationSeconds: 0.5, afterGap: false });
  }
  const activity = activitySchema.parse(detector.closeWindow());
  detector.finish();
  return { ...heard, activity };
}

test('a sweep gives occupancy and events at the pace of its visits, also at its centre', () => {
  const channels = [{ name: 'centre', lowHz: 2499.8e6, highHz: 2500.2e6 }];
  const { activity, events } = sweep(100, (bin, pass) => (Math.abs(bin - 1000) <= 1 && pass % 20 >= 15 ? 30 : 1), {
    channels,
  });
  expect(activity.resolutionSeconds).toBe(0.5);
  expect(activity.channels[0].occupancy.value).toBe(0.25);
  expect(covers(activity.noiseFloor, -100)).toBe(true);
  expect(events.map(({ offsetSeconds, durationSeconds }) => [offsetSeconds, durationSeconds])).toEqual(
    [7.5, 17.5, 27.5, 37.5, 47.5].map((start) => [start, 2.5]),
  );
});

test('the floor follows the steps between the bands of a tuner, but not a steady signal 20 MHz wide', () => {
  const gainOf = (bin) => (bin < 700 ? 1 : bin < 1400 ? 8 : 2);
  const { activity, events } = sweep(12, (bin) => gainOf(bin) * (bin >= 200 && bin < 400 ? 10 : 1));
  const errorsDb = activity.bins.floorDb.map((levelDb, bin) => Math.abs(levelDb + 100 - 10 * Math.log10(gainOf(bin))));
  expect(Math.max(...errorsDb.filter((_, bin) => gainOf(bin - 15) === gainOf(bin + 15)))).toBeLessThan(0.5);
  expect(Math.max(...errorsDb)).toBeLessThan(1);
  expect(events).toMatchObject([{ lowHz: 2419.95e6, highHz: 2439.95e6, durationSeconds: 6 }]);
});

test('bins that a pass missed neither raise an event nor end one', () => {
  const { events } = sweep(20, (bin, pass) => (pass % 8 < 3 && bin < 300 + 100 * pass ? NaN : bin === 500 ? 50 : 1));
  expect(events).toMatchObject([{ peakHz: expect.closeTo(2450e6, -5), durationSeconds: 10 }]);
});

test('one sweep is enough for a floor', () => {
  const { activity, events } = sweep(1, (bin) => (bin % 400 === 200 ? 20 : 1));
  expect(Math.abs(activity.noiseFloor.value + 100)).toBeLessThan(0.1);
  expect(events).toHaveLength(5);
});

test('a weak signal that appears in the same pass as a far stronger one elsewhere is an event of its own', () => {
  const { events } = sweep(12, (bin, pass) => (pass < 5 || pass > 8 ? 1 : ({ 300: 1e6, 1500: 5 }[bin] ?? 1)));
  expect(events).toHaveLength(2);
});
