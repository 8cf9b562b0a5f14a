import fc from 'fast-check';
import { afterAll, expect, onTestFinished, test, vi } from 'vitest';
import { achievedRange } from '../../../core/plan/sweep-grid.ts';
import { Pipeline } from '../../../server/pipeline/pipeline.ts';
import { WorkerPool } from '../../../server/pipeline/pool.ts';
import { analyse, collector, planOf } from '../../support/analysis.ts';
import { encodeSamples, noisyTones } from '../../support/signals.ts';

const pools = [0, 1, 3].map((size) => new WorkerPool(size));
afterAll(() => Promise.all(pools.map((pool) => pool.close())));

/** A pipeline with the smallest ring that its plan allows, so that the ring wraps often. */
function open(plan, { pool = pools[0], startMs = null, ...options } = {}) {
  const { results, listener } = collector();
  const faults = [];
  const pipeline = new Pipeline({
    receiver: 'main',
    pool,
    settings: plan,
    isSimulated: () => false,
    listenerFor: () => listener,
    onFault: (error) => faults.push(error),
    ringBytes: 0,
    ...options,
  });
  onTestFinished(() => pipeline.close());
  pipeline.begin({ ...plan, startMs });
  return { pipeline, results, faults, listener };
}

function* split(bytes, sizes) {
  for (let at = 0, k = 0; at < bytes.length; at += sizes[k++ % sizes.length]) {
    yield bytes.subarray(at, at + sizes[k % sizes.length]);
  }
}

const SIGNAL = noisyTones({ count: 600_000, tones: [{ cyclesPerSample: 0.11, amplitude: 0.05 }] });
const BURST = noisyTones({ count: 30_000, tones: [{ cyclesPerSample: -0.3, amplitude: 0.3 }], seed: 2 });
SIGNAL.i.set(BURST.i, 400_000);
SIGNAL.q.set(BURST.q, 400_000);
const splits = fc
  .array(fc.integer({ min: 1, max: 9 }), { maxLength: 4 })
  .chain((small) => fc.integer({ min: 5000, max: 3_000_000 }).map((large) => [...small, large]));

test('results are the same to the bit for any worker count, job size and split of the bytes', async () => {
  const settings = fc.record({
    format: fc.constantFrom('cu8', 'cs8', 'cs16', 'cf32'),
    fftSize: fc.constantFrom(64, 512, 4096),
    overlap: fc.constantFrom(0, 0.5, 0.77),
    windowSeconds: fc.constantFrom(null, 0.3331, 1),
    dc: fc.constantFrom('keep', 'remove'),
    sampling: fc.constantFrom('random', 'uniform', 'phase-stepped'),
  });
  const channels = [{ name: 'burst', lowHz: -80e3, highHz: -70e3, detailed: true }];
  const jobs = fc.integer({ min: 1, max: 2 ** 20 });
  await fc.assert(
    fc.asyncProperty(settings, fc.constantFrom(...pools), jobs, splits, async (chosen, pool, jobSamples, sizes) => {
      const plan = planOf({ ...chosen, sampleRateHz: 250e3, detection: { channels } });
      const bytes = encodeSamples(SIGNAL.i, SIGNAL.q, plan.format);
      const { pipeline, results, faults } = open(plan, { pool, jobSamples });
      for (const piece of split(bytes, sizes)) await pipeline.write(piece);
      await pipeline.close();
      expect(faults).toEqual([]);
      expect(results.events.length).toBeGreaterThan(0);
      expect(digest(results)).toBe(digest(analyse(bytes, plan)));
    }),
    { numRuns: 16, endOnFailure: true },
  );
  expect(pools.map(({ workers }) => workers.length > 0)).toEqual([false, true, true]);
});

function digest({ frames, ...others }) {
  return JSON.stringify({ ...others, frames: frames.map(({ meanDb }) => meanDb.reduce((sum, db) => sum + db)) });
}

test('when the ring wraps and overruns, no sample is torn and every one is analysed or counted', async () => {
  // Each window has a level of its own, so a sample that is stale, torn or out of step changes a figure.
  const [windowSamples, windowCount] = [20_000, 60];
  const codeOf = (window) => 300 * (window + 1);
  const values = new Int16Array(2 * windowSamples * windowCount);
  for (let n = 0; n < values.length / 2; n++) values[2 * n] = codeOf(Math.floor(n / windowSamples));
  const plan = planOf({ format: 'cs16', sampleRateHz: 200e3, windowSeconds: 0.1, dc: 'keep', fftSize: 64 });
  let runsWithLoss = 0;
  const sizes = fc.array(fc.integer({ min: 999, max: 30_001 }), { minLength: 1, maxLength: 5 });
  await fc.assert(
    fc.asyncProperty(
      fc.constantFrom(...pools),
      sizes,
      fc.integer({ min: 1, max: 40 }),
      async (pool, pieceSizes, burst) => {
        const { pipeline, results } = open(plan, { pool });
        const pieces = [...split(new Uint8Array(values.buffer), pieceSizes)];
        for (const [k, piece] of pieces.entries()) {
          if (k % burst === 0 || k === pieces.length - 1) await pipeline.drained();
          pipeline.offer(piece);
        }
        await pipeline.close();
        const { samples, droppedSamples } = pipeline.totals;
        expect(samples + droppedSamples).toBe(windowSamples * windowCount);
        expect(results.measurements.reduce((sum, m) => sum + m.samples, 0)).toBe(samples);
        expect(results.measurements.reduce((sum, m) => sum + m.quality.droppedSamples, 0)).toBe(droppedSamples);
        for (const { offsetSeconds, power, samples, quality } of results.measurements) {
          const levelDb = 20 * Math.log10(codeOf(Math.round(offsetSeconds / 0.1)) / 32_768);
          expect(power.dense.value).toBeCloseTo(levelDb, 4);
          expect(power.peakDb).toBeCloseTo(levelDb, 4);
          if (samples < windowSamples) expect(quality.flags).toContain('gap');
        }
        if (droppedSamples > 0) runsWithLoss++;
      },
    ),
    { numRuns: 20, endOnFailure: true },
  );
  expect(runsWithLoss).toBeGreaterThan(3);
});

test('no segment spans a gap', async () => {
  const { i, q } = noisyTones({
    count: 50_000,
    noisePower: 1e-12,
    tones: [{ cyclesPerSample: 1 / 8, amplitude: 0.5 }],
  });
  const { pipeline, results } = open(planOf({ dc: 'keep' }));
  await pipeline.write(encodeSamples(i.subarray(0, 20_003), q, 'cf32'));
  pipeline.skip(1234, 'inferred');
  await pipeline.write(encodeSamples(i, q, 'cf32'));
  await pipeline.end();
  const [{ spectrum, quality, durationSeconds }] = results.measurements;
  // The jump in phase would splatter over the whole band.
  expect(spectrum.maxDb[512 + 128] - spectrum.maxDb[512 + 100]).toBeGreaterThan(100);
  expect(quality).toMatchObject({ droppedSamples: 1234, flags: expect.arrayContaining(['gap', 'inferred-loss']) });
  expect(durationSeconds).toBe(0.071237);
  expect(results.frames.filter(({ afterGap }) => afterGap)).toHaveLength(2);
});

test('sample counts and times stay exact past 2³²', async () => {
  const { pipeline, results } = open(planOf({ sampleRateHz: 1e5, windowSeconds: 1 }));
  pipeline.skip(1e13);
  await pipeline.write(encodeSamples(SIGNAL.i.subarray(0, 200_000), SIGNAL.q, 'cf32'));
  await pipeline.end();
  expect(results.measurements.map((m) => [m.offsetSeconds, m.samples, m.quality.droppedSamples])).toEqual([
    [1e8, 1e5, 1e13],
    [1e8 + 1, 1e5, 0],
  ]);
  expect(results.measurements[1].power.sparse.value).toBeCloseTo(results.measurements[1].power.dense.value, 0);
});

test('the pool is left alone while the analysis thread keeps up', async () => {
  const pool = new WorkerPool(1);
  onTestFinished(() => pool.close());
  const { pipeline } = open(planOf({ format: 'cs8', sampleRateHz: 250e3, windowSeconds: 1 }), { pool });
  for (const piece of split(encodeSamples(SIGNAL.i, SIGNAL.q, 'cs8'), [20_000])) {
    pipeline.offer(piece);
    await pipeline.drained();
  }
  await pipeline.end();
  expect([pipeline.totals.samples, pool.workers]).toEqual([600_000, []]);
});

test('when a pool thread dies, its samples are analysed after all', async () => {
  const pool = new WorkerPool(1);
  const plan = planOf({ format: 'cs8', sampleRateHz: 250e3, windowSeconds: 1 });
  const bytes = encodeSamples(SIGNAL.i, SIGNAL.q, 'cs8');
  const { pipeline, results, faults } = open(plan, { pool, jobSamples: 1, ringBytes: bytes.length });
  pipeline.offer(bytes.subarray(0, 1e6));
  await pool.workers[0].terminate();
  await pipeline.write(bytes.subarray(1e6));
  await pipeline.close();
  await pool.close();
  expect(faults).toEqual([]);
  expect(digest(results)).toBe(digest(analyse(bytes, plan)));
});

test('when the analysis thread dies, its open window is counted as lost, its events end, and another goes on', async () => {
  vi.useFakeTimers({ toFake: ['performance'] });
  onTestFinished(() => vi.useRealTimers());
  // Its own pool, whose thread starts on the fake clock.
  const pool = new WorkerPool(0);
  onTestFinished(() => pool.close());
  const plan = planOf({ format: 'cs8', windowSeconds: 1, sampleRateHz: 160e3 });
  const { pipeline, results, faults } = open(plan, { pool });
  const bytes = encodeSamples(SIGNAL.i, SIGNAL.q, 'cs8');
  const feed = (from, to) => pipeline.write(bytes.subarray(2 * from, 2 * to)).then(() => pipeline.drained());
  await feed(0, 240_000);
  const [tone] = results.events;
  expect([tone.open, pipeline.totals.samples]).toEqual([true, 240_000]);
  const reported = results.events.length;

  await pipeline.worker.terminate();
  // A thread that dies young is not replaced at once.
  await feed(240_000, 250_000);
  expect([pipeline.failure, pipeline.restarts]).toEqual(['it was stopped', 0]);
  expect(results.events.slice(reported)).toMatchObject([
    { sequence: tone.sequence, open: false, tags: expect.arrayContaining(['truncated']) },
  ]);
  vi.advanceTimersByTime(2001);
  await feed(250_000, 570_000);
  await pipeline.end();

  expect([pipeline.failure, pipeline.restarts, faults.length]).toEqual([null, 1, 1]);
  expect(pipeline.totals).toMatchObject({ samples: 480_000, droppedSamples: 90_000 });
  const windows = results.measurements.map(({ offsetSeconds, samples, quality }) => [
    offsetSeconds * 160e3,
    samples,
    quality.droppedSamples,
    quality.flags.includes('gap'),
  ]);
  expect(windows).toEqual([
    [0, 160_000, 0, false],
    [250_000, 160_000, 90_000, true],
    [410_000, 160_000, 0, false],
  ]);
});

test('frames are made only while they are wanted, and 25 a second from then on', async () => {
  const { pipeline, results, listener } = open(planOf({ format: 'cs8', sampleRateHz: 200e3, windowSeconds: 1 }));
  const { frame } = listener;
  const counts = [];
  for (const second of split(encodeSamples(SIGNAL.i, SIGNAL.q, 'cs8'), [400_000])) {
    listener.frame = counts.length === 1 ? frame : undefined;
    await pipeline.write(second);
    await pipeline.drained();
    counts.push(results.frames.splice(0).length);
  }
  expect(counts).toEqual([0, expect.toSatisfy((count) => count === 24 || count === 25), 0]);
});

test("a change of settings during a sweep does not move the stream's clock", async () => {
  const sweep = achievedRange({ lowHz: 100e6, highHz: 100.5e6, binHz: 10e3 }, 1e6);
  const plan = {
    ...planOf({ format: 'cs8', windowSeconds: 1 }),
    tuning: { centerHz: 100.25e6, sampleRateHz: 1e6, sweep },
  };
  const { pipeline, results } = open(plan);
  const bytes = encodeSamples(SIGNAL.i.subarray(0, 4096), SIGNAL.q, 'cs8');
  for (let pass = 0; pass < 1000; pass++) {
    if (pass === 500) pipeline.replan();
    const hop = { sweep: pass, centerHz: 100.25e6, minOffsetHz: 0, maxOffsetHz: 400e3, elapsedSeconds: pass * 4096e-6 };
    pipeline.offerHop(hop, bytes);
    await pipeline.drained();
  }
  await pipeline.end();
  const { offsetSeconds, durationSeconds } = results.measurements.at(-1);
  expect(offsetSeconds + durationSeconds).toBeCloseTo(4.096, 1);
});

test.for([3600e3, -3600e3])(
  'after the wall clock jumps by %i ms, dates follow it and nothing else moves',
  async (jumpMs) => {
    vi.useFakeTimers({ toFake: ['Date', 'performance'], now: 1e12 });
    const { pipeline, results } = open(planOf({ format: 'cs8', sampleRateHz: 20e3, windowSeconds: 1 }), {
      startMs: 'live',
    });
    const halfSecond = encodeSamples(SIGNAL.i.subarray(0, 10_000), SIGNAL.q, 'cs8');
    for (let step = 0; step < 20; step++) {
      vi.advanceTimersByTime(500);
      if (step === 7) vi.setSystemTime(Date.now() + jumpMs);
      pipeline.offer(halfSecond);
      await pipeline.drained();
    }
    vi.useRealTimers();
    await pipeline.end();
    const errorsMs = results.measurements.map((m, second) => Date.parse(m.start) - 1e12 - 1000 * second);
    expect(errorsMs.slice(0, 3)).toEqual([0, 0, 0]);
    expect(errorsMs.slice(6)).toEqual([jumpMs, jumpMs, jumpMs, jumpMs]);
    expect(results.measurements.map((m) => m.offsetSeconds)).toEqual([0, 1, 2, 3, 4, 5, 6, 7, 8, 9]);
  },
);

test('a tap begins in the past, as far back as the ring reaches, and marks gaps', async () => {
  const { pipeline } = open(planOf({ format: 'cs16', sampleRateHz: 1e5, windowSeconds: 1 }));
  const counter = (from, count) => new Uint8Array(Uint32Array.from({ length: count }, (_, n) => from + n).buffer);
  await pipeline.write(counter(0, 1_000_000));
  const [all, recent] = [[], []];
  pipeline.taps.open(0, (chunk) => all.push(chunk));
  const close = pipeline.taps.open(9.5, (chunk) => recent.push(chunk));
  pipeline.skip(500);
  await pipeline.write(counter(1_000_500, 100));
  close();
  await pipeline.write(counter(1_000_600, 100));
  await pipeline.end();
  for (const { bytes, offsetSeconds } of [...all, ...recent]) {
    expect(Buffer.compare(bytes, counter(Math.round(offsetSeconds * 1e5), bytes.length / 4))).toBe(0);
  }
  expect(all[0].offsetSeconds).toBeLessThan(8);
  expect(recent.map(({ bytes, afterGap }) => [bytes.length / 4, afterGap])).toEqual([
    [50_000, false],
    [100, true],
  ]);
});
