import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { isArtefact } from '../../../core/model/artefacts.ts';
import { resolutionWarning } from '../../../core/plan/resolution.ts';
import { toDb } from '../../../core/units.ts';
import { planOf } from '../../support/analysis.ts';
import { block, drawnWatch, edgeHz } from './drawn.ts';
import { band, carrier, channelOf, covers, during, FLOOR_DB, watchEmitters } from './scenes.ts';

const timesOf = ({ offsetSeconds, durationSeconds }) => [offsetSeconds, offsetSeconds + durationSeconds];
const about = (times, digits = 2) => times.map((seconds) => expect.closeTo(seconds, digits));
const RECEIVER = { format: 'cs8', scene: { passband: 'receiver', floorDb: -88 } };

describe('a change of the noise', () => {
  test.each([4, 0.25])('by a factor of %d is followed within a second, and no call is lost', (factor) => {
    // Eight stations take turns, so that the band is never silent.
    const calls = (bin, seconds) =>
      bin % 32 >= 8 && bin % 32 < 13 && (seconds + 0.1 * (bin >> 5)) % 0.8 < 0.5 ? 300 : 0;
    const run = drawnWatch().play(2, (bin, seconds) => 1 + calls(bin, seconds));
    run.watch.closeWindow();
    const changed = (bin, seconds) => factor + calls(bin, seconds);
    const moving = run.play(1, changed).watch.closeWindow();
    const settled = run.play(1.9, changed).watch.closeWindow();
    expect([moving.flags, settled.flags]).toEqual([['floor-uncertain'], []]);
    for (const { noiseFloor } of [moving, settled]) expect(covers(noiseFloor, -100 + toDb(factor))).toBe(true);
    expect(settled.noiseFloor.high - settled.noiseFloor.low).toBeLessThan(1);
    expect(settled.noiseFloor.value).toBeCloseTo(settled.bins.floorDb.toSorted((a, b) => a - b)[128], 1);
    expect(settled.bins.occupancy[20]).toBeLessThan(0.01);
    const events = run.finish();
    expect(events.filter(({ tags }) => tags.includes('broadband'))).toHaveLength(factor > 1 ? 1 : 0);
    const later = events.filter(({ offsetSeconds }) => offsetSeconds > 2.05 && offsetSeconds < 4.35);
    expect(later.map(({ durationSeconds }) => durationSeconds)).toEqual(about(Array(23).fill(0.5)));
  });

  test('or any other past leaves a new clear burst its own event, within 2 s', () => {
    const past = fc.array(
      fc.record({
        seconds: fc.constantFrom(0.004, 0.03, 0.2, 0.6),
        noise: fc.constantFrom(0, 0.25, 1, 1, 4, 30),
        from: fc.integer({ min: 0, max: 250 }),
        width: fc.constantFrom(0, 1, 6, 40, 150),
        level: fc.constantFrom(5, 100, 1e5),
        gapSeconds: fc.constantFrom(0, 0, 0.05, 5),
      }),
      { maxLength: 6 },
    );
    fc.assert(
      fc.property(past, fc.constantFrom(0.25, 1, 8), fc.integer({ min: 10, max: 110 }), (steps, noise, from) => {
        const run = drawnWatch();
        let nowSeconds = 1.8;
        for (const step of steps) {
          run.play(step.seconds, (bin) => step.noise * block(step.from, step.from + step.width, step.level)(bin));
          if (step.gapSeconds > 0) run.lose(step.gapSeconds);
          nowSeconds += step.seconds + step.gapSeconds;
        }
        run.play(1.8, () => noise).play(0.05, (bin) => noise * block(from, from + 6, 100)(bin));
        const own = run
          .play(0.15, () => noise)
          .heard.events.filter(({ offsetSeconds }) => offsetSeconds > nowSeconds - 0.01);
        expect(own).toMatchObject([{ lowHz: edgeHz(from), highHz: edgeHz(from + 6), tags: [], open: false }]);
        expect(timesOf(own[0])).toEqual(about([nowSeconds, nowSeconds + 0.05]));
      }),
      { numRuns: 60 },
    );
  });
});

describe('a wide signal is not taken for noise', () => {
  test('when it covers nine tenths of the band', () => {
    const wide = band('wide', 0, 900e3, 24);
    const { windows, events, generator } = watchEmitters([wide], 0.6, {
      ...RECEIVER,
      detection: { channels: [channelOf(wide)] },
    });
    expect(windows[0].channels[0].occupancy.value).toBe(1);
    expect(covers(windows[0].noiseFloor, toDb(generator.floorDensity()))).toBe(true);
    expect(events).toHaveLength(1);
  });

  test('between two others, with narrow gaps', () => {
    const carriers = [-320e3, 0, 320e3].map((centerHz, k) => band(`${k}`, centerHz, 270e3, 20 + 3 * k));
    const { windows, events } = watchEmitters(carriers, 0.6, {
      ...RECEIVER,
      detection: { channels: carriers.map(channelOf) },
    });
    expect(windows[0].channels.map(({ occupancy }) => occupancy.value)).toEqual([1, 1, 1]);
    expect(covers(windows[0].noiseFloor, -88)).toBe(true);
    expect(windows[0].noiseFloor.value).toBeCloseTo(-88, 0);
    expect(events).toHaveLength(3);
  });

  test('and where it may be a filter, the intervals hold both readings', () => {
    const channels = [{ name: 'middle', lowHz: edgeHz(100), highHz: edgeHz(150) }];
    const { flags, noiseFloor, ...figures } = drawnWatch({ channels })
      .play(1, block(30, 226, 30))
      .watch.closeWindow();
    expect(flags).toEqual(['floor-uncertain']);
    expect([covers(noiseFloor, -100), covers(noiseFloor, -100 + toDb(30))]).toEqual([true, true]);
    expect(figures.channels[0].occupancy).toMatchObject({ low: expect.closeTo(0, 1), high: 1 });
  });
});

describe('no signal owns a band', () => {
  test('a burst inside a wide signal has its own times', () => {
    const { events } = watchEmitters(
      [band('wide', 150e3, 300e3, 12), band('burst', 100e3, 15e3, 30, during([0.3, 0.38]))],
      0.6,
    );
    expect(events.map(timesOf)).toEqual([about([0, 0.6]), about([0.3, 0.38])]);
  });

  test.each([
    [
      'a trough parts two signals',
      (bin) => (Math.abs(bin - 60) > 24 ? 1 : 1 + 300 * (1.05 - Math.cos(((bin - 60) * Math.PI) / 12))),
      2,
    ],
    ['a notch does not', (bin) => (bin >= 30 && bin < 110 && Math.abs(bin - 70) > 0 ? 100 : 1), 1],
  ])('%s', (_, levelOf, count) => {
    expect(drawnWatch().play(0.6, levelOf).finish()).toHaveLength(count);
  });

  test('a guard band parts wide carriers, though it is narrow beside them', () => {
    const carriers = (bin) => (bin < 20 || bin >= 236 || (bin - 20) % 74 >= 68 ? 1 : 40);
    expect(drawnWatch().play(0.6).play(0.3, carriers).finish()).toHaveLength(3);
  });

  test('the syllables of speech on SSB are one event', () => {
    const speech = (bin, seconds) => block(60, 72, 1 + 1000 * (0.55 + 0.45 * Math.sin(19 * seconds)) ** 2)(bin);
    expect(drawnWatch().play(0.6).play(2, speech).finish()).toHaveLength(1);
  });

  test('calls that start together on many channels stay apart', () => {
    const calls = [-380e3, -130e3, 20e3, 120e3, 270e3].map((hertz, k) =>
      band(`${k}`, hertz, 6e3, 35, during([0.1, 0.25 + 0.06 * k])),
    );
    const ends = watchEmitters(calls, 0.6).events.map((event) => timesOf(event)[1]);
    expect(ends.sort()).toEqual(about([0.25, 0.31, 0.37, 0.43, 0.49]));
  });

  test('two short packets side by side are two events, timed within a tenth of a slice', () => {
    const packets = [-200e3, 200e3].map((hertz) => band(`${hertz}`, hertz, 100e3, 30, during([0.10071, 0.10183])));
    const { events } = watchEmitters(packets, 0.2, { sampleRateHz: 4e6 });
    expect(events).toHaveLength(2);
    for (const [start, end] of events.map(timesOf))
      expect(Math.max(Math.abs(start - 0.10071), Math.abs(end - 0.10183))).toBeLessThan(2e-4);
  });

  test('a line that drifts is one event', () => {
    const drifting = (bin, seconds) => 1 + 60 * Math.exp(-(((bin - 40 - 8 * seconds) / 1.5) ** 2));
    expect(drawnWatch().play(3, drifting).finish()).toHaveLength(1);
  });
});

test('a spell of sparks is one event, and leaves an empty channel idle', () => {
  const spans = Array.from({ length: 120 }, (_, k) => 0.6 + 0.01 * k)
    .filter((_, k) => k % 40 < 25)
    .map((start) => [start, start + 1e-4]);
  const sparks = { name: 'sparks', modulation: 'broadband', densityDb: FLOOR_DB + 28, keying: during(...spans) };
  const { events, windows } = watchEmitters([sparks], 2, {
    detection: { channels: [{ name: 'idle', lowHz: 1e5, highHz: 1.25e5 }] },
  });
  expect(events).toMatchObject([{ tags: expect.arrayContaining(['broadband']) }]);
  expect(windows[0].channels[0].occupancy.value).toBeLessThan(0.005);
});

test('a rise of the noise during sparks has its own times', () => {
  const sparks = {
    name: 'sparks',
    modulation: 'broadband',
    densityDb: FLOOR_DB + 29,
    keying: { kind: 'periodic', periodSeconds: 0.01, onSeconds: 30e-6 },
  };
  const rise = { name: 'rise', modulation: 'broadband', densityDb: FLOOR_DB + 6, keying: during([1, 2]) };
  const { events } = watchEmitters([sparks, rise], 3, { sampleRateHz: 400e3 });
  expect(events.map(timesOf)).toEqual([about([0, 3], 1), about([1, 2], 1)]);
});

test('a line that is keyed with a far stronger signal is tagged, and not dropped', () => {
  const keying = during([0.1, 0.3]);
  const { events } = watchEmitters([carrier('main', 100e3, -12, keying), carrier('spur', 330e3, -56, keying)], 0.4);
  expect(events.map(({ tags }) => tags)).toEqual([[], ['by-product']]);
  expect(events.map(isArtefact)).toEqual([false, true]);
});

describe('channels', () => {
  const channel = (name, from, to) => ({ name, lowHz: edgeHz(from), highHz: edgeHz(to) });

  test('say when their occupancy may be an image or a neighbour', () => {
    const channels = [
      channel('strong', 40, 46),
      channel('beside', 46, 52),
      channel('opposite', 211, 217),
      channel('weak', 90, 96),
      channel('far', 300, 310),
    ];
    const levelOf = (bin) =>
      ({ 46: 100, 47: 10 })[bin] ?? block(40, 46, 1e4)(bin) * block(211, 217, 10)(bin) * block(90, 96, 10)(bin);
    const figures = drawnWatch({ channels }).play(0.6, levelOf).watch.closeWindow().channels;
    expect(figures.map(({ flags }) => flags)).toEqual([[], ['leakage'], ['image'], [], ['not-observed']]);
  });

  test('choose the FFT size, unless it is given or a mask depends on it', () => {
    const channels = [{ name: 'narrow', lowHz: 1e5, highHz: 1.125e5 }];
    const sizeFor = (autoFft, mask = []) =>
      planOf({ sampleRateHz: 2.4e6, autoFft, detection: { channels, mask } }).fftSize;
    expect([sizeFor(true), sizeFor(false), sizeFor(true, [{ lowHz: 0, highHz: 1e5, limitDb: -80 }])]).toEqual([
      2048, 1024, 1024,
    ]);
    const warningAt = (fftSize) => resolutionWarning({ centerHz: 0, sampleRateHz: 2.4e6, fftSize, channels, mask: [] });
    expect([warningAt(1024), warningAt(2048)]).toEqual([expect.stringMatching(/narrow.*Use --fft 2048/), null]);
  });
});
