import { describe, expect, test } from 'vitest';
import { Batches } from '../../../core/statistics/batches/batches.ts';
import { measure } from '../../coverage/measure.ts';
import { onOff, pulses, realise, tone } from '../../coverage/processes.ts';

/** c_m of §5.1, written out. */
function covarianceAt({ i, q }, lag) {
  let [real, imag] = [0, 0];
  for (let n = lag; n < i.length; n++) {
    real += i[n - lag] * i[n] + q[n - lag] * q[n];
    imag += i[n - lag] * q[n] - q[n - lag] * i[n];
  }
  return { real: real / i.length, imag: imag / i.length };
}

describe('the covariance', () => {
  test.for([true, false])('of a short recording is c_m exactly, with SIMD %s', (useSimd) => {
    const samples = realise(tone(), 20_003, 1);
    const [{ covariance }] = measure(samples, { useSimd });
    expect([covariance.samples, covariance.real.length, covariance.lagSeconds]).toEqual([20_003, 33, 1e-6]);
    covariance.real.forEach((real, lag) => {
      expect(real).toBeCloseTo(covarianceAt(samples, lag).real, 7);
      expect(covariance.imag[lag]).toBeCloseTo(covarianceAt(samples, lag).imag, 7);
    });
    // A tone above the centre turns forwards, as the spectrum's Fourier partner must.
    expect(Math.atan2(covariance.imag[1], covariance.real[1]) / (2 * Math.PI)).toBeCloseTo(0.1234, 2);
  });

  test('of a long window is from a subset that says its size and misses no burst', () => {
    const samples = realise(onOff({ onSamples: 300, offSamples: 50_000, signalPower: 0.5 }), 2 ** 19, 2);
    const [{ covariance }] = measure(samples, { windowSamples: 2 ** 19 });
    expect(covariance.samples).toBeLessThanOrEqual(2 ** 15);
    expect(covariance.real[0] / covarianceAt(samples, 0).real).toBeCloseTo(1, 5);
    expect(covariance.real[2] / covarianceAt(samples, 2).real).toBeCloseTo(1, 1);
  });
});

test('the SIMD and the plain kernels agree where cells cut across blocks', () => {
  const samples = realise(pulses({ period: 333.3 }), 150_001, 3);
  const [fast, plain] = [true, false].map((useSimd) => measure(samples, { useSimd, windowSamples: 150_001 })[0]);
  expect(fast.cyclic.periodSeconds / plain.cyclic.periodSeconds).toBeCloseTo(1, 8);
  expect(fast.power.sparse.value).toBeCloseTo(plain.power.sparse.value, 5);
  fast.cyclic.folded.db.forEach((db, step) => expect(db).toBeCloseTo(plain.cyclic.folded.db[step], 4));
  fast.covariance.real.forEach((real, lag) => expect(real).toBeCloseTo(plain.covariance.real[lag], 7));
});

test('a batch store keeps 32 to 64 nearly equal batches in order, however long the record', () => {
  const store = new Batches(
    () => ({ count: 0, last: 0 }),
    (total, part) => Object.assign(total, { count: total.count + part.count, last: part.last }),
  );
  for (let part = 1; part <= 100_000; part++) {
    const batch = store.next(7);
    Object.assign(batch, { count: batch.count + 1, last: part });
    if (part % 997 !== 0) continue;
    const { batches } = store;
    expect(Math.abs(batches.length - 48)).toBeLessThanOrEqual(16);
    expect(batches.slice(0, -1).every(({ count, last }, k) => last === (k + 1) * count)).toBe(true);
    expect(batches.at(-1).last).toBe(part);
  }
});
