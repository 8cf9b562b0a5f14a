// The results that NTIA TR-09-458 derives, held against what the estimators really do.
import { describe, expect, test } from 'vitest';
import { Random } from '../../../core/random.ts';
import { rayleighAbscissa } from '../../../core/statistics/apd/apd.ts';
import { BatchMeans, sumOf } from '../../../core/statistics/intervals/batch-means.ts';
import { quantileRanks } from '../../../core/statistics/intervals/quantile-ranks.ts';
import { HarmonicAccumulator } from '../../../core/statistics/period/cyclic-means.ts';
import { fold } from '../../../core/statistics/period/fold.ts';
import { PowerSeries } from '../../../core/statistics/power/power-series.ts';
import { sparseMean } from '../../../core/statistics/power/sparse-mean.ts';
import { PHASE_STEP } from '../../../core/statistics/power/sparse-sampling.ts';
import { estimateMeanPower } from '../../../core/statistics/sequences.ts';
import { welchDegreesOfFreedom } from '../../../core/statistics/spectrum/welch-freedom.ts';
import { measure, RATE_HZ } from '../../coverage/measure.ts';
import { narrowband, pulses, realise, white } from '../../coverage/processes.ts';

const times = (count, make) => Array.from({ length: count }, (_, k) => make(k));
const meanOf = (values) => sumOf(values) / values.length;
const varianceOf = (values) => meanOf(values.map((value) => value ** 2)) - meanOf(values) ** 2;
const powersOf = ({ i, q }) => i.map((_, n) => i[n] ** 2 + q[n] ** 2);

/** Tolerances are about three standard errors of the simulation. */
function expectNear(actual, expected, tolerance) {
  expect(actual / expected).toBeGreaterThan(1 - tolerance);
  expect(actual / expected).toBeLessThan(1 + tolerance);
}

function errorsOf(powers, recordSamples) {
  const estimator = new BatchMeans(times(32, () => recordSamples / 32));
  const sums = times((32 * powers.length) / recordSamples, (k) =>
    sumOf(powers.subarray((k * recordSamples) / 32, ((k + 1) * recordSamples) / 32)),
  );
  return times(sums.length / 32, (record) => estimator.mean(sums.slice(32 * record, 32 * record + 32)));
}

describe('the mean of a stationary process', () => {
  test('Eq. 6: that of N uncorrelated samples has variance σ²/N', () => {
    const errors = errorsOf(powersOf(realise(white(1), 256 * 2000, 1)), 256);
    expectNear(varianceOf(errors.map(({ mean }) => mean)), 1 / 256, 0.1);
    // The allowance for correlation across batch edges never subtracts, so it adds a tenth where there is none.
    expectNear(meanOf(errors.map(({ standardError }) => standardError ** 2)), 1.1 / 256, 0.06);
  });

  test('Eq. 10: that of dense samples has variance γ(0)·τ₀/T', () => {
    const errors = errorsOf(powersOf(realise(narrowband(8, 1), 2048 * 800, 2)), 2048);
    expectNear(varianceOf(errors.map(({ mean }) => mean)), 8 / 2048, 0.15);
    expectNear(meanOf(errors.map(({ standardError }) => standardError ** 2)), (1.1 * 8) / 2048, 0.1);
  });

  test.for([1, 5, 25, 200])('Eq. 7: a correlation time of %d samples is measured, and sets the spacing', (tau) => {
    const [{ power, samples }] = measure(realise(tau === 1 ? white() : narrowband(tau), 2 ** 19, 3));
    expectNear(power.correlationTimeSeconds * RATE_HZ, tau, 0.25);
    expectNear(power.effectiveSamples, samples / tau, 0.3);
    expectNear(power.equivalentBandwidthHz, RATE_HZ / tau, 0.3);
    expect(power.sparse.spacing).toBeGreaterThan(1.5 * tau);
  });

  test('§3.1.2: noise that fills a band B has τ₀ = 1/B, not half that', () => {
    const { i, q } = realise(white(), 2 ** 16 + 128, 4);
    const taps = times(129, (k) => (k === 64 ? 0.1 : Math.sin(0.1 * Math.PI * (k - 64)) / (Math.PI * (k - 64))));
    const filter = (x) => x.subarray(128).map((_, n) => taps.reduce((sum, tap, k) => sum + tap * x[n + k], 0));
    expectNear(measure({ i: filter(i), q: filter(q) })[0].power.equivalentBandwidthHz, 0.1 * RATE_HZ, 0.2);
  });
});

describe('pulse modulation, with heights of variance 1', () => {
  const [PERIOD, WIDTH] = [64, 16];
  const duty = WIDTH / PERIOD;
  const sinc = (x) => (x === 0 ? 1 : Math.sin(x) / x);

  test('Eq. 22: dense cyclic means have variance σ_w²·(T₀/T)²·sinc²(πnT₀/T) over the count of periods', () => {
    const random = new Random(5);
    const cycles = 32;
    const series = new PowerSeries(1, cycles * PERIOD);
    Object.assign(series, { length: cycles * PERIOD }).counts.fill(1);
    const folds = times(500, () => {
      times(cycles, (cycle) => series.sums.fill(random.exponential(), cycle * PERIOD, cycle * PERIOD + WIDTH));
      return fold(series, { period: PERIOD, isFound: false, confidence: 0.95 });
    });
    for (const order of [0, 1, 2, 3]) {
      const values = folds.map(({ means }) => means[order].value);
      const magnitude = duty * Math.abs(sinc(Math.PI * order * duty));
      expectNear(meanOf(values), magnitude, 0.025);
      expectNear(varianceOf(values), magnitude ** 2 / cycles, 0.2);
    }
    expect(folds[0].means[4].value).toBeCloseTo(0, 9);
  });

  /** Eq. 16 with J = 1: each sample is of another pulse. */
  function phaseStepped(random, count, powerAt) {
    const indexes = times(count, (k) => PERIOD * (k + ((k * PHASE_STEP) % 1)));
    const powers = indexes.map((index) => powerAt((index / PERIOD) % 1) * random.exponential());
    return { indexes, powers, scheme: 'phase-stepped', spacingSamples: PERIOD };
  }

  test.for([
    ['Eq. 23, σ_w²·T₀/(N·T)', (phase) => (phase < duty ? 1 : 0), duty],
    ['Eq. 18, γ̃₀(0)/N, for a raised cosine', (phase) => 1 + Math.cos(2 * Math.PI * phase), 1.5],
  ])('%s is the variance of phase-stepped means of every order', ([, powerAt, meanVariance]) => {
    const random = new Random(6);
    const count = 610;
    const samples = times(800, () => phaseStepped(random, count, powerAt));
    const dense = { error: { mean: 1, standardError: 0, degreesOfFreedom: 15, skewness: 0 } };
    const means = samples.map((sample) => sparseMean(sample, dense, 0.95).estimate);
    expectNear(varianceOf(means.map(({ value }) => value)), meanVariance / count, 0.15);
    // The report's S̃₀(0) would add the swing of the periodic mean: 75% and 33% more.
    const claimed = means.map(({ value, low }) => ((value * Math.log(value / low)) / 1.97) ** 2);
    expectNear(meanOf(claimed), meanVariance / count, 0.06);

    const harmonics = new HarmonicAccumulator(2, samples.length);
    samples.forEach(({ indexes, powers }, trial) =>
      powers.forEach((power, k) => harmonics.add(trial, indexes[k] / PERIOD, power / count)),
    );
    for (const { real, imag } of harmonics.orders) {
      expectNear(varianceOf(real) + varianceOf(imag), meanVariance / count, 0.15);
    }
  });

  test.for([1, 2, 4])('dense sampling of %d adjoining pulses at a random phase gains 1 − 1/(3N)', (count) => {
    const random = new Random(7);
    const means = times(20_000, () => {
      const heights = times(count + 1, () => 1 + Math.sqrt(3) * random.uniform() * 2);
      const phase = random.uniform();
      return estimateMeanPower(times(16 * count, (n) => heights[Math.floor(n / 16 + phase)])).value;
    });
    expectNear(varianceOf(means), (1 - 1 / (3 * count)) / count, 0.03);
  });
});

describe('pulses of §3.2.4, with the periodic mean taken out', () => {
  test.for(['auto', 100 / RATE_HZ])('τ₀ is their width, with the period %s', (periodSeconds) => {
    const windows = measure(realise(pulses(), 2 ** 19, 11), { windowSamples: 2 ** 15, periodSeconds });
    const times = windows.map(({ cyclic }) => cyclic.correlationTimeSeconds * RATE_HZ);
    expect(times.filter((time) => Math.abs(time / 30 - 1) > 0.1).length).toBeLessThanOrEqual(1);
  });

  test('Eq. 13: the cyclic covariances are those of a pulse that overlaps itself', () => {
    const [period, width, variance] = [640, 160, 1e-4];
    const [{ cyclic }] = measure(realise(pulses({ period, width, noisePower: 1e-8 }), 2 ** 18, 12), {
      windowSamples: 2 ** 18,
      periodSeconds: period / RATE_HZ,
    });
    const { lagSeconds, orders } = cyclic.covariance;
    expect(orders.map(({ order, real }) => [order, real.length])).toEqual(times(5, (order) => [order, 17]));
    // One factor is common to all: the variance that these 204 heights happen to have.
    const scale = orders[0].real[0] / ((variance * width) / period);
    expect(Math.abs(scale - 1) * ((variance * width) / period)).toBeLessThan(2.5 * orders[0].standardError[0]);
    expectNear(orders[0].standardError[0] / orders[0].real[0], Math.sqrt(8 / 204), 0.5);
    for (const { order, real, imag } of orders) {
      real.forEach((_, lag) => {
        const overlap = Math.max(0, width - lag * lagSeconds * RATE_HZ) / period;
        const magnitude =
          scale * variance * (order === 0 ? overlap : Math.sin(Math.PI * order * overlap) / (Math.PI * order));
        const angle = (-Math.PI * order * (width - 1)) / period;
        expect(
          Math.hypot(real[lag] - magnitude * Math.cos(angle), imag[lag] - magnitude * Math.sin(angle)),
        ).toBeLessThan(0.005 * variance);
      });
    }
  });
});

describe('the APD', () => {
  test('§4.1: Gaussian noise lies on the Rayleigh line, y = w₀ − x', () => {
    const [{ apd }] = measure(realise(white(1e-2), 2 ** 19, 8), { confidence: 0.9999 });
    const { exceedance, db, lowDb, highDb } = apd.curve;
    expect(exceedance.at(-1)).toBe(3e-6);
    exceedance.forEach((share, k) => {
      const line = -20 - rayleighAbscissa(share);
      if (share >= 1e-3 && share <= 0.9) expect(Math.abs(db[k] - line)).toBeLessThan(0.1);
      expect(lowDb[k]).toBeLessThan(line);
      expect(highDb[k] ?? Infinity).toBeGreaterThan(line);
    });
    expect(rayleighAbscissa(Math.exp(-10))).toBeCloseTo(-10, 12);
    expect(apd.gaussianLevel.value).toBeCloseTo(-20, 1);
    expect(apd.rayleighDepartureDb.value).toBeCloseTo(0, 2);
    expect(apd.impulsiveShare).toMatchObject({ value: 0, low: 0 });
    expect(apd.impulsiveShare.high).toBeGreaterThan(0);
  });

  test('§4.2.1: the median of 2000 samples lies between ranks 963 and 1037 at 90%', () => {
    expect(quantileRanks(2000, 0.5, 0.9)).toEqual({ low: 963, high: 1037 });
  });

  test('§4.2: the extremes of N samples bound the median with confidence 1 − 2^(1−N), and no more', () => {
    expect(quantileRanks(6, 0.5, 1 - 2 ** -5 - 1e-9)).toEqual({ low: 1, high: 6 });
    expect(quantileRanks(6, 0.5, 1 - 2 ** -5 + 1e-9)).toEqual({ low: null, high: null });
  });

  test('a thin tail has exact binomial ranks, and is open until 3.7 samples are expected in it', () => {
    // scipy.stats.binom(10**4, 1e-3): cdf(3) = 0.0103, cdf(4) = 0.0292, cdf(16) = 0.9730, cdf(17) = 0.9858.
    expect(quantileRanks(10_000, 1e-3, 0.95)).toEqual({ low: 4, high: 18 });
    expect(quantileRanks(3.6e9, 1e-9, 0.95).low).toBeNull();
    expect(quantileRanks(3.7e9, 1e-9, 0.95).low).toBe(1);
  });
});

describe('second-order statistics', () => {
  test('§5.1: c_m has variance Σ|γ_k|²/N on Gaussian noise', () => {
    const process = narrowband(5);
    const [{ covariance, samples }] = measure(realise(process, 2 ** 17, 9));
    const expected = Math.sqrt((5 * process.covariance(0) ** 2) / samples);
    expectNear(meanOf(covariance.standardError), expected, 0.3);
    covariance.real.forEach((real, lag) => {
      expect(Math.hypot(real - process.covariance(lag), covariance.imag[lag])).toBeLessThan(3 * expected);
    });
  });

  test('§5.1: cov(c_m, c_n) is Σ γ*_k·γ_(k+n−m) / N', () => {
    const [process, turn] = [narrowband(5), 0.7];
    const { i, q } = realise(process, 2 ** 20, 13);
    const shifted = {
      i: i.map((x, n) => x * Math.cos(turn * n) - q[n] * Math.sin(turn * n)),
      q: q.map((y, n) => y * Math.cos(turn * n) + i[n] * Math.sin(turn * n)),
    };
    const windows = measure(shifted, { windowSamples: 2 ** 15 }).map(({ covariance }) => covariance.errorCorrelation);
    const overlap = (apart) =>
      sumOf(times(200, (k) => process.covariance(Math.abs(k - 100)) * process.covariance(Math.abs(k - 100 + apart))));
    for (const apart of [0, 1, 2, 5, 10, 20]) {
      const [real, imag] = ['real', 'imag'].map((part) => meanOf(windows.map((window) => window[part][apart])));
      const magnitude = overlap(apart) / overlap(0);
      expect(
        Math.hypot(real - magnitude * Math.cos(turn * apart), imag - magnitude * Math.sin(turn * apart)),
      ).toBeLessThan(0.05);
    }
  });

  test.for([
    ['hann', 0],
    ['hann', 0.75],
    ['rectangular', 0.5],
    ['flat-top', 0.9],
  ])('§5.2.2: a %s average at overlap %d scatters as χ² with the corrected degrees of freedom', ([taper, overlap]) => {
    const fftSize = 16_384;
    const [{ spectrum }] = measure(realise(white(1), 8 * fftSize, 10), { taper, overlap, fftSize });
    const shape = { taper, fftSize, strideSamples: fftSize - Math.floor(fftSize * overlap) };
    const freedom = welchDegreesOfFreedom(shape, spectrum.segments);
    const densities = spectrum.db.map((db) => RATE_HZ * 10 ** (db / 10));
    expectNear(meanOf(densities), 1, 0.02);
    expectNear(varianceOf(densities), 2 / freedom, 0.08);
    if (overlap === 0) expect(freedom).toBe(2 * spectrum.segments);
  });
});
