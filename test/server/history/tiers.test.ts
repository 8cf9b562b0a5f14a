import { describe, expect, test } from 'vitest';
import { analyseSamples } from '../../../core/analysers/dwell/analyse-samples.ts';
import { Calibration } from '../../../core/calibration/calibration.ts';
import { historyPageSchema } from '../../../core/model/history.ts';
import { planOf } from '../../support/analysis.ts';
import { encodeSamples, noisyTones } from '../../support/signals.ts';
import { measuredSeconds, simulate } from './simulate.ts';
import { DAY, EPOCH, fakeWindow, HOUR, MINUTE, SECOND, SOURCE, TUNING } from './windows.ts';

const STEPS = [10 * SECOND, MINUTE, 5 * MINUTE, 15 * MINUTE, HOUR, DAY];

describe('merging', () => {
  test('a window that is cut short joins the whole ones, and alone claims no quantile beyond its samples', () => {
    const { i, q } = noisyTones({ count: 160_000 });
    const windows = [];
    const plan = planOf({ format: 'cs16', sampleRateHz: 128e3, windowSeconds: 1 });
    analyseSamples(encodeSamples(i, q, 'cs16'), plan, { window: (window) => windows.push(window) });
    const history = simulate();
    for (const [second, window] of [
      [0, windows[0]],
      [1, windows[1]],
      [20, windows[1]],
    ]) {
      history.add(window, {
        measurement: { ...window.measurement, start: new Date(EPOCH + second * SECOND).toISOString() },
      });
    }
    const points = history.points({ stepMs: 10 * SECOND });
    expect(points.map(({ measuredSeconds, apd }) => [measuredSeconds, apd.quantiles.at(-1).exceedance])).toEqual([
      [1.25, 1e-5],
      [0.25, 1e-4],
    ]);
  });

  test('every tier holds the same time, the mean in linear power, and the greatest peak', () => {
    const history = simulate();
    const isLoud = (startMs) => (startMs - EPOCH) % (4 * SECOND) === 0;
    history.run(EPOCH, EPOCH + 20 * MINUTE, 1, (startMs) => ({
      powerDb: isLoud(startMs) ? -10 : -40,
      spectrumDb: [-90, isLoud(startMs) ? -60 : -90],
      channels: [{ name: 'A', occupancy: isLoud(startMs) ? 1 : 0 }],
      quality: { droppedSamples: 2, clippedFraction: 0.01, flags: startMs === EPOCH ? ['overload'] : [] },
    }));
    for (const stepMs of STEPS) expect(measuredSeconds(history.points({ stepMs }))).toBe(1200);
    const open = history.page({ stepMs: DAY });
    const [day] = historyPageSchema.parse(open).points;
    expect(day.power.value).toBeCloseTo(10 * Math.log10(0.25 * 0.1 + 0.75 * 1e-4), 3);
    expect(day.peakDb).toBe(0);
    expect(day.spectrum.db).toEqual([-90, -66.01]);
    expect(day.spectrum.maxDb[1]).toBeCloseTo(-52, 1);
    expect(day.channels[0]).toMatchObject({ occupancy: { value: 0.25 }, busySeconds: 300, observedSeconds: 1200 });
    expect(day.quality).toEqual({ droppedSamples: 2400, clippedFraction: 0.01, flags: ['overload'] });
    expect(day.noiseFloor.high - day.noiseFloor.value).toBeGreaterThan(0.09);

    history.restart();
    expect(history.page({ stepMs: DAY }).points[0].power.value).toBe(day.power.value);
  });

  test('windows weigh by the samples that they hold', () => {
    const history = simulate();
    history.add(fakeWindow({ powerDb: -10, samples: 1000 }));
    history.add(fakeWindow({ startMs: EPOCH + SECOND, powerDb: -30, samples: 10 }));
    expect(history.points()[0].power.value).toBeCloseTo(10 * Math.log10((100 + 0.01) / 1010), 3);
  });

  test('windows of a few milliseconds, of silence, and of no samples all merge into finite figures', () => {
    const history = simulate();
    const nothing = { value: null, low: null, high: null };
    const silent = { powerDb: null, spectrumDb: [null, null, null, null] };
    history.run(EPOCH, EPOCH + 5 * SECOND, 0.005);
    history.run(EPOCH + 5 * SECOND, EPOCH + 20 * SECOND, 1, () => silent);
    history.add(fakeWindow({ ...silent, startMs: EPOCH + 20 * SECOND, samples: 0, quality: { droppedSamples: 9 } }));
    const [half, quiet, lost] = history.points({ stepMs: 10 * SECOND });
    expect([half.power.value, half.spectrum.db[0]]).toEqual([-33.0103, -93.01]);
    expect(quiet).toMatchObject({ power: nothing, measuredSeconds: 10 });
    expect(lost).toMatchObject({ power: nothing, measuredSeconds: 0, quality: { droppedSamples: 9 } });
  });

  test('a restart inside a bucket adds to it', () => {
    const history = simulate();
    history.run(EPOCH, EPOCH + 4 * SECOND, 1);
    history.restart();
    history.run(EPOCH + 6 * SECOND, EPOCH + 12 * SECOND, 1);
    expect(history.points({ stepMs: 10 * SECOND }).map((point) => point.measuredSeconds)).toEqual([8, 2]);
    expect(history.points({ stepMs: HOUR })).toMatchObject([{ measuredSeconds: 10, quality: { flags: [] } }]);
  });

  test('a channel that is always or never busy has an interval, which one blip does not tighten', () => {
    const history = simulate();
    history.run(EPOCH, EPOCH + HOUR, 60, (startMs) => ({
      channels: [0, 1, startMs === EPOCH ? 1e-5 : 0].map((occupancy, k) => ({ name: `${k}`, occupancy })),
    }));
    const [never, always, blip] = history.points({ stepMs: HOUR })[0].channels.map((channel) => channel.occupancy);
    expect(never).toMatchObject({ value: 0, low: 0, high: expect.closeTo(0.0078, 4) });
    expect(always).toMatchObject({ value: 1, low: expect.closeTo(0.9922, 4), high: 1 });
    expect(blip.high).toBe(never.high);
  });

  test('time that may have been busy stays in the upper bound, however much is merged', () => {
    const history = simulate();
    history.run(EPOCH, EPOCH + HOUR, 60, (startMs) => ({
      channels: [{ name: 'A', occupancy: 0.2 }],
      doubtful: startMs < EPOCH + 15 * MINUTE ? 0.8 : 0,
    }));
    history.restart();
    const [{ channels, bandOccupancy }] = history.points({ stepMs: DAY });
    const near = (share) => expect.closeTo(share, 2);
    expect(channels[0].occupancy).toEqual({ value: 0.2, low: near(0.2), high: near(0.4) });
    expect(bandOccupancy.high).toEqual(near(0.3));
  });

  test('time that may have been idle stays out of the lower bound, however much is merged', () => {
    const history = simulate();
    const isStep = (startMs) => (startMs - EPOCH) % HOUR === 0;
    history.run(EPOCH, EPOCH + 6 * HOUR, 60, (startMs) => ({
      channels: [
        { name: 'empty', occupancy: isStep(startMs) ? 0.6 : 0 },
        { name: 'busy', occupancy: 0.9 },
      ],
      overstated: isStep(startMs) ? 0.6 : 0,
    }));
    history.restart();
    const [empty, busy] = history.points({ stepMs: DAY })[0].channels;
    expect(empty.occupancy).toMatchObject({ value: expect.closeTo(0.01, 5), low: 0 });
    expect(busy.occupancy).toMatchObject({ low: expect.closeTo(0.89, 3), high: expect.closeTo(0.9, 3) });
  });
});

describe('what is kept apart', () => {
  test('a gap has no points, and shortens those beside it', () => {
    const history = simulate();
    history.run(EPOCH, EPOCH + 90 * SECOND, 1);
    history.run(EPOCH + 5 * MINUTE, EPOCH + 6 * MINUTE, 1);
    const points = history.points({ stepMs: MINUTE });
    expect(points.map(({ start, measuredSeconds }) => [start.slice(14, 16), measuredSeconds])).toEqual([
      ['00', 60],
      ['01', 30],
      ['05', 60],
    ]);
    expect(points[1].last).toBe(new Date(EPOCH + 90 * SECOND).toISOString());
  });

  test.each([
    ['gain', { tuning: { ...TUNING, gainDb: 30 } }, SOURCE],
    ['frequency', { tuning: { ...TUNING, centerHz: 5.8e9 } }, SOURCE],
    ['calibration', { unit: 'dBm', calibration: { offsetDb: 0 } }, SOURCE],
    ['simulation', {}, { ...SOURCE, simulated: true }],
  ])('a change of %s is never merged, in any tier, and changing back resumes', (_, fields, source) => {
    const history = simulate();
    for (let k = 0; k < 10; k++) {
      const startMs = EPOCH + k * SECOND;
      if (k % 2 === 0) history.add(fakeWindow({ startMs, powerDb: -30 }));
      else history.add(fakeWindow({ startMs, powerDb: -20, ...fields }), { source });
    }
    for (const stepMs of STEPS) {
      const { points, setups } = history.page({ stepMs });
      expect(points.map(({ power, setup, measuredSeconds }) => [power.value, setup, measuredSeconds])).toEqual([
        [-30, 0, 5],
        [-20, 1, 5],
      ]);
      expect(setups.map((setup) => setup.simulated)).toEqual([false, source.simulated]);
      expect(points[0].quality.flags).toEqual([]);
    }
  });

  test('receivers do not mix', () => {
    const history = simulate();
    history.add(fakeWindow({ receiver: 'roof', powerDb: -20 }));
    history.add(fakeWindow({ powerDb: -30 }));
    expect(history.points({ receiver: 'roof' }).map((point) => point.power.value)).toEqual([-20]);
    expect(history.points({ receiver: "x' OR 1=1 --" })).toEqual([]);
  });

  test('a calibrated window is stored as its Measurement reads', () => {
    const { i, q } = noisyTones({ count: 20_000, tones: [{ cyclesPerSample: 0.1, amplitude: 0.02 }] });
    const detection = { channels: [{ name: 'A', lowHz: 100.001e6, highHz: 100.003e6 }] };
    const plan = planOf({ sampleRateHz: 20e3, centerHz: 100e6, fftSize: 64, detection });
    const calibration = new Calibration([{ frequencyHz: 100e6, gainDb: 20, offsetDb: -47 }], 20);
    const history = simulate();
    let measurement;
    analyseSamples(encodeSamples(i, q, 'cf32'), plan, {
      window(window) {
        measurement = {
          ...calibration.measurement(window.measurement, plan.tuning),
          start: new Date(EPOCH).toISOString(),
        };
        history.add(window, { measurement });
      },
    });
    const [point] = history.points({ include: ['channels', 'apd', 'spectrum-bounds'] });
    const levels = ({ noiseFloor, channels: [channel], apd, spectrum }, power, peakDb) => [
      ...[power, noiseFloor, channel.power, apd.quantiles[1]].flatMap(({ value, low, high }) => [value, low, high]),
      ...[peakDb, channel.peakDb, ...spectrum.db, ...spectrum.maxDb, ...spectrum.lowDb],
    ];
    const expected = levels(measurement, measurement.power.dense, measurement.power.peakDb);
    expect(measurement.unit).toBe('dBm');
    expect(levels(point, point.power, point.peakDb)).toEqual(expected.map((level) => expect.closeTo(level, 1)));
  });
});

describe('spectra with many bins', () => {
  const sweep = { ...TUNING, sweep: { lowHz: 99e6, highHz: 199e6, binHz: 1000 } };

  test('are reduced so that power is kept, and a weak carrier in one bin still shows', () => {
    const history = simulate();
    const spectrumDb = Array.from({ length: 100_000 }, (_, bin) => (bin === 54_321 ? -84 : -90));
    history.run(EPOCH, EPOCH + 3 * SECOND, 1, () => ({ tuning: sweep, spectrumDb }));
    for (const maxBins of [16_384, 100]) {
      const { startHz, stepHz, db, peakDb, maxDb } = history.points({ maxBins })[0].spectrum;
      const bin = Math.round((99e6 + 54_321_000 - startHz) / stepHz);
      expect(db.length).toBeLessThanOrEqual(Math.min(maxBins, 2048));
      expect(db[bin]).toBeCloseTo(-90 + 10 * Math.log10(1 + (10 ** 0.6 - 1) / (stepHz / 1000)), 1);
      expect([peakDb[bin - 1], peakDb[bin], maxDb[bin]].map(Math.round)).toEqual([-90, -84, -76]);
    }
  });

  test('a bin that a sweep missed is left out of its mean, and is null if it was never seen', () => {
    const history = simulate();
    history.run(EPOCH, EPOCH + 10 * SECOND, 1, (startMs) => ({
      tuning: sweep,
      spectrumDb: [-90, startMs < EPOCH + 5 * SECOND ? null : -70, null],
    }));
    expect(history.points()[0].spectrum.db).toEqual([-90, -70, null]);
  });
});

describe('steps and pages', () => {
  test('the step achieved is reported, and is never finer than was asked', () => {
    const history = simulate();
    history.run(EPOCH, EPOCH + MINUTE, 10);
    const achieved = (seconds) => history.page({ stepMs: 1000 * seconds }).stepSeconds;
    expect([1, 25, 60, 90, 1800, 5000, 604_800].map(achieved)).toEqual([10, 30, 60, 120, 1800, 7200, 604_800]);
    const automatic = (spanMs) => history.page({ toMs: EPOCH + spanMs }).stepSeconds;
    expect([HOUR, DAY, 7 * DAY, 30 * DAY].map(automatic)).toEqual([20, 600, 3600, 86_400]);
  });

  test('pages give each point once, even when they end between two setups of one step', () => {
    const history = simulate();
    history.run(EPOCH, EPOCH + 10 * MINUTE, 2, (startMs) => ({ tuning: { ...TUNING, gainDb: (startMs / 2000) % 3 } }));
    const keys = (limit) =>
      history
        .pages({ stepMs: MINUTE, limit })
        .flatMap(({ points, setups }) => points.map(({ start, setup }) => `${start} ${setups[setup].tuning.gainDb}`));
    expect(new Set(keys(2000)).size).toBe(30);
    expect(keys(7)).toEqual(keys(2000));
  });

  test('a page ends early when it grows large', () => {
    const history = simulate();
    history.run(EPOCH, EPOCH + 30 * MINUTE, 10, () => ({ spectrumDb: new Array(2048).fill(-90) }));
    const pages = history.pages({ stepMs: 10 * SECOND });
    expect(pages.map((page) => page.points.length)).toEqual([69, 69, 42]);
  });
});

describe('the wall clock', () => {
  test('a jump back loses nothing, and marks the steps that were lived twice', () => {
    const history = simulate();
    history.run(EPOCH, EPOCH + 2 * HOUR, 60, () => ({ powerDb: -30 }));
    history.run(EPOCH + HOUR, EPOCH + 3 * HOUR, 60, () => ({ powerDb: -20 }));
    const hours = history.points({ stepMs: HOUR });
    expect(hours.map(({ measuredSeconds, quality, power }) => [measuredSeconds, quality.flags, power.value])).toEqual([
      [3600, [], -30],
      [7200, ['drifting', 'clock-stepped'], -22.5964],
      [3600, [], -20],
    ]);
  });

  test.each([
    ['ten years on', EPOCH + 3650 * DAY],
    ['back to 1970', 0],
  ])('a jump %s, and back, deletes nothing', (_, wrongMs) => {
    const history = simulate();
    history.flushEverySeconds = 600;
    history.run(EPOCH, EPOCH + HOUR, 60);
    history.run(wrongMs, wrongMs + HOUR, 60);
    history.restart();
    history.run(EPOCH + 2 * HOUR, EPOCH + 3 * HOUR, 60);
    for (const stepMs of STEPS) {
      const page = history.page({ stepMs });
      expect([page.stepSeconds, measuredSeconds(page.points)]).toEqual([stepMs / 1000, 7200]);
      expect(measuredSeconds(history.points({ stepMs, fromMs: wrongMs, toMs: wrongMs + DAY }))).toBe(3600);
    }
  });
});
