import { expect, test } from 'vitest';
import { Detector } from '../../../core/detection/detector.ts';
import { activitySchema } from '../../../core/model/activity.ts';
import { Random } from '../../../core/random.ts';
import { planOf } from '../../support/analysis.ts';
import { covers, listening } from './scenes.ts';

const GRID = { startHz: 2.4e9, stepHz: 100e3, binCount: 2000 };

/** Sweeps of half a second. Each bin is 4 FFT bins of 25 segments, so it is near enough to normal. */
function sweep(count, levelOf, detection = {}, passSeconds = 0.5) {
  const plan = planOf({ sampleRateHz: 6.4e6, fftSize: 256, taper: 'rectangular', overlap: 0, detection });
  const { heard, context } = listening(plan);
  const detector = new Detector(context, GRID);
  const random = new Random(2);
  for (let pass = 0; pass < count; pass++) {
    const density = Float32Array.from(
      { length: GRID.binCount },
      (_, bin) => 1e-10 * levelOf(bin, pass) * (1 + random.normal() / 10),
    );
    detector.add({
      density,
      segments: 25,
      elapsedSeconds: pass * passSeconds,
      durationSeconds: passSeconds,
      afterGap: false,
    });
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

test('a rise of the noise in a sweep is one event, and hides no signal', () => {
  const isCall = (bin, pass) => bin >= 700 && bin < 704 && pass % 6 >= 4;
  const { events } = sweep(40, (bin, pass) => (pass < 12 ? 1 : 4) + (isCall(bin, pass) ? 100 : 0));
  const [broadband, calls] = [true, false].map((is) => events.filter(({ tags }) => tags.includes('broadband') === is));
  expect(broadband).toMatchObject([{ offsetSeconds: 6 }]);
  expect(calls.map(({ offsetSeconds, durationSeconds }) => [offsetSeconds, durationSeconds])).toEqual(
    [2, 5, 8, 11, 14, 17].map((start) => [start, 1]),
  );
});

test('neighbours in a sweep stay apart, and a burst inside a wide signal has its own times', () => {
  const station = (bin) => (bin >= 300 && bin < 400 ? [2, 30, 300, 30][bin % 4] : 0);
  const wide = (bin, pass) =>
    bin < 1000 || bin >= 1100 ? 0 : bin >= 1040 && bin < 1043 && pass >= 8 && pass < 10 ? 1000 : 20;
  const { events } = sweep(14, (bin, pass) => 1 + station(bin) + wide(bin, pass));
  expect(events.filter(({ peakHz }) => peakHz < 2450e6)).toHaveLength(25);
  expect(
    events
      .filter(({ peakHz }) => peakHz > 2450e6)
      .map(({ offsetSeconds, durationSeconds }) => [offsetSeconds, durationSeconds]),
  ).toEqual([
    [0, 7],
    [4, 1],
  ]);
});

test('a channel that passes missed says so, and its interval allows for what they may have held', () => {
  const channels = [300, 600, 900].map((bin) => ({
    name: `${bin}`,
    lowHz: 2.4e9 + bin * 1e5,
    highHz: 2.4e9 + (bin + 5) * 1e5,
  }));
  const isMissed = (bin, pass) => (bin >= 250 && bin < 450) || (bin >= 550 && bin < 650 && pass % 2 === 1);
  const { activity, events } = sweep(40, (bin, pass) => (isMissed(bin, pass) ? NaN : 1), { channels });
  expect(activity.channels.map(({ flags }) => flags)).toEqual([['not-observed'], ['partly-observed'], []]);
  expect(activity.channels[1].occupancy.high).toBeGreaterThanOrEqual(0.5);
  expect(activity.bins.occupancy[300]).toBeNull();
  expect(covers(activity.noiseFloor, -100)).toBe(true);
  expect(events).toEqual([]);
});

test('a steady station is one event, however slow the passes', () => {
  const { events } = sweep(30, (bin) => (bin >= 500 && bin < 503 ? 1000 : 1), {}, 60);
  expect(events).toMatchObject([{ offsetSeconds: 0, durationSeconds: 1800 }]);
});
