import { expect, test } from 'vitest';
import { taperWeights } from '../../../core/plan/taper.ts';
import { createPeriodograms, PERIODOGRAM_BYTES_PER_BIN } from '../../../core/kernels/periodograms.ts';
import { Workspace } from '../../../core/kernels/workspace.ts';
import { noisyTones } from '../../support/signals.ts';

function transform(signal, size, stride, useSimd) {
  const workspace = new Workspace(8 * signal.i.length + PERIODOGRAM_BYTES_PER_BIN * size + 4096, useSimd);
  const [i, q] = [signal.i, signal.q].map((values) => {
    const array = workspace.allocate(Float32Array, values.length);
    array.set(values);
    return array;
  });
  const periodograms = createPeriodograms(workspace, taperWeights('hann', size));
  periodograms.add(i, q, 3, stride, 2);
  periodograms.keepSlice();
  const slice = periodograms.takeSlice(0.5).slice();
  periodograms.add(i, q, 3 + 2 * stride, stride, 1);
  periodograms.keepSlice();
  const coefficients = periodograms.upperCoefficients().slice();
  return { coefficients, slice, total: periodograms.takeTotal(1).slice(), max: periodograms.takeMax(1).slice() };
}

const SIZES = Array.from({ length: 11 }, (_, k) => 64 << k);

test.for(SIZES)('the SIMD kernel agrees with fft.js at %i points', (size) => {
  const stride = size / 2 + 1;
  const tones = [{ cyclesPerSample: -0.2137, amplitude: 0.05 }];
  const signal = noisyTones({ count: 3 * size, noisePower: 0.1, tones, seed: size });
  const [simd, reference] = [true, false].map((useSimd) => transform(signal, size, stride, useSimd));
  for (const trace of ['slice', 'total', 'max']) {
    const errors = simd[trace].map((power, bin) => Math.abs(power / reference[trace][bin] - 1));
    expect(errors.reduce((a, b) => Math.max(a, b))).toBeLessThan(1e-4);
  }
  const misses = simd.coefficients.map((part, k) => Math.abs(part - reference.coefficients[k]));
  expect(misses).toHaveLength(size);
  expect(misses.reduce((a, b) => Math.max(a, b))).toBeLessThan(1e-5);
});

test.for([true, false])('a tone lands in its bin with the height that the taper gives (SIMD: %s)', (useSimd) => {
  const tones = [{ cyclesPerSample: -37 / 512, amplitude: 0.5 }];
  const { slice } = transform(noisyTones({ count: 2048, noisePower: 0, tones }), 512, 256, useSimd);
  expect(slice.indexOf(Math.max(...slice))).toBe(256 - 37);
  // A Hann taper is 1.5 bins wide.
  expect(slice[256 - 37]).toBeCloseTo((0.25 * 512) / 1.5, 3);
});
