import { execFileSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { NoiseModel } from '../../../core/detection/noise/noise-model.ts';
import { welchDegreesOfFreedom } from '../../../core/statistics/spectrum/welch-freedom.ts';
import { requireScipy } from '../../support/requirements.ts';

test('cells with no taper and no overlap are independent, and one exceeds x with probability exp(−x)', () => {
  const model = new NoiseModel({ taper: 'rectangular', fftSize: 1024, strideSamples: 1024 });
  expect(model.shape(7, 5)).toBeCloseTo(35, 6);
  expect(model.threshold(1, 1, 1e-9)).toBeCloseTo(-Math.log(1e-9), 4);
});

test('a wide block of one Hann segment loses the factor 35/18, and one bin follows Welch', () => {
  const welch = { taper: 'hann', fftSize: 1024, strideSamples: 256 };
  const model = new NoiseModel(welch);
  expect(10_000 / model.shape(1, 10_000)).toBeCloseTo(35 / 18, 3);
  expect(2 * model.shape(20, 1)).toBeCloseTo(welchDegreesOfFreedom(welch, 20), 1);
});

/** The block is a weighted sum of exponentials. Its weights are eigenvalues, and a saddlepoint gives its tail. */
const EXACT_TAIL = `
import json, sys, numpy as np
from scipy import signal, optimize, stats
out = []
for name, stride, segments, bins, level in json.loads(sys.argv[1]):
    w = signal.get_window(name, 128)
    rows = np.zeros((segments * bins, 128 + stride * segments), complex)
    for m in range(segments):
        for k in range(bins):
            rows[m * bins + k, m * stride:m * stride + 128] = w * np.exp(-2j * np.pi * k * np.arange(128) / 128)
    e = np.linalg.eigvalsh(rows @ rows.conj().T)
    e /= e.sum()
    s = optimize.brentq(lambda s: (e / (1 - s * e)).sum() - level, 0, (1 - 1e-12) / e.max())
    r = np.sqrt(2 * (s * level + np.log(1 - s * e).sum()))
    u = s * np.sqrt(((e / (1 - s * e)) ** 2).sum())
    out.append([1 / (e ** 2).sum(), stats.norm.sf(r) + stats.norm.pdf(r) * (1 / u - 1 / r)])
print(json.dumps(out))`;

test('shapes and far tails agree with the eigenvalues of the exact covariance', (context) => {
  const python = requireScipy(context);
  const names = { hann: 'hann', 'blackman-harris': 'blackmanharris', 'flat-top': 'flattop', rectangular: 'boxcar' };
  const cases = Object.keys(names).flatMap((taper) =>
    [128, 64, 32].flatMap((strideSamples) => {
      const model = new NoiseModel({ taper, fftSize: 128, strideSamples });
      return [1, 9].flatMap((segments) =>
        [1, 4, 16].map((bins) => ({
          shape: model.shape(segments, bins),
          question: [names[taper], strideSamples, segments, bins, model.threshold(segments, bins, 1e-11)],
        })),
      );
    }),
  );
  const questions = JSON.stringify(cases.map(({ question }) => question));
  const exact = JSON.parse(execFileSync(python, ['-c', EXACT_TAIL, questions], { encoding: 'utf8' }));
  cases.forEach(({ shape, question }, k) => {
    expect(Math.abs(shape / exact[k][0] - 1), `shape of ${question}`).toBeLessThan(0.02);
    // Three moments leave the tail too thin, which the thresholds allow for.
    expect(exact[k][1], `tail of ${question}`).toBeGreaterThan(0.5e-11);
    expect(exact[k][1], `tail of ${question}`).toBeLessThan(8e-11);
  });
});
