import { expect, test } from 'vitest';
import { Random } from '../../../core/random.ts';
import { measure } from '../../coverage/measure.ts';
import { realise, white } from '../../coverage/processes.ts';
import { relativeWidth, shareHeld } from '../../coverage/tally.ts';

const RATE_HZ = 8e3;
const channel = { name: 'A', lowHz: 100.001e6, highHz: 100.003e6 };
const settings = {
  sampleRateHz: RATE_HZ,
  centerHz: 100e6,
  fftSize: 64,
  detection: { channels: [channel, { ...channel, name: 'far', lowHz: 1e6, highHz: 2e6 }] },
};
const silence = (seconds) => realise(white(1e-4), seconds * RATE_HZ, 1);

/** Noise, with a carrier in the channel whenever `isOn(seconds)`. */
function keyed(seconds, isOn, seed = 1) {
  const { i, q } = realise(white(1e-4), seconds * RATE_HZ, seed);
  for (let n = 0; n < i.length; n++) {
    if (!isOn(n / RATE_HZ)) continue;
    i[n] += 0.03 * Math.cos((2 * Math.PI * 2e3 * n) / RATE_HZ);
    q[n] += 0.03 * Math.sin((2 * Math.PI * 2e3 * n) / RATE_HZ);
  }
  return { i, q };
}

test("a silent channel's bound falls with the time observed: in one window, in a run of them, and in the totals", () => {
  const windows = measure(silence(15), { ...settings, windowSamples: RATE_HZ });
  for (const [seconds, high] of [
    [1, 0.107],
    [4, 0.07],
    [15, 0.046],
  ]) {
    const { channels, totals } = windows[seconds - 1];
    const [alone] = measure(silence(seconds), settings);
    const expected = { value: expect.closeTo(0, 2), low: expect.closeTo(0, 2), high: expect.closeTo(high, 2) };
    expect([alone.channels[0].occupancy, channels[0].occupancy, totals.channels[0].occupancy]).toEqual([
      expected,
      expected,
      expected,
    ]);
    expect(totals.channels[1]).toEqual({ name: 'far', occupancy: { value: null, low: null, high: null } });
  }
});

test('silence after a long call does not rule out more like it', () => {
  const windows = measure(
    keyed(90, (seconds) => seconds > 2.5 && seconds < 8.5),
    { ...settings, windowSamples: RATE_HZ },
  );
  expect(windows.at(-1).channels[0].occupancy.high).toBeGreaterThan(6 / 90);
});

test('the totals of traffic hold its occupancy, with few windows and with many', () => {
  const runs = Array.from({ length: 40 }, (_, run) => {
    const random = new Random(run);
    let [isOn, until] = [random.uniform() < 0.7, 0];
    const traffic = (seconds) => {
      while (seconds >= until) {
        isOn = !isOn;
        until += random.exponential() * (isOn ? 0.12 : 0.28);
      }
      return isOn;
    };
    const detection = { channels: [{ ...channel, thresholdDb: -36 }] };
    return measure(keyed(12, traffic, run), { ...settings, detection, windowSamples: RATE_HZ, periodSeconds: 100 });
  });
  const totals = [4, 7, 11].map((window) => runs.map((windows) => windows[window].totals.channels[0].occupancy));
  expect(shareHeld(totals.flat(), 0.3)).toBeGreaterThanOrEqual(0.92);
  for (const estimates of totals) expect(relativeWidth(estimates)).toBeLessThan(1.5);
});
