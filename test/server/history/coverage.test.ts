import { describe, expect, test } from 'vitest';
import { analyseSamples } from '../../../core/analysers/dwell/analyse-samples.ts';
import { Random } from '../../../core/random.ts';
import { planOf } from '../../support/analysis.ts';
import { encodeSamples } from '../../support/signals.ts';
import { simulate } from './simulate.ts';
import { DAY, EPOCH, HOUR, MINUTE, SECOND } from './windows.ts';

const db = (power) => 10 * Math.log10(power);

function coverage(estimates, truth) {
  const holds = ({ low, high }) => (low ?? -Infinity) <= truth && truth <= (high ?? Infinity);
  return estimates.filter(holds).length / estimates.length;
}

/** The median width of the intervals, over the width that the true scatter of their values calls for. */
function relativeWidth(estimates, truth) {
  const scatter = Math.sqrt(estimates.reduce((sum, { value }) => sum + (value - truth) ** 2, 0) / estimates.length);
  const widths = estimates.map(({ low, high }) => (high ?? Infinity) - (low ?? -Infinity)).sort((a, b) => a - b);
  return widths[widths.length >> 1] / (2 * 1.96 * scatter);
}

function expectHonest(name, estimates, truth, widest = 2) {
  if (process.env.TEST_PRINT_COVERAGE) {
    console.log(
      name,
      estimates.length,
      coverage(estimates, truth).toFixed(3),
      relativeWidth(estimates, truth).toFixed(2),
    );
  }
  expect.soft(coverage(estimates, truth), name).toBeGreaterThanOrEqual(0.92);
  expect.soft(relativeWidth(estimates, truth), name).toBeLessThan(widest);
}

/** On and off for exponential times. Each call gives the share of the next `seconds` that it was on. */
function traffic(random, occupancy, holdSeconds) {
  let isOn = random.uniform() < occupancy;
  const spell = () => random.exponential() * holdSeconds * (isOn ? 1 : (1 - occupancy) / occupancy);
  let leftSeconds = spell();
  return (seconds) => {
    let [busy, rest] = [0, seconds];
    while (leftSeconds < rest) {
      busy += isOn ? leftSeconds : 0;
      rest -= leftSeconds;
      isOn = !isOn;
      leftSeconds = spell();
    }
    leftSeconds -= rest;
    return Math.min(1, (busy + (isOn ? rest : 0)) / seconds);
  };
}

// Every window claims to know its figures to 1 point and 0.1 dB, as one inside a long spell would.
describe.each([
  { step: '15 minutes', stepMs: 15 * MINUTE, steps: 10, windowSeconds: 10, occupancy: 0.3, holdSeconds: 10 },
  { step: 'an hour', stepMs: HOUR, steps: 10, windowSeconds: 60, occupancy: 0.3, holdSeconds: 120 },
  { step: 'an hour', stepMs: HOUR, steps: 10, windowSeconds: 60, occupancy: 0.02, holdSeconds: 5 },
  { step: 'a day', stepMs: DAY, steps: 10, windowSeconds: 1800, occupancy: 0.3, holdSeconds: 600 },
])('$step of traffic at $occupancy with spells of $holdSeconds s', (scene) => {
  test('has intervals that hold the truth, and are not much wider than they must be', () => {
    const { step, stepMs, steps, windowSeconds, occupancy, holdSeconds } = scene;
    const random = new Random(1);
    const sources = Array.from({ length: 100 }, () => traffic(random, occupancy, holdSeconds));
    const powerDb = (busy) => db(1e-6 + 1e-4 * busy);
    const history = simulate();
    history.flushEverySeconds = stepMs / 1000;
    history.run(EPOCH, EPOCH + steps * stepMs, windowSeconds, () => {
      const shares = sources.map((source) => source(windowSeconds));
      const channels = shares.map((busy, k) => ({ name: `${k}`, occupancy: busy, powerDb: powerDb(busy) }));
      return { channels, spectrumDb: shares.map(powerDb) };
    });

    const points = history.points({ toMs: EPOCH + steps * stepMs, stepMs, include: ['channels', 'spectrum-bounds'] });
    const channels = points.flatMap((point) => point.channels);
    const bins = points.flatMap(({ spectrum }) =>
      spectrum.db.map((value, bin) => ({ value, low: spectrum.lowDb[bin], high: spectrum.highDb[bin] })),
    );
    expect(channels).toHaveLength(100 * steps);
    expectHonest(
      `${step}: occupancy`,
      channels.map((channel) => channel.occupancy),
      occupancy,
    );
    expectHonest(
      `${step}: power`,
      channels.map((channel) => channel.power),
      powerDb(occupancy),
      2.5,
    );
    expectHonest(`${step}: bins`, bins, powerDb(occupancy), 2.5);
  });
});

test('an hour of the day has an interval that allows for days being unlike', () => {
  const random = new Random(2);
  const history = simulate();
  history.flushEverySeconds = 86_400;
  for (let day = 0; day < 8; day++) {
    const dayShares = Array.from({ length: 300 }, () => 0.1 + 0.4 * random.uniform());
    history.run(EPOCH + day * DAY, EPOCH + day * DAY + HOUR, 900, () => ({
      channels: dayShares.map((share, k) => ({ name: `${k}`, occupancy: share + 0.02 * random.normal() })),
    }));
  }
  const channels = history.pages({ kind: 'hourly', toMs: EPOCH + 8 * DAY }).flatMap((page) => page.channels);
  expect(channels).toHaveLength(300);
  expectHonest(
    'hour of day',
    channels.map(({ hours }) => hours[0].occupancy),
    0.3,
  );
});

test('samples that go through the real analysis keep honest intervals in power, spectrum and APD', () => {
  // Noise whose power switches between two levels a few times a second.
  const [sampleRateHz, steps, weak, strong] = [400, 200, 1e-3, 4e-3];
  const random = new Random(3);
  const isStrong = traffic(random, 0.5, 0.3);
  const [i, q] = [0, 1].map(() => new Float32Array(10 * steps * sampleRateHz));
  for (let n = 0; n < i.length; n++) {
    const deviation = Math.sqrt((isStrong(1 / sampleRateHz) > 0.5 ? strong : weak) / 2);
    [i[n], q[n]] = [deviation * random.normal(), deviation * random.normal()];
  }
  const history = simulate();
  const plan = planOf({ sampleRateHz, fftSize: 64, windowSeconds: 2.5, dc: 'keep' });
  analyseSamples(encodeSamples(i, q, 'cf32'), plan, {
    window(window) {
      const start = new Date(EPOCH + SECOND * window.measurement.offsetSeconds).toISOString();
      history.add(window, { measurement: { ...window.measurement, receiver: 'main', start } });
    },
  });

  const points = history.points({ stepMs: 10 * SECOND, include: ['apd', 'spectrum-bounds'] });
  expect(points).toHaveLength(steps);
  const meanPower = (weak + strong) / 2;
  expectHonest(
    '10 s: power',
    points.map((point) => point.power),
    db(meanPower),
  );
  const bins = points.flatMap(({ spectrum }) =>
    spectrum.db.map((value, bin) => ({ value, low: spectrum.lowDb[bin], high: spectrum.highDb[bin] })),
  );
  expectHonest('10 s: bins', bins, db(meanPower / sampleRateHz));
  for (const exceedance of [0.9, 0.5, 0.1, 0.01]) {
    let [low, high] = [0, 1];
    while (high - low > 1e-12) {
      const level = (low + high) / 2;
      if ((Math.exp(-level / weak) + Math.exp(-level / strong)) / 2 > exceedance) low = level;
      else high = level;
    }
    const estimates = points.map(({ apd }) => apd.quantiles.find((quantile) => quantile.exceedance === exceedance));
    expectHonest(`10 s: APD at ${exceedance}`, estimates, db(low));
  }
  const [whole] = history.points({ stepMs: DAY });
  const samplePower = i.reduce((sum, _, n) => sum + i[n] ** 2 + q[n] ** 2, 0) / i.length;
  expect(whole.power.value).toBeCloseTo(db(samplePower), 3);
  expect(whole.apd.quantiles.find(({ exceedance }) => exceedance < 1e-5)?.high ?? null).toBeNull();
});
