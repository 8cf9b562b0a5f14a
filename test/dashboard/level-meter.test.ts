import { expect, test } from 'vitest';
import { Random } from '../../core/random.ts';
import { LevelMeter } from '../../dashboard/hunt/level-meter.ts';
import { verdictOf } from '../../dashboard/hunt/readings.ts';

const FRAME_SECONDS = 0.04;

/** Each reading, with the verdict that went with it. */
function run(seconds, powerAt) {
  const meter = new LevelMeter(1, 0.95);
  const shown = [];
  for (let frame = 0; frame < seconds / FRAME_SECONDS; frame++) {
    const atSeconds = frame * FRAME_SECONDS;
    if (!meter.add(powerAt(atSeconds), 1000 * atSeconds, FRAME_SECONDS) || !meter.earlier()) continue;
    const reading = meter.readings.at(-1);
    shown.push({ atSeconds, ...reading.power, ...verdictOf(reading, meter.earlier()) });
  }
  return { meter, shown };
}

const shareOf = (items, holds) => items.filter(holds).length / items.length;

/** The mean power of `count` independent samples of Gaussian noise of power 1. */
function noise(random, count) {
  return () => Array.from({ length: 2 * count }, () => random.normal() ** 2).reduce((a, b) => a + b) / (2 * count);
}

function fading(random) {
  const memory = Math.exp(-FRAME_SECONDS / 0.1);
  let field = [0, 0];
  return () => {
    field = field.map((part) => memory * part + Math.sqrt((1 - memory ** 2) / 2) * random.normal());
    return field[0] ** 2 + field[1] ** 2;
  };
}

test.each([
  ['narrow noise', (random) => noise(random, 1), 0.002],
  ['wide noise', (random) => noise(random, 20), 0.002],
  ['Rayleigh fading with a memory of 0.1 s', fading, 0.01],
])('%s of constant mean is hardly ever called stronger or weaker', (_, process, most) => {
  const { shown } = run(2000, process(new Random(7)));
  expect(shareOf(shown, ({ direction }) => direction === 'stronger' || direction === 'weaker')).toBeLessThan(most);
  // A rule without statistics would have spoken up here.
  expect(shareOf(shown, ({ changeDb }) => Math.abs(changeDb) > 0.5)).toBeGreaterThan(0.03);
});

test('the 95% interval holds the true level about that often', () => {
  const { shown } = run(2000, noise(new Random(8), 4));
  const held = shareOf(shown, ({ low, high }) => (low ?? -Infinity) <= 0 && 0 <= (high ?? Infinity));
  expect(held).toSatisfy((share) => share > 0.93 && share < 0.99);
});

test('steps of 2 dB are told within a second and a half, in the right direction, and then forgotten', () => {
  const scatter = noise(new Random(9), 50);
  const { shown, meter } = run(30, (seconds) => scatter() * (seconds >= 10 && seconds < 20 ? 10 ** 0.2 : 1));
  const timesOf = (wanted) => shown.filter(({ direction }) => direction === wanted).map(({ atSeconds }) => atSeconds);
  for (const [direction, stepSeconds] of [
    ['stronger', 10],
    ['weaker', 20],
  ]) {
    expect(timesOf(direction)[0] - stepSeconds).toSatisfy((delay) => delay > 0 && delay < 1.5);
    expect(timesOf(direction).at(-1) - stepSeconds).toBeLessThan(4.5);
  }
  expect(meter.peakDb).toBeGreaterThan(2);
});

test('a steady carrier that drifts by a trifle is not news, and silence is no level', () => {
  expect(run(20, (seconds) => 1 + seconds / 100).shown.map(({ direction }) => direction)).not.toContain('stronger');
  const { shown, meter } = run(5, () => 0);
  expect([shown.at(-1).value, shown.at(-1).direction, meter.peakDb]).toEqual([null, 'same', null]);
});
