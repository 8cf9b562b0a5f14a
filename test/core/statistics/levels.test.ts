import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { Random } from '../../../core/random.ts';
import { levelTraces } from '../../../core/statistics/levels/bin-levels.ts';
import { LevelCounter } from '../../../core/statistics/levels/level-counter.ts';
import { averaged } from '../../drivers/sweep-log/logs.ts';
import { simulate } from '../../server/history/simulate.ts';
import { EPOCH, fakeWindow, MINUTE, SECOND } from '../../server/history/windows.ts';
import { analyse, planOf } from '../../support/analysis.ts';
import { requireScipy, requireShared } from '../../support/requirements.ts';
import { scratchFolder } from '../../support/scratch.ts';

const EXCEEDANCES = [0.9, 0.5, 0.1, 0.01];

function levelsOf(slices) {
  const counter = new LevelCounter(slices[0].length);
  for (const density of slices)
    counter.add({ density: Float32Array.from(density), durationSeconds: 1 / slices.length });
  return counter.close();
}

/** By sorting, for each exceedance and bin. */
function exactDb(slices) {
  const sorted = slices[0].map((_, bin) => Float64Array.from(slices, (slice) => 10 * Math.log10(slice[bin])).sort());
  return EXCEEDANCES.map((exceedance) =>
    sorted.map((levels) => {
      const rank = (1 - exceedance) * (levels.length - 1);
      return levels[Math.floor(rank)] + (rank % 1) * (levels[Math.ceil(rank)] - levels[Math.floor(rank)]);
    }),
  );
}

const worstDb = (traces, truths) =>
  Math.max(...traces.flatMap(({ db }, k) => db.map((level, bin) => Math.abs(level - truths[k][bin]))));

test('those of a real recording are what NumPy finds in its spectrogram', (context) => {
  const path = requireShared(context, 'captures/xaelsouth_rtl-wmbus/rtlsdr_868.950M_1M6_samples2.cu8');
  const plan = planOf({ format: 'cu8', sampleRateHz: 1.6e6, fftSize: 256, dc: 'keep' });
  const script = join(scratchFolder(), 'levels.py');
  writeFileSync(
    script,
    `import json, sys, numpy as np, scipy.signal
x = ((np.fromfile(sys.argv[1], np.uint8) - 127.5) / 127.5).view(complex)
s = np.fft.fftshift(scipy.signal.spectrogram(x, 1.6e6, 'hann', 256, 128, detrend=False, return_onesided=False)[2], 0)
slices = np.array([s[:, k:k + ${plan.sliceSegments}].mean(1) for k in range(0, s.shape[1], ${plan.sliceSegments})])
print(json.dumps(np.quantile(10 * np.log10(slices), 1 - np.array([${EXCEEDANCES}]), axis=0).tolist()))`,
  );
  const [{ bins }] = analyse(readFileSync(path), plan).measurements;
  expect(bins.levels.map(({ exceedance, db }) => [exceedance, db.length])).toEqual(
    EXCEEDANCES.map((each) => [each, 256]),
  );
  expect(worstDb(bins.levels, JSON.parse(execFileSync(requireScipy(context), [script, path])))).toBeLessThan(0.2);
});

test.for([1, 2, 16, 17, 640, 641, 2000])('%d slices give their quantiles, over any range of levels', (count) => {
  const random = new Random(count);
  const slices = Array.from({ length: count }, () => [
    1e-20 * random.exponential(),
    10 ** (30 * random.uniform() - 20),
    3,
    ...Array.from({ length: 15 }, (_, bin) => 2 ** bin * random.exponential()),
  ]);
  expect(worstDb(levelTraces(levelsOf(slices)), exactDb(slices))).toBeLessThan(count <= 16 ? 0.01 : 0.14);
});

test('a window holds nothing of those before it, whatever their lengths', () => {
  const [random, counter] = [new Random(1), new LevelCounter(2)];
  for (const [k, count] of [1500, 100, 700, 3].entries()) {
    const slices = Array.from({ length: count }, () => [10 ** k * random.exponential(), random.exponential()]);
    for (const density of slices) counter.add({ density: Float32Array.from(density), durationSeconds: 1 / count });
    expect(counter.close().knotsDb).toEqual(levelsOf(slices).knotsDb);
  }
});

test.for([4, 40, 1000])('in %d slices, what was missed does not count, and no power has no level', (count) => {
  const slices = Array.from({ length: count }, (_, k) => [NaN, 0, k % 2 ? NaN : 1]);
  for (const { db } of levelTraces(levelsOf(slices))) expect(db).toEqual([null, null, expect.closeTo(0, 0)]);
});

test('history gives those of any range, across tiers and a restart', async ({ annotate }) => {
  const random = new Random(1);
  const noise = () => 1e-9 * averaged(random, 5);
  // Noise; a steady carrier; bursts in 4% of slices; calls in a third of the time; noise that rises by 6 dB.
  const sliceAt = (second) => [
    noise(),
    1e-5,
    noise() + (random.uniform() < 0.04 ? 1e-6 * averaged(random, 5) : 0),
    noise() + (second % 21 < 7 ? 1e-7 * averaged(random, 5) : 0),
    noise() * 4 ** (second / 1200),
  ];
  const history = simulate();
  const windows = Array.from({ length: 1200 }, (_, second) => Array.from({ length: 200 }, () => sliceAt(second)));
  windows.forEach((slices, second) => {
    history.add(
      fakeWindow({ startMs: EPOCH + second * SECOND, spectrumDb: Array(5).fill(-90), levels: levelsOf(slices) }),
    );
    if (second === 604) history.restart();
  });
  const ask = (fromMs, toMs, maxBins = 256) =>
    history.page({ kind: 'levels', fromMs: EPOCH + fromMs, toMs: EPOCH + toMs, maxBins });
  for (const [from, to] of [
    [0, 1200],
    [50, 970],
    [600, 610],
  ]) {
    const [{ levels, measuredSeconds }] = ask(from * SECOND, to * SECOND).spectra;
    const truths = exactDb(windows.slice(from, to).flat());
    const errorsDb = truths[0].map((_, bin) =>
      Math.max(...levels.map(({ db }, k) => Math.abs(db[bin] - truths[k][bin]))),
    );
    await annotate(`${from} to ${to} s: ${errorsDb.map((db) => db.toFixed(2)).join(', ')} dB`);
    expect([measuredSeconds, Math.max(...errorsDb) < 0.75]).toEqual([expect.closeTo(to - from, 2), true]);
  }
  expect(ask(0, MINUTE, 3).spectra).toMatchObject([
    { stepHz: 2000, levels: Array(4).fill({ db: [expect.closeTo(-50, 0), expect.anything(), expect.anything()] }) },
  ]);
  expect(ask(-MINUTE, 0).spectra).toEqual([]);
});
