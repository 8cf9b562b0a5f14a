import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import * as library from '../../core/index.ts';
import { narrowband, realise } from '../coverage/processes.ts';
import { holds } from '../coverage/tally.ts';
import { ROOT } from '../support/requirements.ts';
import { encodeSamples } from '../support/signals.ts';

const { i, q } = realise(narrowband(10, 0.01), 2 ** 16, 1);
const powers = i.map((_, n) => i[n] ** 2 + q[n] ** 2);

test('the manual documents exactly what is exported', () => {
  const manual = readFileSync(join(ROOT, 'docs/library.md'), 'utf8');
  const documented = [...manual.matchAll(/^\| `(\w+)[(`]/gm)].map(([, name]) => name);
  expect(documented.sort()).toEqual(Object.keys(library).sort());
});

test.for([
  ['cu8', Uint8Array],
  ['cs8', Int8Array],
  ['cs16', Int16Array],
  ['cf32', Float32Array],
])('analyseIq reads %s from its array type, also from a view', ([format, Type]) => {
  const samples = new Type(encodeSamples(i, q, format).buffer).subarray(2);
  const measurements = library.analyseIq(samples, { sampleRateHz: 48_000, centerHz: 1e8, fftSize: undefined });
  expect(measurements).toMatchObject([{ samples: 2 ** 16 - 1, centerHz: 1e8, spectrum: { stepHz: 48_000 / 1024 } }]);
  expect(holds(measurements[0].power.dense, -20)).toBe(true);
});

test('the estimators for sequences allow for their correlation', () => {
  const mean = library.estimateMeanPower(powers);
  expect(holds(library.estimateToDb(mean), -20)).toBe(true);
  expect((mean.high - mean.low) / (2 * 1.96 * 0.01 * Math.sqrt(10 / powers.length))).toBeCloseTo(1.1, 0);
  for (const [estimate, truth] of [
    [library.estimateQuantile(powers, 0.01), 0.01 * Math.log(100)],
    [library.estimateOccupancy(Array.from(powers, (power) => power > 0.01)), Math.exp(-1)],
  ]) {
    expect([holds(estimate, truth), estimate.high - estimate.low < 0.15 * truth]).toEqual([true, true]);
  }
  expect(library.estimateCorrelationSamples(powers) / 10).toBeCloseTo(1, 0);
});

test('empty and constant sequences give nulls', () => {
  const unknown = { value: null, low: null, high: null };
  const estimates = [library.estimateMeanPower([]), library.estimateQuantile([], 0.5), library.estimateOccupancy([])];
  expect(estimates).toEqual([unknown, unknown, unknown]);
  expect([[], [1], [2, 2, 2]].map(library.estimateCorrelationSamples)).toEqual([null, null, null]);
  expect(library.analyseIq(new Int8Array(0), { sampleRateHz: 1 })).toEqual([]);
});

test.for([
  [() => library.estimateMeanPower([1, -3]), /Power 1 is -3.*not dB/],
  [() => library.estimateQuantile([NaN], 0.5), /Power 0 is NaN/],
  [() => library.estimateMeanPower([1], 95), /confidence is 95.*not a percentage/],
  [() => library.quantileRanks(2.5, 0.5, 0.9), /whole number/],
  [() => library.analyseIq(new Float64Array(2), { sampleRateHz: 1 }), /Float32Array/],
  [() => library.analyseIq(new Int8Array(3), { sampleRateHz: 1 }), /whole pairs/],
  [() => library.analyseIq(new Int8Array(2), {}), /^sampleRateHz/],
  [() => library.analyseIq(new Int8Array(2), { sampleRateHz: 1, fftSize: 1000 }), /fftSize.*power of two/],
  [() => library.analyseIq(new Int8Array(2), { sampleRateHz: 1, fft: 64 }), /"fft"/],
])('bad input %# is a UsageError that says why', ([call, message]) => {
  expect(call).toThrow(library.UsageError);
  expect(call).toThrow(message);
});
