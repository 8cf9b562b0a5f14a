import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { statisticsSchema } from '../../../core/model/statistics.ts';
import { cellFrom } from '../../../core/plan/cell-grid.ts';
import { LookBack } from '../../../core/plan/look-back.ts';
import { WindowStatistics } from '../../../core/statistics/window-statistics.ts';
import { CellSummariser } from '../../../core/summaries/cell-summariser.ts';
import { measure, measureWindows, planFor, RATE_HZ } from '../../coverage/measure.ts';
import { classA, narrowband, onOff, pulses, realise, tone, white } from '../../coverage/processes.ts';
import { doubtsOf, holds, relativeWidth } from '../../coverage/tally.ts';
import { encodeSamples } from '../../support/signals.ts';

const widthOf = ({ low, high }) => high - low;
const scaled = ({ i, q }, gainAt) => ({ i: i.map((x, n) => x * gainAt(n)), q: q.map((x, n) => x * gainAt(n)) });

/** The summaries of the samples in each `[start, end]`, with gaps between. */
function summariesOf({ i, q }, plan, runs = [[0, i.length]]) {
  const bytes = encodeSamples(i, q, 'cf32');
  const summariser = new CellSummariser(plan);
  return runs.flatMap(([start, end]) => {
    const summaries = [];
    for (let index = start; index < end;) {
      const cell = cellFrom(plan, index, index - start);
      cell.sampleCount = Math.min(cell.sampleCount, end - index);
      const first = index - new LookBack(plan).samplesBefore(cell);
      index += cell.sampleCount;
      summaries.push(summariser.summarise(cell, [bytes.subarray(8 * first, 8 * index)]));
    }
    return summaries;
  });
}

function closeOn(summaries, window) {
  for (const summary of summaries) window.add(summary);
  return window.close();
}

/** The schema refuses NaN and infinities. */
function expectWellFormed({ statistics, totals }) {
  const bandOccupancy = { value: null, low: null, high: null };
  expect(
    statisticsSchema.safeParse({ ...statistics, totals: { ...totals, bandOccupancy, channels: [] } }).error,
  ).toBeUndefined();
  const { power, apd, cyclic } = statistics;
  const estimates = [power.dense, power.sparse, apd.impulsiveShare, ...apd.quantiles, ...(cyclic?.means ?? [])];
  expect(estimates.filter((estimate) => estimate.value !== null && !holds(estimate, estimate.value))).toEqual([]);
}

describe('too little to go on', () => {
  const plan = planFor({ windowSamples: 32_768 });

  test.for([
    ['no sample', white(), 0],
    ['one sample', white(), 1],
    ['less than a segment', white(), 200],
    ['all zeros', white(0), 32_768],
  ])('%s gives open bounds and few-samples', ([, process, count]) => {
    const closed = closeOn(summariesOf(realise(process, count, 1), plan), new WindowStatistics(plan));
    expectWellFormed(closed);
    expect(closed.flags).toEqual(['few-samples']);
    expect(closed.statistics.power.dense).toMatchObject({ low: null, high: null });
    expect(closed.statistics.spectrum.highDb).toEqual(Array(256).fill(null));
  });

  test('a constant envelope has no correlation time and no period', () => {
    const [{ power, cyclic, quality }] = measure(realise(tone(0.25, 0), 32_768, 1));
    expect([power.correlationTimeSeconds, cyclic, quality.flags]).toEqual([null, null, []]);
    expect(power.dense.value).toBeCloseTo(-6.0206, 3);
  });

  test('any gaps, signal and settings give finite figures within their own bounds', () => {
    const records = [white(), pulses(), classA(), onOff({ noisePower: 0 })].map((process) =>
      realise(process, 20_000, 2),
    );
    const settings = fc.record({
      windowSamples: fc.constantFrom(0, 20_000, 1e7),
      sampleRateHz: fc.constantFrom(100, 1e6, 2e7),
      sampling: fc.constantFrom('random', 'uniform', 'phase-stepped'),
      periodSeconds: fc.constantFrom('auto', 1e-9, 2.5e-6, 1e-4, 0.011, 30),
      confidence: fc.constantFrom(0.5, 0.95, 0.9999),
    });
    const edges = fc.uniqueArray(fc.nat(20_000), { minLength: 2, maxLength: 12 });
    const property = fc.property(fc.nat(3), settings, edges, (record, chosen, cuts) => {
      const sorted = cuts.toSorted((a, b) => a - b);
      const runs = sorted.flatMap((end, k) => (k % 2 === 1 ? [[sorted[k - 1], end]] : []));
      const gapped = planFor(chosen);
      expectWellFormed(closeOn(summariesOf(records[record], gapped, runs), new WindowStatistics(gapped)));
    });
    fc.assert(property, { numRuns: 100 });
  });
});

test('a period keeps its phase across gaps', () => {
  const plan = planFor({ windowSamples: 131_072 });
  const runs = [
    [0, 40_001],
    [47_777, 90_000],
    [100_123, 131_072],
  ];
  const summaries = summariesOf(realise(pulses({ period: 777, width: 100 }), 131_072, 3), plan, runs);
  const { cyclic } = closeOn(summaries, new WindowStatistics(plan)).statistics;
  expect(cyclic.periodSeconds * RATE_HZ).toBeCloseTo(777, 0);
});

test('nothing but the totals carries over from one window to the next', () => {
  const plan = planFor({ windowSamples: 32_768 });
  const [first, second] = [pulses(), white(1e-5)].map((process) => summariesOf(realise(process, 32_768, 4), plan));
  const used = new WindowStatistics(plan);
  closeOn(first, used);
  used.resetTotals();
  expect(closeOn(second, used)).toEqual(closeOn(second, new WindowStatistics(plan)));
});

describe('flags', () => {
  const noise = realise(white(), 65_536, 5);
  const steadyWidth = widthOf(measure(noise)[0].power.dense);

  test.for([
    ['a step of 1 dB', (n) => (n < 40_000 ? 1 : 1.12)],
    ['a slow fade', (n) => 1 + n / 400_000],
  ])('%s is nonstationary, and its interval widens', ([, gainAt]) => {
    const [{ quality, power }] = measure(scaled(noise, gainAt));
    expect(doubtsOf(quality)).toEqual(['nonstationary']);
    expect(widthOf(power.dense)).toBeGreaterThan(10 * steadyWidth);
  });

  test('a lone burst is few-samples', () => {
    const [{ quality, power }] = measure(scaled(noise, (n) => (n > 30_000 && n < 30_100 ? 50 : 0.2)));
    expect(quality.flags).toContain('few-samples');
    expect(power.dense.low).toBeNull();
  });

  test('where the correlation is too long for the window, intervals hold or are flagged', () => {
    const windows = [...measureWindows(narrowband(4000), 64)];
    const misled = windows.filter(({ power, quality }) => !holds(power.dense, -20) && doubtsOf(quality).length === 0);
    expect(misled.length).toBeLessThanOrEqual(3);
    expect(relativeWidth(windows.map(({ power }) => power.dense))).toBeLessThan(1.5);
  });

  test('a steady period is neither, and does not widen the interval of the mean', () => {
    const [{ quality, power }] = measure(scaled(noise, (n) => Math.sqrt(n % 5461.33 < 2730.67 ? 1.9 : 0.1)));
    expect(quality.flags).toEqual([]);
    expect(widthOf(power.dense)).toBeLessThan(3 * steadyWidth);
    expect(holds(power.dense, -20)).toBe(true);
  });

  test('nor does the bias of an unfinished period escape that interval', () => {
    const keyed = scaled(realise(white(), 2 ** 20, 6), (n) => Math.sqrt(n % 1300 < 650 ? 1.9 : 0.1));
    const windows = measure(keyed, { windowSamples: 2 ** 14 });
    expect(windows.filter(({ power }) => holds(power.dense, -20)).length).toBeGreaterThanOrEqual(0.95 * 64);
    expect(relativeWidth(windows.map(({ power }) => power.dense))).toBeLessThan(2);
  });
});

describe('sparse sampling of pulses with a period of 64 samples', () => {
  const process = pulses({ period: 64, width: 8 });
  const samples = realise(process, 2 ** 20, 6);
  const truth = 10 * Math.log10(process.covariance(0));

  test.for(['random', 'phase-stepped'])('is unbiased when %s', (sampling) => {
    const [{ power, cyclic, quality }] = measure(samples, { sampling, confidence: 0.999 });
    expect(power.sparse.scheme).toBe(sampling);
    expect(holds(power.sparse, truth)).toBe(true);
    expect(widthOf(power.sparse)).toBeLessThan(4);
    expect([cyclic.strideLocks, doubtsOf(quality)]).toEqual([true, []]);
  });

  test('locks when uniform, and says so', () => {
    const [{ power, quality }] = measure(samples, { sampling: 'uniform' });
    expect(power.sparse.value).toBeGreaterThan(truth + 6);
    expect(power.sparse).toMatchObject({ scheme: 'uniform', low: null, high: null });
    expect(doubtsOf(quality)).toEqual(['stride-lock']);
  });

  test('has no phase to step in plain noise, and says that it was random', () => {
    expect(measure(realise(white(), 32_768, 7), { sampling: 'phase-stepped' })[0].power.sparse.scheme).toBe('random');
  });
});

test('totals narrow with the root of time, and reach further into the tail', () => {
  const windows = measure(realise(white(), 2 ** 20, 8), { windowSamples: 2 ** 14 });
  const early = windows.map(({ power }) => widthOf(power.dense)).reduce((sum, width) => sum + width) / 64;
  const { totals, apd } = windows.at(-1);
  expect(totals).toMatchObject({ samples: 2 ** 20, observedSeconds: 2 ** 20 / RATE_HZ, flags: [] });
  expect(early / widthOf(totals.power)).toBeGreaterThan(8 / 1.6);
  expect(early / widthOf(totals.power)).toBeLessThan(8 * 1.6);
  expect(totals.peakDb).toBe(Math.max(...windows.map(({ power }) => power.peakDb)));
  expect([apd.quantiles.at(-1).exceedance, totals.apd.quantiles.at(-1).exceedance]).toEqual([1e-4, 1e-6]);
});

test('an endless window counts past 2³² samples, and its APD past 1e-7', () => {
  const plan = planFor();
  const { i, q } = realise(white(), 2 ** 17, 9);
  const summariser = new CellSummariser(plan);
  const window = new WindowStatistics(plan);
  const cell = { startIndex: 0, sampleCount: 2 ** 17, runOffset: 0, windowStartIndex: 0 };
  const bytes = encodeSamples(i, q, 'cf32');
  const once = summariser.summarise(cell, [bytes]);
  // Each copy stands for 512 cells' worth of counts.
  const { histogram } = once.level;
  const level = { ...once.level, histogram: { ...histogram, counts: histogram.counts.map((count) => 512 * count) } };
  for (let k = 0; k < 100; k++) {
    const summary = summariser.summarise({ ...cell, startIndex: k * 2 ** 26 }, [bytes]);
    window.add({ ...summary, level });
  }
  const closed = window.close();
  expectWellFormed(closed);
  expect(closed.figures.apd.histogram.counts.reduce((sum, count) => sum + count)).toBe(100 * 2 ** 26);
  expect(closed.totals.apd.quantiles.at(-1).exceedance).toBe(1e-7);
});
