import { describe, expect, test } from 'vitest';
import { Random } from '../../../core/random.ts';
import { sumOf } from '../../../core/statistics/intervals/batch-means.ts';
import { measure, measureWindows, RATE_HZ } from '../../coverage/measure.ts';
import { classA, narrowband, onOff, pulses, realise, white } from '../../coverage/processes.ts';
import { runCli } from '../../support/daemon.ts';
import { requireShared } from '../../support/requirements.ts';
import { noisyTones } from '../../support/signals.ts';

const COUNT = 2 ** 18;
const NOISE_POWER = 1e-3;
const noise = realise(white(NOISE_POWER), COUNT, 1);

/** Noise whose power is multiplied by `gainAt(index)`. */
function modulated(gainAt) {
  const gains = noise.i.map((_, n) => Math.sqrt(gainAt(n)));
  return { i: noise.i.map((x, n) => x * gains[n]), q: noise.q.map((x, n) => x * gains[n]) };
}

const keyed = (period, duty, gain) => modulated((n) => ((n / period + 0.37) % 1 < duty ? gain : 1));
const periodOf = (samples, settings) => (measure(samples, settings)[0].cyclic?.periodSeconds ?? NaN) * RATE_HZ;

describe('the period found', () => {
  describe.for([21.3, 64, 731.7, 11_111, 80_500])('at %d samples', (period) => {
    test.for([
      ['a faint square wave', 0.5, 1.5],
      ['a radar with hundreds of equal harmonics', Math.max(0.003, 1.5 / period), 1000],
      ['a carrier with dips', 0.9, 30],
    ])('is the fundamental of %s', ([, duty, gain]) => {
      expect(periodOf(keyed(period, duty, gain), { windowSamples: COUNT }) / period).toBeCloseTo(1, 2);
    });
  });

  test('may be half the window', () => {
    expect(periodOf(keyed(COUNT / 2, 0.1, 3)) / (COUNT / 2)).toBeCloseTo(1, 2);
  });

  test('is the whole frame when its two halves differ', () => {
    const frames = modulated((n) => (n % 5000 < 200 ? (n % 10_000 < 5000 ? 40 : 10) : 1));
    expect(periodOf(frames)).toBeCloseTo(10_000, -1);
  });

  test('shows through much stronger traffic that has none', () => {
    const traffic = realise(onOff({ onSamples: 20_000, offSamples: 30_000, signalPower: 1e-2 }), COUNT, 2);
    const mains = keyed(2000.5, 0.01, 30);
    const sum = { i: mains.i.map((x, n) => x + traffic.i[n]), q: mains.q.map((x, n) => x + traffic.q[n]) };
    expect(periodOf(sum)).toBeCloseTo(2000.5, 0);
  });

  test('is not an alias of the beat of two distant carriers', () => {
    const tones = [0.2, -0.0513].map((cyclesPerSample) => ({ cyclesPerSample, amplitude: 0.3 }));
    expect(measure(noisyTones({ count: COUNT, tones }))[0].cyclic).toBeNull();
  });
});

describe('several periods', () => {
  const periodsOf = (samples) =>
    measure(samples, { windowSamples: COUNT })[0].periods.map(({ periodSeconds }) => periodSeconds * RATE_HZ);
  const sources = (...trains) =>
    modulated((n) =>
      trains.reduce((gain, [period, duty, height]) => gain + ((n / period + 0.3) % 1 < duty ? height : 0), 1),
    );

  test.for([
    ['mains sparks beside GSM frames', [10_000, 0.02, 40], [4615.4, 0.125, 4]],
    ['two whose common multiple is short', [4000, 0.1, 10], [10_000, 0.1, 5]],
    ['a fast one beside a slow one', [16_666.7, 0.3, 6], [123.4, 0.5, 2]],
    ['four', [8333.3, 0.05, 30], [3100, 0.1, 12], [1370, 0.2, 5], [511, 0.3, 2]],
  ])('%s are all found, strongest first', ([, ...trains]) => {
    expect(periodsOf(sources(...trains))).toEqual(
      trains.map(([period]) => expect.toSatisfy((found) => Math.abs(found / period - 1) < 0.002)),
    );
  });

  test.for([73, 81.8, 1407.4, 11_111])('one of %d samples brings no others with it', (period) => {
    expect(periodsOf(sources([period, 0.08, 30]))).toHaveLength(1);
  });

  test.for([500, 1000, 3000])('pulses of random heights every %d samples never give a multiple', (period) => {
    const found = [...measureWindows(pulses({ period, width: period / 10 }), 32, { seed: 5 })].flatMap(
      ({ periods }) => periods,
    );
    expect(found.length).toBeGreaterThan(24);
    expect(found.filter(({ periodSeconds }) => Math.abs((periodSeconds * RATE_HZ) / period - 1) > 0.02)).toEqual([]);
  });
});

test('the fold has as many steps as leave its shape clear of its band', () => {
  const stepsAt = (depth) =>
    measure(
      modulated((n) => 1 + depth * Math.sin((2 * Math.PI * n) / 4096)),
      { periodSeconds: 4096 / RATE_HZ },
    )[0].cyclic.folded;
  expect([0.5, 0.11, 0.02].map((depth) => stepsAt(depth).db.length)).toEqual([64, expect.toBeOneOf([16, 32]), 8]);
  const { db, lowDb, highDb } = stepsAt(0.11);
  expect(Math.max(...db) - Math.min(...db)).toBeGreaterThan(4 * (highDb[0] - lowDb[0]));
});

describe('no period is found', () => {
  test.for([white(), narrowband(400), classA({ index: 3e-4 }), onOff({ onSamples: 2000, offSamples: 3000 })])(
    'in $name noise',
    (process) => {
      expect([...measureWindows(process, 32)].filter(({ cyclic }) => cyclic)).toHaveLength(0);
    },
  );

  test.for([1, 3, 4, 8])('in %d strong impulses', (count) => {
    const random = new Random(count);
    const places = new Set(Array.from({ length: count }, () => Math.floor(COUNT * random.uniform())));
    expect(measure(modulated((n) => (places.has(n) ? 1e6 : 1)))[0].cyclic).toBeNull();
  });

  test('in two like impulses', () => {
    const pair = modulated(() => 1);
    pair.i[70_000] = pair.i[190_000] = 30;
    expect(measure(pair)[0].cyclic).toBeNull();
  });

  test('in a step or a fade', () => {
    expect(measure(modulated((n) => (n < 100_000 ? 1 : 50)))[0].cyclic).toBeNull();
    expect(measure(modulated((n) => 1 + n / 1000))[0].cyclic).toBeNull();
  });
});

describe('a given period', () => {
  test('gives the cyclic means and the folded power of the pulses', () => {
    const process = pulses({ period: 640, width: 160 });
    const [{ cyclic }] = measure(realise(process, COUNT, 3), { periodSeconds: 640 / RATE_HZ, confidence: 0.999 });
    expect(cyclic).toMatchObject({ periodSeconds: 640 / RATE_HZ, origin: 'given', samples: 409 * 640 });
    expect(cyclic.means.map(({ order }) => order)).toEqual([0, 1, 2, 3, 4, 5, 6, 7, 8]);
    for (const { order, low, high } of [...cyclic.means, ...cyclic.sparseMeans]) {
      expect(low ?? 0).toBeLessThanOrEqual(process.cyclicMean(order) + 1e-12);
      expect(high).toBeGreaterThan(process.cyclicMean(order));
    }
    const { db, lowDb, highDb } = cyclic.folded;
    expect(db).toHaveLength(40);
    db.forEach((_, step) => {
      const truth = 10 * Math.log10(step < 10 ? 1e-2 + 1e-4 : 1e-4);
      expect([lowDb[step] < truth, truth < highDb[step], highDb[step] - lowDb[step] < 3]).toEqual([true, true, true]);
    });
  });

  test('that is not there has cyclic means whose intervals reach zero', () => {
    const windows = [...measureWindows(white(), 32, { periodSeconds: 333e-6 })];
    const means = windows.flatMap(({ cyclic }) => cyclic.means.slice(1));
    const absent = means.filter(({ low }) => low === 0);
    expect(absent.length / means.length).toBeGreaterThan(0.92);
    expect(absent.filter(({ phaseDegrees }) => phaseDegrees.low !== null)).toEqual([]);
    // Each part of such a mean scatters by the power over the root of twice the count of samples.
    expect(sumOf(means.map(({ high }) => high)) / means.length).toBeLessThan(
      (1.5 * (1.25 + 1.96) * 1e-2) / Math.sqrt(2 * 32_768),
    );
  });

  test('that is longer than the window gives nothing', () => {
    expect(measure(noise, { periodSeconds: 10 })[0].cyclic).toBeNull();
  });
});

test.for([
  ['DMR', 'Newspicel_sdrminusminus/dmr_call_48k.sigmf-meta', 0.06],
  ['DCF77', 'hcab14_TDoA/20200813T065220Z_77500_HB9ODP_iq.wav', 1],
  ['NXDN', 'MattCheramie_GopherTrunk/NXDN48 IQ.wav', 0.08],
])('a real recording of %s gives its frame', async ([, file, periodSeconds], context) => {
  const { stdout } = await runCli(['analyze', requireShared(context, `captures/${file}`), '--json', '--workers', '1']);
  expect(JSON.parse(stdout).cyclic.periodSeconds / periodSeconds).toBeCloseTo(1, 3);
});
