import { expect, test } from 'vitest';
import { detectionSettingsSchema, DEFAULT_DETECTION } from '../../../core/model/detection-settings.ts';
import { toDb } from '../../../core/units.ts';
import { analyse, planOf } from '../../support/analysis.ts';
import { encodeSamples, noisyTones } from '../../support/signals.ts';

const channel = (name, lowHz, highHz) => ({ name, lowHz: 100e6 + lowHz, highHz: 100e6 + highHz, detailed: true });

function details({ i, q }, channels, settings = {}, options = {}) {
  const plan = planOf({ centerHz: 100e6, detection: { channels }, ...settings });
  const { measurements } = analyse(encodeSamples(i, q, 'cf32'), plan, options);
  return measurements.map((measurement) => measurement.channels.map(({ detail }) => detail));
}

test('noise reads density times width, with a Rayleigh APD, at any width', () => {
  const widthsHz = [12_500, 200e3, 1e6];
  const channels = widthsHz.map((widthHz) => channel(`${widthHz}`, 500e3 - widthHz, 500e3));
  const [found] = details(noisyTones({ count: 2e6, noisePower: 1e-3 }), channels);
  found.forEach(({ power, apd, bandwidthHz, cyclic }, k) => {
    expect([bandwidthHz, cyclic]).toEqual([widthsHz[k], null]);
    const truthDb = toDb(1e-9 * widthsHz[k]);
    expect(Math.abs(power.dense.value - truthDb)).toBeLessThan(power.dense.high - power.dense.low);
    const { value } = apd.quantiles.find(({ exceedance }) => exceedance === 0.01);
    expect(Math.abs(value - truthDb - toDb(Math.log(100)))).toBeLessThan(0.2);
  });
});

test.for([true, false])(
  'a carrier reads its power, and one in the next channel is 70 dB down (SIMD: %s)',
  (useSimd) => {
    const signal = noisyTones({ count: 1e5, noisePower: 1e-12, tones: [{ cyclesPerSample: -0.203, amplitude: 0.1 }] });
    const channels = [channel('on', -212e3, -200e3), channel('next', -200e3, -188e3), channel('mirror', 200e3, 212e3)];
    const [[on, next, mirror]] = details(signal, channels, { dc: 'keep' }, { useSimd });
    expect(on.power.dense.value).toBeCloseTo(-20, 2);
    expect(on.power.peakDb).toBeCloseTo(-20, 2);
    expect(Math.max(next.power.dense.value, mirror.power.dense.value)).toBeLessThan(-90);
  },
);

test('a channel shows its own period, which the band hides', () => {
  const signal = noisyTones({ count: 2e6, noisePower: 0.01, tones: [{ cyclesPerSample: -0.3, amplitude: 0.5 }] });
  for (let n = 0; n < 2e6; n++) {
    if (n % 17_000 >= 5000) continue;
    signal.i[n] += 0.02 * Math.cos(2 * Math.PI * 0.11 * n);
    signal.q[n] += 0.02 * Math.sin(2 * Math.PI * 0.11 * n);
  }
  const windows = details(signal, [channel('pulsed', 104e3, 116e3), channel('outside', 490e3, 510e3)], {
    windowSeconds: 1,
  });
  for (const [pulsed, outside] of windows) {
    expect(pulsed.cyclic.periodSeconds).toBeCloseTo(0.017, 4);
    expect(outside).toBeUndefined();
  }
});

test('a channel too narrow for the filter says what bandwidth it got', () => {
  const [[{ bandwidthHz }]] = details(noisyTones({ count: 1e4 }), [channel('thin', 1000, 1001)]);
  expect(bandwidthHz).toBeCloseTo(68.7, 1);
});

test('a ninth detailed channel is refused', () => {
  const channels = Array.from({ length: 9 }, (_, k) => channel(`${k}`, 1e4 * k, 1e4 * k + 5000));
  const { error } = detectionSettingsSchema.safeParse({ ...DEFAULT_DETECTION, channels });
  expect(error.issues[0].message).toContain('at most 8');
});
