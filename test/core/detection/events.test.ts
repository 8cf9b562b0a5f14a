import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { detectedEventSchema } from '../../../core/model/event.ts';
import { analyse, planOf } from '../../support/analysis.ts';
import { encodeSamples, noisyTones } from '../../support/signals.ts';
import { block, drawnWatch, edgeHz } from './drawn.ts';
import { band, carrier, during, eventsOf, FLOOR_DB, watchEmitters } from './scenes.ts';
import { burstTrial, demoTrial, noiseTrial } from './trials.ts';

function expectOneEventEach(emitters, seconds, options) {
  const { events, scene } = watchEmitters(emitters, seconds, options);
  const truths = scene.emissions(0, seconds);
  const timesOf = (start, end) => [expect.closeTo(start, 2), expect.closeTo(Math.min(seconds, end), 2)];
  for (const truth of truths) {
    const times = eventsOf(truth, events).map((event) => [
      event.offsetSeconds,
      event.offsetSeconds + event.durationSeconds,
    ]);
    expect(times, truth.name).toContainEqual(timesOf(truth.startSeconds, truth.endSeconds));
  }
  expect(events).toHaveLength(truths.length);
}

test('an event has the time, edges, power, SNR and bandwidth of its emission', () => {
  const burst = band('burst', 100.2e6, 60e3, 20, during([0.1013, 0.3007]));
  const [event, ...others] = watchEmitters([burst], 0.5, { centerHz: 100e6 }).events;
  expect(others).toEqual([]);
  expect(detectedEventSchema.parse(event)).toMatchObject({ open: false, tags: [], start: null });
  expect(Math.abs(event.offsetSeconds - 0.1013)).toBeLessThan(0.0005);
  expect(Math.abs(event.durationSeconds - 0.1994)).toBeLessThan(0.001);
  expect(Math.abs(event.lowHz - 100.17e6)).toBeLessThan(6000);
  expect(Math.abs(event.highHz - 100.23e6)).toBeLessThan(6000);
  expect(Math.abs(event.occupiedBandwidthHz / 60e3 - 1)).toBeLessThan(0.07);
  expect(Math.abs(event.snrDb - 20)).toBeLessThan(1);
  expect(event.peakDb - burst.powerDb).toBeGreaterThan(0);
  expect(event.peakDb - burst.powerDb).toBeLessThan(1.5);
});

test('a carrier between two bins has its true frequency and power', () => {
  const [event] = watchEmitters([carrier('tone', -123_456, -30)], 0.2).events;
  expect(Math.abs(event.peakHz + 123_456)).toBeLessThan(50);
  expect(Math.abs(event.peakDb + 30)).toBeLessThan(0.2);
});

test.each([12.5e3, 200e3])('99 in 100 bursts of 5 ms at 10 dB, %d Hz wide, are each one event', (bandwidthHz) => {
  const { bursts, once } = burstTrial({ seconds: 2, bandwidthHz });
  expect(bursts).toBeGreaterThan(100);
  expect(once).toBeGreaterThanOrEqual(0.99);
});

test('the demo gives one event for each emission, and none for its impulses', () => {
  const { emissions, notOnce, strays, rises, floorErrorDb } = demoTrial({ seconds: 4 });
  expect(emissions).toBeGreaterThan(20);
  expect({ notOnce, strays, rises }).toEqual({ notOnce: [], strays: [], rises: [] });
  expect(Math.abs(floorErrorDb)).toBeLessThan(0.3);
});

test('noise raises events at no more than the rate asked for', () => {
  expect(noiseTrial({ seconds: 10, sampleRateHz: 250e3 }).events).toEqual([]);
  // One a second, so that there are some to count.
  const { events } = noiseTrial({ seconds: 30, sampleRateHz: 250e3, detection: { falseEventsPerHour: 3600 } });
  expect(events.length).toBeGreaterThan(3);
  expect(events.length).toBeLessThanOrEqual(30);
});

describe('one emission is one event', () => {
  test('beside a far stronger carrier', () => {
    expectOneEventEach([carrier('strong', 100e3, -12), band('weak', 160e3, 12e3, 12, during([0.1, 0.2]))], 0.4);
  });

  test.each([1, 2, 3, 4])('in adjacent channels, and at the same time (seed %d)', (seed) => {
    const spans = [during([0.1, 0.4]), during([0.2, 0.5]), during([0.1, 0.4])];
    expectOneEventEach(
      spans.map((span, k) => band(`${k}`, 100e3 + 25e3 * k, 16e3, 25 - 5 * k, span)),
      0.6,
      { scene: { seed } },
    );
  });

  test('when a strong burst clicks across a weak carrier', () => {
    expectOneEventEach([carrier('weak', 150e3, -50), carrier('strong', 100e3, -8, during([0.2013, 0.3507]))], 0.5);
  });

  test('when a wide burst covers a carrier', () => {
    expectOneEventEach([carrier('under', 200e3, -50), band('over', 220e3, 200e3, 25, during([0.2, 0.35]))], 0.6);
  });

  test('when it is wide, and weak in every bin', () => {
    expectOneEventEach([band('faint', -200e3, 250e3, 3, during([0.2, 0.5]))], 0.7);
  });

  test('when it lies across the centre', () => {
    expectOneEventEach([band('centred', 0, 30e3, 15, during([0.2, 0.4]))], 0.6, {
      scene: { dcOffset: 0.05 },
      dc: 'keep',
    });
  });

  test('when its last click makes a track of its own, and the next hop lies beside it', () => {
    // From the simulated hopper of `bench emitters-hours`, of whose hops one in 20,000 ends so.
    const bytes = readFileSync(new URL('two-hops.cs16', import.meta.url));
    const { events } = analyse(bytes, planOf({ format: 'cs16', sampleRateHz: 64e3, centerHz: 0, fftSize: 256 }));
    const hops = events.filter(({ open, peakHz }) => !open && peakHz > 20e3);
    expect(hops.map(({ offsetSeconds, durationSeconds }) => [offsetSeconds, durationSeconds])).toEqual([
      [expect.closeTo(0.1, 2), expect.closeTo(0.25, 2)],
      [expect.closeTo(0.6, 2), expect.closeTo(0.1, 2)],
    ]);
  });

  test('when it moves', () => {
    const chirp = (bin, seconds) => (Math.abs(bin - 20 - 400 * (seconds - 0.6)) < 2 ? 200 : 1);
    expect(drawnWatch().play(0.6).play(0.2, chirp).play(0.2).finish()).toHaveLength(1);
  });

  test('when it only now and then reaches the threshold', () => {
    expect(
      drawnWatch()
        .play(8, block(60, 61, 2.5))
        .finish(),
    ).toHaveLength(1);
  });

  test('when it is a train of impulses, which hides no other', () => {
    const keying = { kind: 'periodic', periodSeconds: 0.01, onSeconds: 50e-6 };
    const sparks = { name: 'sparks', modulation: 'broadband', densityDb: FLOOR_DB + 26, keying };
    const { events } = watchEmitters([sparks, band('voice', 200e3, 16e3, 25, during([0.3, 0.6]))], 1);
    expect(events.map(({ tags }) => tags.includes('broadband'))).toEqual([true, false]);
    expect(events[1].durationSeconds).toBeCloseTo(0.3, 2);
  });
});

describe('the centre', () => {
  test.each(['hann', 'blackman-harris', 'flat-top', 'rectangular'])('a DC spike raises no event with %s', (taper) => {
    const { i, q } = noisyTones({ count: 400_000, noisePower: 1e-4 });
    // It wanders, and steps as it does when the gain changes.
    const shifted = i.map((value, n) => value + (n > 300_000 ? 0.2 : 0.01) * (1 + 0.2 * Math.sin(n / 30_000)));
    for (const dc of ['keep', 'remove']) {
      const { events } = analyse(encodeSamples(shifted, q, 'cf32'), planOf({ sampleRateHz: 400e3, taper, dc }));
      expect(events, dc).toEqual([]);
    }
  });

  test('the mirror of a strong signal is marked, and a weak signal elsewhere is not', () => {
    const [strong, image] = [
      band('strong', 200e3, 20e3, 45, during([0.1, 0.3])),
      band('image', -200e3, 20e3, 12, during([0.1, 0.3])),
    ];
    const { events } = watchEmitters([strong, image, band('other', -300e3, 20e3, 12, during([0.15, 0.25]))], 0.4);
    const tagsAt = (hertz) =>
      events.filter(({ lowHz, highHz }) => lowHz < hertz && hertz < highHz).map(({ tags }) => tags);
    expect([200e3, -200e3, -300e3].map(tagsAt)).toEqual([[[]], [['likely-image']], [[]]]);
  });
});

describe('in time', () => {
  const on = block(40, 46, 50);

  test('an endless emission shows while it is open, about once a second, with its date', () => {
    const run = drawnWatch({}, { offsetSeconds: 100, startMs: Date.UTC(2030, 0, 1) })
      .play(1)
      .play(3.5, on);
    expect(run.heard.reports.map(({ durationSeconds }) => durationSeconds.toFixed(1))).toEqual([
      '0.1',
      '1.1',
      '2.1',
      '3.1',
    ]);
    expect(run.heard.events).toMatchObject([{ open: true, offsetSeconds: expect.closeTo(101, 2) }]);
    expect(run.finish()).toMatchObject([
      { open: false, start: expect.stringMatching(/^2030-01-01T00:00:01.00/), tags: ['truncated'] },
    ]);
  });

  test.each([
    [0.025, 2],
    [0.1, 1],
  ])('with a hold of %d s, a pause of 60 ms makes %d events', (holdSeconds, count) => {
    expect(drawnWatch({ holdSeconds }).play(0.6).play(0.1, on).play(0.06).play(0.1, on).finish()).toHaveLength(count);
  });

  test.each([
    [0, 2],
    [10, 1],
  ])('with %d dB of hysteresis, a dip under the threshold makes %d events', (hysteresisDb, count) => {
    const run = drawnWatch({ marginDb: 20, hysteresisDb }).play(0.6);
    for (const level of [200, 20, 200]) run.play(0.2, block(40, 46, level));
    expect(run.finish()).toHaveLength(count);
  });

  test('what is shorter than the minimum duration is never reported', () => {
    const run = drawnWatch({ minDurationSeconds: 0.3 }).play(0.6).play(0.28, on).play(0.2).play(0.32, on).play(0.2);
    expect(run.finish()).toMatchObject([{ durationSeconds: expect.closeTo(0.32, 2) }]);
  });

  test('a short gap is bridged, and a long one ends the event', () => {
    const events = drawnWatch()
      .play(0.6)
      .play(0.2, on)
      .lose(0.2)
      .play(0.2, on)
      .lose(60)
      .play(0.2, on)
      .play(0.2)
      .finish();
    expect(events).toMatchObject([
      { durationSeconds: expect.closeTo(0.6, 2), tags: ['truncated'] },
      { durationSeconds: expect.closeTo(0.2, 2), tags: ['truncated'] },
    ]);
  });
});

test('an ignored range raises no event, even from the skirts of what is in it, but is still measured', () => {
  const ignore = [{ lowHz: 90e3, highHz: 110e3 }];
  const emitters = [
    band('ignored', 100e3, 16e3, 45, during([0.1013, 0.3])),
    band('heard', -250e3, 16e3, 15, during([0.15, 0.2])),
  ];
  const { events, windows } = watchEmitters(emitters, 0.4, {
    detection: { ignore, channels: [{ name: 'c', ...ignore[0] }] },
  });
  expect(events.map(({ peakHz }) => Math.round(peakHz / 50e3))).toEqual([-5]);
  expect(windows[0].channels[0].occupancy.value).toBeCloseTo(0.5, 1);
});

describe('masks', () => {
  test('a fixed mask tags only what is over it, and the lower of two limits holds', () => {
    const mask = [
      { lowHz: edgeHz(0), highHz: edgeHz(100), limitDb: -70 },
      { lowHz: edgeHz(60), highHz: edgeHz(80), limitDb: -88 },
    ];
    const run = drawnWatch({ mask });
    expect(run.play(0.6, block(20, 24, 50)).watch.closeWindow().mask).toMatchObject({
      state: 'clear',
      worstExcessDb: null,
    });
    const activity = run
      .play(0.1)
      .play(0.2, block(70, 74, 100))
      .play(0.1)
      .watch.closeWindow();
    expect(activity.mask).toMatchObject({ state: 'broken', brokenSeconds: expect.closeTo(0.2, 6) });
    expect(activity.mask.worstExcessDb).toBeGreaterThan(8);
    expect(Math.abs(activity.mask.worstHz - edgeHz(72))).toBeLessThan(8e3);
    expect([59, 60, 99, 100].map((bin) => activity.bins.maskDb[bin])).toEqual([-70, -88, -70, null]);
    expect(run.finish().map(({ tags }) => tags.includes('over-mask'))).toEqual([false, true]);
  });

  test('a learned mask passes what its baseline held, marks what is new, and works as a setting', () => {
    const [known, added] = [block(20, 24, 300), block(180, 184, 40)];
    const learner = drawnWatch().play(0.6);
    learner.watch.learnMask(1);
    expect(learner.play(0.4, known).watch.closeWindow().mask).toMatchObject({
      state: 'learning',
      learningSecondsLeft: expect.closeTo(0.6, 6),
    });
    const [settings] = learner.play(0.7).heard.learned;
    for (const run of [learner, drawnWatch(settings)]) {
      expect(run.play(2, known).watch.closeWindow().mask.state).toBe('clear');
      expect(run.play(0.1, added).watch.closeWindow().mask.state).toBe('broken');
      expect(run.finish().filter(({ tags }) => tags.includes('over-mask'))).toMatchObject([{ lowHz: edgeHz(180) }]);
    }
  });
});
