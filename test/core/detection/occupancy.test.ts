import { describe, expect, test } from 'vitest';
import { activitySchema } from '../../../core/model/activity.ts';
import { Random } from '../../../core/random.ts';
import { block, drawnWatch, edgeHz } from './drawn.ts';
import { band, channelOf, covers, during, watchEmitters } from './scenes.ts';
import { noiseTrial, occupancyTrial } from './trials.ts';

const channel = (from, to, more = {}) => ({ name: `${from}`, lowHz: edgeHz(from), highHz: edgeHz(to), ...more });
const UNKNOWN = { value: null, low: null, high: null };

test('occupancy from 1% to 100% is within 2 points in every window, and the intervals cover 92%', () => {
  const results = occupancyTrial({ seconds: 60, cycleSeconds: 0.2, snrDb: 15, sampleRateHz: 200e3 });
  for (const { worstError } of results) expect(worstError).toBeLessThan(0.02);
  const mean = (key) => results.reduce((sum, result) => sum + result[key], 0) / results.length;
  expect(mean('coverage')).toBeGreaterThanOrEqual(0.92);
  expect(mean('powerCoverage')).toBeGreaterThanOrEqual(0.92);
});

test("between rare bursts, the interval of a channel's power holds their mean, through long pauses and faint blips", () => {
  const bursts = band('bursts', 50e3, 12.5e3, 30, during(...[1, 2, 3, 4, 5, 6].map((at) => [at + 0.4, at + 0.42])));
  const blip = band('blip', 50e3, 12.5e3, 6, during([7.5, 7.51]));
  const detection = { channels: [channelOf({ ...bursts, bandwidthHz: 16e3 })] };
  const options = { sampleRateHz: 250e3, fftSize: 256, windowSeconds: 1, detection };
  const { windows } = watchEmitters([bursts, blip], 14, options);
  const meanDb = bursts.powerDb + 10 * Math.log10((6 * 0.02) / 14);
  expect(windows.slice(7).map(({ channels }) => channels[0].power.high > meanDb)).toEqual(Array(7).fill(true));
});

test('a steady signal at the threshold reads busy, and not half so', () => {
  const { channels } = drawnWatch({ channels: [channel(40, 60)] })
    .play(1, block(48, 50, 11))
    .watch.closeWindow();
  expect(channels[0].occupancy.value).toBeGreaterThan(0.97);
});

test('strong short bursts do not count for the whole of the slices that they touch', () => {
  const bursts = band('bursts', 200e3, 50e3, 30, { kind: 'periodic', periodSeconds: 0.0251, onSeconds: 0.00502 });
  const { windows } = watchEmitters([bursts], 1.004, { detection: { channels: [channelOf(bursts)] } });
  expect(Math.abs(windows[0].channels[0].occupancy.value - 0.2)).toBeLessThan(0.015);
});

test('intervals hold the long-run figures of traffic whose spells outlast a window', () => {
  const run = drawnWatch({ channels: [channel(40, 46)] });
  const random = new Random(3);
  let on = false;
  const figures = Array.from({ length: 400 }, () => {
    if (random.uniform() < (on ? 0.6 : 0.2)) on = !on;
    return run.play(0.064, block(40, 46, on ? 41 : 1)).watch.closeWindow();
  }).slice(20);
  const share = (holds) => figures.filter(holds).length / figures.length;
  expect(share(({ channels }) => covers(channels[0].occupancy, 0.25))).toBeGreaterThan(0.92);
  expect(share(({ bins }) => bins.occupancyLow[42] <= 0.25 && bins.occupancyHigh[42] >= 0.25)).toBeGreaterThan(0.92);
  expect(share(({ channels }) => covers(channels[0].power, -100 + 10 * Math.log10(11 * 24e3)))).toBeGreaterThan(0.92);
});

test('a steady signal that changes its level gets a narrow interval at once', () => {
  const run = drawnWatch({ channels: [channel(40, 46)] });
  for (const level of [1, 1, 20, 20, 30, 300, 1]) {
    const { power } = run.play(0.5, block(40, 46, level)).watch.closeWindow().channels[0];
    expect(Math.abs(power.value + 100 - 10 * Math.log10(level * 24e3))).toBeLessThan(0.15);
    expect(power.high - power.low).toBeLessThan(0.4);
  }
});

test.each([
  ['hann', 0.5, 250e3],
  ['blackman-harris', 0.75, 1e6],
])('noise alone shows the false occupancy asked for: %s, overlap %d', (taper, overlap, sampleRateHz) => {
  const detection = { falseOccupancy: 0.002, marginDb: 1 };
  const { occupancy } = noiseTrial({ seconds: 2, sampleRateHz, taper, overlap, detection });
  expect(Math.abs(occupancy / 0.002 - 1)).toBeLessThan(0.2);
});

test('bins and the band count the cells over the threshold', () => {
  const run = drawnWatch()
    .play(0.75)
    .play(0.25, block(32, 96, 100));
  const { bins, bandOccupancy, resolutionSeconds } = run.watch.closeWindow();
  expect(bins.occupancy[50]).toBeCloseTo(0.25, 2);
  expect(bandOccupancy.value).toBeCloseTo(1 / 16, 3);
  expect([bins.occupancy[200], bins.occupancyLow[200]]).toEqual([0, 0]);
  expect(bins.occupancyHigh[200]).toBeGreaterThan(0.01);
  expect(resolutionSeconds).toBe(0.002);
});

test('a fixed threshold applies to bins, channels and events, and a channel may have its own', () => {
  const run = drawnWatch({ thresholdDb: -80, channels: [channel(40, 50), channel(41, 51, { thresholdDb: -50 })] });
  const { bins, channels } = run
    .play(0.6, (bin) => block(40, 50, 20)(bin) * block(90, 95, 1000)(bin))
    .watch.closeWindow();
  expect([bins.thresholdDb[0], bins.occupancy[45], bins.occupancy[92]]).toEqual([-80, 0, 1]);
  expect(channels.map(({ occupancy }) => occupancy.value)).toEqual([0, 1]);
  expect(channels.map(({ thresholdDb }) => thresholdDb)).toEqual([expect.closeTo(-33.98, 2), expect.closeTo(-50, 5)]);
  expect(run.finish()).toMatchObject([{ lowHz: edgeHz(90), highHz: edgeHz(95) }]);
});

test('lost time is not observed time', () => {
  const run = drawnWatch({ channels: [channel(40, 50)] }).play(0.6);
  const [figures] = run
    .lose(5)
    .play(0.2, block(40, 50, 100))
    .watch.closeWindow().channels;
  expect(figures.observedSeconds).toBeCloseTo(0.8, 9);
  expect(figures.busySeconds).toBeCloseTo(0.2, 2);
});

describe('with nothing to measure', () => {
  const detection = { channels: [channel(40, 50), channel(250, 260), channel(900, 910), channel(0, 256.5)] };

  test('channels that are not wholly in the band have no figures', () => {
    const { channels } = drawnWatch(detection).play(0.1).watch.closeWindow();
    expect(channels.map(({ observedSeconds }) => observedSeconds > 0)).toEqual([true, false, false, true]);
    expect(channels[1]).toMatchObject({ power: UNKNOWN, occupancy: UNKNOWN, peakDb: null });
  });

  test.each([0, 0.002, 1])('%d s of zeros give nulls, and never NaN', (seconds) => {
    const run = drawnWatch(detection).play(seconds, () => 0);
    const activity = activitySchema.parse(run.watch.closeWindow());
    expect(activity.noiseFloor).toEqual(UNKNOWN);
    expect(activity.channels[0]).toMatchObject({ power: UNKNOWN, busySeconds: 0 });
    expect(run.finish()).toEqual([]);
  });

  test('a window with no slice repeats nothing of the last', () => {
    const { watch } = drawnWatch(detection).play(0.1);
    watch.closeWindow();
    expect(watch.closeWindow()).toMatchObject({ noiseFloor: UNKNOWN, bandOccupancy: UNKNOWN, bins: { floorDb: [] } });
  });
});
