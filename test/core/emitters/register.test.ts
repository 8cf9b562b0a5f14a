import { describe, expect, test } from 'vitest';
import { Random } from '../../../core/random.ts';
import { described, eventOf, every, newRegister, ordinaryTraffic, play } from '../../support/emitters.ts';

function heard(transmissions, to, options = {}) {
  const register = newRegister(options);
  const given = play(register, transmissions, { to });
  register.finish();
  return { register, given, emitters: described(register) };
}

const holds = ({ low, high }, truth) => low <= truth && truth <= high;
const hops = (random, { at = 0, until, period = 0.05 }) =>
  every(period, { at, until, seconds: 0.04, widthHz: 25e3 }, () => ({
    hz: 433e6 + 50e3 * Math.floor(30 * random.uniform()),
  }));
const teeth = (spacingHz, fields) =>
  Array.from({ length: 12 }, (_, k) => ({
    hz: 433.2e6 + k * spacingHz,
    widthHz: 8e3,
    at: 0,
    seconds: Infinity,
    db: -30 - 7 * (k % 2),
    ...fields,
  }));

describe('one transmitter is one emitter', () => {
  test('a sensor that speaks once a minute, and is missed now and then', () => {
    const sent = every(60.3, { at: 7, until: 1800, hz: 433.92e6, seconds: 0.056 }).filter((_, k) => k % 7 !== 3);
    const { emitters } = heard(sent, 1800);
    expect(emitters).toMatchObject([
      { pattern: 'periodic', events: sent.length, summary: '433.92 MHz, 12 kHz wide, 56 ms every 60.3 s' },
    ]);
    const [{ periodSeconds, dutyCycle, hourlySeconds }] = emitters;
    expect([holds(periodSeconds, 60.3), periodSeconds.high - periodSeconds.low < 0.01]).toEqual([true, true]);
    expect(dutyCycle.value).toBeCloseTo((0.056 * sent.length) / 1800, 6);
    expect(hourlySeconds.slice(0, 2)).toEqual([expect.closeTo(0.056 * sent.length), null]);
  });

  test('a sensor that repeats each message three times', () => {
    const sent = [0, 0.1, 0.2].flatMap((at) => every(30, { at, until: 600, hz: 433.92e6, seconds: 0.05 }));
    expect(heard(sent, 600).emitters).toMatchObject([
      { periodSeconds: { value: expect.closeTo(30) }, usualSeconds: expect.closeTo(0.25) },
    ]);
  });

  test('a carrier that drifts by ten times its width, with breaks', () => {
    const sent = every(101, { until: 700, seconds: 100, widthHz: 7e3, driftHz: 100 }, (_, at) => ({
      hz: 434e6 + 100 * at,
    }));
    expect(heard(sent, 700).emitters).toMatchObject([{ pattern: 'continuous', events: 7 }]);
  });

  test('a mobile that fades by 30 dB, beside a neighbour', () => {
    const random = new Random(1);
    const mobile = every(3, { until: 600, hz: 434e6 }, (_, at) => {
      const fadeDb = 30 * random.uniform();
      return {
        at: at + random.uniform(),
        seconds: 0.1 + random.uniform(),
        db: -22 - fadeDb,
        widthHz: 13e3 - 300 * fadeDb,
        hz: 434e6 + 2e3 * random.normal() * (fadeDb / 60),
      };
    });
    const { emitters } = heard([...mobile, ...every(7, { until: 600, hz: 434.0125e6, seconds: 4 })], 600);
    expect(emitters).toMatchObject([{ pattern: 'intermittent', periodSeconds: null, events: 200 }, { events: 86 }]);
  });

  test('a hopper, over a station that keeps its own events', () => {
    const station = every(2.3, { at: 0.01, until: 30, hz: 433.5e6, seconds: 1.1, widthHz: 16e3 });
    const { emitters, given, register } = heard([...station, ...hops(new Random(2), { until: 30 })], 30);
    expect(emitters).toMatchObject([
      { pattern: 'periodic', events: station.length },
      {
        pattern: 'hopping',
        lowHz: expect.closeTo(432.9875e6, -3),
        highHz: expect.closeTo(434.4625e6, -3),
        events: 600,
      },
    ]);
    expect(holds(emitters[1].periodSeconds, 0.05)).toBe(true);
    expect(emitters[1].dutyCycle.value).toBeCloseTo(0.8, 1);
    expect(new Set(given.slice(station.length).map((id) => register.roster.get(id).record.id)).size).toBe(1);
  });

  test('a comb, which is known again by its spacing after it has drifted', () => {
    const sent = [
      ...teeth(65e3, { seconds: 20 }),
      ...teeth(65.1e3, { at: 100 }).map((tooth) => ({ ...tooth, hz: tooth.hz + 30e3 })),
    ];
    expect(heard(sent, 120, { learnSeconds: 60 }).emitters).toMatchObject([
      { pattern: 'comb', status: 'known', spacingHz: expect.closeTo(65.1e3), events: 24 },
    ]);
  });

  test('spells of sparks, but not a rise of the noise', () => {
    const band = { hz: 434e6, widthHz: 2.39e6, tags: ['broadband'], db: -52 };
    const look = {
      picture: null,
      impulses: { perSecond: 100, periodSeconds: { value: 0.01, low: 0.0099, high: 0.0101 } },
    };
    const { emitters, given } = heard(
      [{ ...band, at: 1, seconds: 8 }, ...every(20, { ...band, at: 15, until: 60, seconds: 5, look })],
      60,
    );
    expect(emitters).toMatchObject([{ pattern: 'impulses', events: 3, periodSeconds: { value: 0.01 } }]);
    expect(given[0]).toBeNull();
  });
});

describe('unlike transmitters stay apart', () => {
  test('a narrow and a wide sensor on one frequency', () => {
    const sent = [12e3, 90e3].flatMap((widthHz, k) =>
      every(10 + k, { at: k, until: 200, hz: 433.92e6, peakHz: 433.92e6 + 30e3 * k, seconds: 0.05, widthHz }),
    );
    expect(
      heard(sent, 200)
        .emitters.map(({ periodSeconds }) => periodSeconds.value)
        .sort(),
    ).toEqual([expect.closeTo(10), expect.closeTo(11)]);
  });

  test('two sensors on one channel with their own lengths and periods, of which the later is new', () => {
    const sent = [
      ...every(30, { until: 1500, hz: 433.92e6, seconds: 0.05 }),
      ...every(47, { at: 700.5, until: 1500, hz: 433.92e6, seconds: 0.2 }),
    ];
    const { emitters } = heard(sent, 1500, { learnSeconds: 600 });
    expect(emitters.map(({ status, events, periodSeconds }) => [status, events, periodSeconds.value])).toEqual([
      ['known', 50, expect.closeTo(30)],
      ['new', 18, expect.closeTo(47)],
    ]);
  });

  test('letters of Morse that chance to keep a beat have no period', () => {
    const sent = [3, 5, 4, 3, 4, 5].flatMap((marks, letter) =>
      every(0.96 / marks, { at: 2 * letter, until: 2 * letter + 0.9, hz: 433.92e6, seconds: 0.96 / marks - 0.06 }),
    );
    expect(heard(sent, 13).emitters).toMatchObject([{ pattern: 'intermittent', periodSeconds: null }]);
  });

  test('a talker is not parted when a few of its calls chance to keep two beats', () => {
    const lengthOf = (k) => (k % 5 === 0 ? 0.5 : k % 7 === 3 ? 1 : 2 * 1.3 ** (k % 9));
    const sent = every(40, { until: 4000, hz: 433.92e6 }, (k) => ({ seconds: lengthOf(k) }));
    expect(heard(sent, 4000).emitters).toHaveLength(1);
  });

  test('stations that fill a raster, or come on one by one, are no comb', () => {
    expect(heard(teeth(100e3, { widthHz: 75e3 }), 10).emitters).toHaveLength(12);
    expect(
      heard(
        teeth(100e3).map((tooth, k) => ({ ...tooth, at: k })),
        20,
      ).emitters,
    ).toHaveLength(12);
  });

  test('like sensors with unrelated periods are no hopper', () => {
    const sent = Array.from({ length: 10 }, (_, k) =>
      every(1 + Math.sqrt(k + 2), { at: k / 7, until: 900, hz: 433e6 + 1e5 * k, seconds: 0.02 }),
    );
    expect(heard(sent.flat(), 900).emitters.map(({ pattern }) => pattern)).toEqual(Array(10).fill('periodic'));
  });
});

test('artefacts make none: tagged ones, an image whose tag was missed, a side lobe and a false event', () => {
  const burst = { at: 1, seconds: 0.3, hz: 434.3e6, db: -10 };
  const { emitters, given } = heard(
    [
      burst,
      { ...burst, hz: 434.9e6, db: -40, tags: ['by-product'] },
      { ...burst, hz: 433.7e6, db: -45 },
      { ...burst, hz: 434.33e6, db: -30 },
      { at: 5, seconds: 0.002, hz: 433e6, widthHz: 7e3, db: -49 },
    ],
    10,
  );
  expect(emitters).toMatchObject([{ centerHz: 434.3e6 }]);
  expect([given[1], given[4]]).toEqual([null, null]);
});

test("a click on an emitter's own frequency makes no new one, unless it is far stronger or lies elsewhere", () => {
  const usual = [
    ...every(9, { until: 100, hz: 434.6e6, widthHz: 40e3, seconds: 3, db: -25 }),
    ...hops(new Random(2), { until: 100 }),
  ];
  const newAfter = (...clicks) =>
    heard([...usual, ...clicks.map((click) => ({ at: 80, seconds: 0.002, ...click }))], 100, {
      learnSeconds: 60,
    }).emitters.filter(({ status }) => status === 'new').length;
  expect(newAfter({ hz: 434.59e6, widthHz: 7e3, db: -33 }, { hz: 433.525e6, widthHz: 75e3, db: -25 })).toBe(0);
  expect(newAfter({ hz: 434.59e6, widthHz: 7e3, db: -10 }, { hz: 434.9e6, widthHz: 7e3, db: -33 })).toBe(2);
});

test('brief, weak bursts make none while sparks are heard, since they may be lumps of those', () => {
  const look = { picture: null, impulses: { perSecond: 100, periodSeconds: null } };
  const sparks = { at: 0, seconds: 20, hz: 434e6, widthHz: 2.39e6, tags: ['broadband'], db: -52, look };
  const bursts = [10, 30].map((at) => ({ at, seconds: 0.002, hz: 433e6 + 1e4 * at, widthHz: 50e3, db: -44 }));
  expect(heard([sparks, ...bursts], 40).emitters).toMatchObject([{ centerHz: 433.3e6 }, { pattern: 'impulses' }]);
});

describe('new emitters', () => {
  test.for([
    ['a burst', [{ at: 100, seconds: 0.05, hz: 434e6 }]],
    ['a carrier', [{ at: 100, seconds: Infinity, hz: 434e6 }]],
    ['a hopper', hops(new Random(3), { at: 100, until: 130 })],
    ['a slow hopper', hops(new Random(4), { at: 100, until: 130, period: 0.3 })],
    ['a comb', teeth(65e3, { at: 100 })],
  ])('%s is new once, within 3 s', ([, sent]) => {
    const listedAt = [];
    const register = newRegister({
      learnSeconds: 60,
      onListed: ({ record }) => listedAt.push([record.status, register.coverage.watchedSeconds(434e6)]),
    });
    play(register, sent, { to: 130 });
    expect(listedAt).toEqual([['new', expect.toSatisfy((seconds) => seconds < 103)]]);
  });

  test('six hours of unchanged traffic raise none, with the gain changed midway', () => {
    const sent = ordinaryTraffic(5, 6 * 3600).map((each) =>
      each.at > 12_000 ? { ...each, db: each.db + 12, widthHz: 1.3 * each.widthHz } : each,
    );
    expect(heard(sent, 6 * 3600).emitters.map(({ status }) => status)).toEqual(Array(7).fill('known'));
  });

  test('each band is learned once, by the time for which it was watched', () => {
    const register = newRegister({ learnSeconds: 60 });
    const far = { lowHz: 867e6, highHz: 869e6 };
    play(register, [], { to: 40 });
    play(register, [{ at: 90, seconds: 0.1, hz: 868e6 }], { from: 40, to: 110, band: far });
    play(
      register,
      [120, 135].map((at, k) => ({ at, seconds: 0.1, hz: 433e6 + k * 1e5 })),
      { from: 110, to: 140 },
    );
    play(register, [{ at: 141, seconds: 0.1, hz: 868.5e6 }], { from: 140, to: 145, band: far });
    expect(described(register).map(({ status }) => status)).toEqual(['known', 'new', 'known', 'new']);
  });
});

test("the interval of a duty cycle holds the traffic's true share, and is of use", () => {
  const intervals = Array.from({ length: 100 }, (_, seed) => {
    const [random, sent] = [new Random(seed), []];
    for (let at = 6 * random.exponential(); at < 400; at += 0.1 + 5.9 * random.exponential()) {
      sent.push({ at, hz: 434e6, seconds: 2 * random.exponential() });
      at += sent.at(-1).seconds;
    }
    return heard(sent, 400).emitters[0].dutyCycle;
  });
  expect(intervals.filter((interval) => holds(interval, 0.25)).length).toBeGreaterThanOrEqual(89);
  expect(intervals.reduce((sum, { low, high }) => sum + high - low, 0) / 100).toBeLessThan(0.22);
});

test('at 10,000 the least significant are forgotten, and never one with a name', () => {
  const register = newRegister();
  const band = { lowHz: 1e8, highHz: 3e9, isSweep: true };
  const sent = (k, db) => ({ at: 0, seconds: 0.1, hz: 1e9 + 1e5 * k, db });
  const [named, weak, strong] = play(register, [sent(-1, -48), sent(-2, -47), sent(-3, -5)], { to: 3, band });
  register.amend(register.roster.get(named), { name: 'Mine' });
  let most = 0;
  for (let k = 0; k < 10_500; k++) {
    register.hear(k, eventOf({ ...sent(k, -30), at: 3 }));
    if (k % 50 > 0) continue;
    register.finish();
    most = Math.max(most, [...register.roster.all()].length);
  }
  expect(most).toSatisfy((count) => count > 9900 && count <= 10_000);
  expect([named, weak, strong].map((id) => register.roster.get(id) !== undefined)).toEqual([true, false, true]);
});
