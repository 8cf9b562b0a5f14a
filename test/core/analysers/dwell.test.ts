import { expect, test } from 'vitest';
import { measurementSchema } from '../../../core/model/measurement.ts';
import { fromDb, toDb } from '../../../core/units.ts';
import { analyse, planOf } from '../../support/analysis.ts';
import { encodeSamples, noisyTones } from '../../support/signals.ts';

const bytesOf = (signal, format = 'cf32') => encodeSamples(signal.i, signal.q, format);
const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;
const NOISE = noisyTones({ count: 500_000, noisePower: 1e-3 });

test.for([
  [64, 'rectangular', 0],
  [1024, 'hann', 0.5],
  [2048, 'flat-top', 0.9],
  [65_536, 'blackman-harris', 0.75],
])('white noise reads its density at %i points, with %s and overlap %d', ([fftSize, taper, overlap]) => {
  const [{ spectrum }] = analyse(bytesOf(NOISE), planOf({ fftSize, taper, overlap })).measurements;
  expect(spectrum).toMatchObject({ startHz: -5e5, stepHz: 1e6 / fftSize });
  expect(toDb(mean(spectrum.db.map(fromDb)))).toBeCloseTo(-90, 1);
});

test('removing DC takes away the spike at the centre, and leaves no notch', () => {
  const bytes = bytesOf({ i: NOISE.i.map((x) => x + 0.1), q: NOISE.q.map((x) => x - 0.05) }, 'cs16');
  const [kept, removed] = ['keep', 'remove'].map(
    (dc) => analyse(bytes, planOf({ format: 'cs16', dc })).measurements[0],
  );
  expect(kept.spectrum.db[512]).toBeGreaterThan(-60);
  expect(Math.abs(removed.spectrum.db[512] + 90)).toBeLessThan(0.6);
  expect(removed.power.dense.value).toBeCloseTo(-30, 1);
});

test('a pulse on the boundary of two windows is in a max trace, and in exactly one mean power', () => {
  const signal = { i: NOISE.i.slice(0, 200_000), q: NOISE.q.slice(0, 200_000) };
  signal.i[99_999] = 30;
  const { measurements } = analyse(bytesOf(signal), planOf({ windowSeconds: 0.1, dc: 'keep' }));
  expect(measurements.map(({ power }) => power.peakDb > 29)).toEqual([true, false]);
  expect(Math.max(...measurements.map(({ spectrum }) => Math.min(...spectrum.maxDb)))).toBeGreaterThan(-64);
});

test('windows tile the stream, and the last may be short', () => {
  const { measurements } = analyse(bytesOf(NOISE), planOf({ windowSeconds: 0.2 }));
  expect(measurements.map((m) => [m.offsetSeconds, m.durationSeconds, m.samples])).toEqual([
    [0, 0.2, 200_000],
    [0.2, 0.2, 200_000],
    [0.4, 0.1, 100_000],
  ]);
});

test('frames come 25 times a second, and read the same density as the Measurement', () => {
  const { frames } = analyse(bytesOf(NOISE), planOf({ sampleRateHz: 250e3, windowSeconds: 1 }));
  expect(frames).toHaveLength(50);
  expect(frames.map(({ afterGap }) => afterGap).lastIndexOf(true)).toBe(0);
  expect(toDb(mean(frames.map(({ meanDb }) => mean([...meanDb].map(fromDb)))))).toBeCloseTo(toDb(1e-3 / 250e3), 1);
});

test('without SIMD the results are the same to 0.001 dB', () => {
  const bytes = bytesOf(noisyTones({ count: 100_000, tones: [{ cyclesPerSample: 0.1, amplitude: 0.3 }] }), 'cu8');
  const [simd, plain] = [true, false].map(
    (useSimd) => analyse(bytes, planOf({ format: 'cu8' }), { useSimd }).measurements[0],
  );
  const levels = ({ spectrum, power }) => [...spectrum.db, ...spectrum.maxDb, power.dense.value, power.sparse.value];
  expect(Math.max(...levels(simd).map((db, k) => Math.abs(db - levels(plain)[k])))).toBeLessThan(0.001);
});

test.for([
  ['one sample', Float32Array.of(0.5, 0), 'few-samples'],
  ['less than a segment', Float32Array.from(NOISE.i.subarray(0, 1000)), 'few-samples'],
  ['all zeros', new Float32Array(50_000), 'no-signal'],
  ['NaNs', Float32Array.from(NOISE.i.subarray(0, 50_000), (x, n) => (n % 999 ? x : NaN)), 'invalid-samples'],
  ['samples just short of full scale', Float32Array.from(NOISE.i, (x, n) => (n % 999 ? x : 0.99)), 'overload'],
])('%s gives a flagged Measurement of finite numbers and nulls', ([, values, flag]) => {
  const [measurement] = analyse(new Uint8Array(values.buffer), planOf({ dc: 'keep' })).measurements;
  expect(measurementSchema.safeParse(measurement).error).toBeUndefined();
  expect(measurement.quality.flags).toContain(flag);
});

test('floats on a scale of their own are not taken for overload', () => {
  const [{ quality, power }] = analyse(bytesOf(noisyTones({ count: 50_000, noisePower: 1e8 })), planOf()).measurements;
  expect(power.dense.value).toBeCloseTo(80, 1);
  expect(quality.flags).toEqual([]);
});

test.for([
  [256, 'hann'],
  [1024, 'flat-top'],
  [4096, 'rectangular'],
  [16_384, 'blackman-harris'],
])('at 5.8 GHz, the floor and a channel read the same at %i points with %s', ([fftSize, taper]) => {
  const signal = noisyTones({ count: 500_000, noisePower: 1e-2, tones: [{ cyclesPerSample: 0.2, amplitude: 0.03 }] });
  const detection = { channels: [{ name: 'link', lowHz: 5800.15e6, highHz: 5800.25e6 }] };
  const { measurements, events } = analyse(bytesOf(signal), planOf({ centerHz: 5.8e9, fftSize, taper, detection }));
  expect(Math.abs(measurements[0].noiseFloor.value + 80)).toBeLessThan(0.1);
  expect(Math.abs(measurements[0].channels[0].power.value - toDb(1e-3 + 0.03 ** 2))).toBeLessThan(0.1);
  expect(events.map(({ peakHz }) => Math.round(peakHz / 1e4))).toContain(580_020);
});
