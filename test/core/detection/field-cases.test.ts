// Small recordings of kinds that were reported from the field, made sample by sample and quantised as a converter does.
import { describe, expect, test } from 'vitest';
import { isArtefact } from '../../../core/model/artefacts.ts';
import { Random } from '../../../core/random.ts';
import { analyse, planOf } from '../../support/analysis.ts';
import { encodeSamples } from '../../support/signals.ts';

const RATE_HZ = 250e3;

const within = (spans, seconds) => spans.find(([start, end]) => seconds >= start && seconds < end);
const frames = (first, length, period, count) =>
  Array.from({ length: count }, (_, k) => [first + k * period, first + k * period + length]);

/** `hertz` may depend on the time. With `pulseSeconds`, each span is chopped into pulses. */
const signal = (hertz, levelDb, spans = [[0, Infinity]], pulseSeconds = Infinity) => ({
  hertz,
  levelDb,
  spans,
  pulseSeconds,
});

function fsk(centerHz, deviationHz, baud) {
  const random = new Random(7);
  const symbols = Array.from({ length: baud * 4 }, () => (random.uniform() < 0.5 ? -1 : 1));
  return (seconds) => centerHz + deviationHz * symbols[Math.floor(seconds * baud)];
}

function record(format, seconds, noiseDb, signals, { zeros = [], rateHz = RATE_HZ, noiseMemory = 0 } = {}) {
  const random = new Random(3);
  const [i, q] = [0, 1].map(() => {
    let hump = 0;
    return Float32Array.from({ length: seconds * rateHz }, () => {
      hump = noiseMemory * (hump + 4 * random.normal());
      return 10 ** (noiseDb / 20) * Math.SQRT1_2 * (random.normal() + hump);
    });
  });
  for (const { hertz, levelDb, spans, pulseSeconds } of signals) {
    for (let n = 0, phase = 0, envelope = 0; n < i.length; n++) {
      const [time, span] = [n / rateHz, within(spans, n / rateHz)];
      const isOn = span !== undefined && Math.floor((time - span[0]) / pulseSeconds) % 2 === 0;
      envelope += (Number(isOn) - envelope) / 12;
      phase += (2 * Math.PI * (typeof hertz === 'function' ? hertz(time) : hertz)) / rateHz;
      i[n] += 10 ** (levelDb / 20) * envelope * Math.cos(phase);
      q[n] += 10 ** (levelDb / 20) * envelope * Math.sin(phase);
    }
  }
  const convert = (value, n) => (within(zeros, n / rateHz) ? 0 : Math.max(-1, Math.min(0.992, value)));
  const { events, measurements } = analyse(
    encodeSamples(i.map(convert), q.map(convert), format),
    planOf({ format, sampleRateHz: rateHz }),
  );
  return {
    events: events.filter(({ open }) => !open).sort((a, b) => a.offsetSeconds - b.offsetSeconds),
    ...measurements[0],
  };
}

/** The untagged events over this level are those spans, and no others. */
function expectBursts(events, spans, { leastDb = -Infinity, slackSeconds = 0.005 } = {}) {
  const bursts = events.filter((event) => !isArtefact(event) && event.peakDb > leastDb);
  const errors = bursts.flatMap(({ offsetSeconds, durationSeconds }, k) => [
    offsetSeconds - spans[k]?.[0],
    offsetSeconds + durationSeconds - spans[k]?.[1],
  ]);
  expect(bursts).toHaveLength(spans.length);
  expect(Math.max(...errors.map(Math.abs))).toBeLessThan(slackSeconds);
}

describe('a burst has its own times', () => {
  test.each([0.005, 0.021, 0.07])('over a weak line that was first seen %d s before', (startSeconds) => {
    const spans = [[startSeconds, startSeconds + 0.035]];
    const { events } = record('cs16', 0.2, -60, [signal(-39e3, -67), signal(fsk(-40e3, 5e3, 2400), -26, spans)]);
    expectBursts(events, spans, { leastDb: -55 });
    expect(events.filter((event) => !isArtefact(event)).length).toBeLessThanOrEqual(3);
  });

  test('when it is keyed on and off beside a line', () => {
    const spans = frames(0.04, 0.057, 0.1, 4);
    const { events } = record('cs8', 0.5, -38, [signal(61e3, -43), signal(61.3e3, -10, spans, 0.001)]);
    expectBursts(events, spans, { leastDb: -36 });
  });

  test('when it lies near the centre, and shifts the DC offset', () => {
    const spans = frames(0.03, 0.075, 0.11, 3);
    expectBursts(
      record('cs8', 0.4, -44, [signal(-1800, -9, spans, 0.003), signal(0, -40, spans, 0.003)]).events,
      spans,
    );
  });

  test('on a hump of noise', () => {
    const spans = [[0.6, 1.7]];
    const { events } = record('cs16', 2.5, -80, [signal(fsk(1200, 30, 50), -14, spans)], {
      rateHz: 24e3,
      noiseMemory: 0.6,
    });
    expectBursts(events, spans, { leastDb: -50, slackSeconds: 0.05 });
  });
});

describe('the products of clipping are tagged', () => {
  test.each([
    [-44e3, 6, 0.001],
    [8e3, 5, Infinity],
    [14e3, 12, Infinity],
  ])('of a burst at %d Hz, %d dB past full scale', (hertz, levelDb, pulseSeconds) => {
    const spans = frames(0.06, 0.059, 0.11, 3);
    const { events, quality } = record('cs8', 0.4, -28, [signal(hertz, levelDb, spans, pulseSeconds)]);
    expectBursts(events, spans);
    expect(quality.flags).toContain('overload');
    expect(events.some(({ tags }) => tags.includes('by-product'))).toBe(true);
  });

  test.each([
    ['beside a clipped burst', 85e3, 4],
    ['where the product of a burst would lie, had it clipped', -66e3, -6],
  ])('but not a true signal %s', (_, hertz, levelDb) => {
    const [long, short] = [
      [0.07, 0.33],
      [0.14, 0.25],
    ];
    expectBursts(record('cu8', 0.4, -30, [signal(hertz, -21, [long]), signal(22e3, levelDb, [short])]).events, [
      long,
      short,
    ]);
  });
});

test.each([
  [
    'between bursts',
    [
      [0.1, 0.17],
      [0.21, 0.26],
    ],
  ],
  [
    'at both ends',
    [
      [0, 0.04],
      [0.35, 0.4],
    ],
  ],
])('exact zeros %s are no part of the floor', (_, zeros) => {
  const spans = [
    [0.055, 0.08],
    [0.29, 0.32],
  ];
  const { events, noiseFloor } = record('cs16', 0.4, -45, [signal(fsk(50e3, 3e3, 2400), -20, spans)], { zeros });
  expect(Math.abs(noiseFloor.value + 45 + 10 * Math.log10(RATE_HZ))).toBeLessThan(0.3);
  expectBursts(events, spans);
});
