import { expect, test } from 'vitest';
import { readingOf } from '../../dashboard/statistics/reading.ts';
import { analyse, planOf } from '../support/analysis.ts';
import { encodeSamples, noisyTones } from '../support/signals.ts';

const RATE_HZ = 120_000;

/** The reading of a second of noise and tones, scaled by `gainAt` each sample, after the real analysis. */
function read({ gainAt = (n) => n ** 0, tones = [], count = RATE_HZ, ...analysis } = {}) {
  const { i, q } = noisyTones({ count, noisePower: 1e-5, tones });
  const [scaledI, scaledQ] = [i, q].map((values) => values.map((value, n) => value * gainAt(n)));
  const plan = planOf({ sampleRateHz: RATE_HZ, fftSize: 64, ...analysis });
  const [{ apd, cyclic, periods, quality }] = analyse(encodeSamples(scaledI, scaledQ, 'cf32'), plan).measurements;
  return readingOf({ apd, cyclic, periods, flags: quality.flags });
}

const pulses = (periodSeconds, duty) => (n) =>
  n % (periodSeconds * RATE_HZ) < duty * periodSeconds * RATE_HZ ? 30 : 1;
const tone = (amplitude) => [{ cyclesPerSample: 0.1, amplitude }];

test.each([
  ['Like Gaussian noise.', {}],
  ['One steady signal dominates.', { tones: tone(0.1) }],
  ['Steady signals over noise.', { tones: tone(0.004) }],
  ['Impulsive, repeating at 100 Hz, typical of mains-powered equipment.', { gainAt: pulses(1 / 100, 0.004) }],
  ['Impulsive, repeating at 120 Hz, typical of mains-powered equipment.', { gainAt: pulses(1 / 120, 0.004) }],
  ['Impulsive, repeating at 400 Hz.', { gainAt: pulses(1 / 400, 0.01) }],
  ['Bursty, repeating at 16.7 Hz, typical of DMR time slots.', { gainAt: pulses(0.06, 0.3), count: 2 * RATE_HZ }],
])('%s', (headline, signal) => {
  expect(read(signal).headline).toBe(headline);
});

test('bursts every 10 ms are not simply blamed on the mains', () => {
  expect(read({ gainAt: pulses(0.01, 0.2) }).headline).toContain('LTE and DECT');
});

test('a period that the user gave is no evidence of one', () => {
  expect(read({ periodSeconds: 0.01 }).headline).toBe('Like Gaussian noise.');
});

test('a few samples support no claim, and overload is a caveat', () => {
  expect(read({ count: 200 }).headline).toBe('No clear character.');
  expect(read({ tones: tone(1) }).remarks.join()).toContain('overloaded');
});
