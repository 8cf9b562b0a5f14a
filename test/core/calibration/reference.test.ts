import { describe, expect, test } from 'vitest';
import { makeReference, readNoise } from '../../../core/analysers/reference/make-reference.ts';
import { readingSettings } from '../../../core/analysers/reference/noise-reading.ts';
import { checkResolved, measureYFactor } from '../../../core/analysers/reference/y-factor.ts';
import { Calibration } from '../../../core/calibration/calibration.ts';
import { referenceObstacle } from '../../../core/calibration/reference.ts';
import { Random } from '../../../core/random.ts';
import { analyse, planOf } from '../../support/analysis.ts';
import { FILTERS, KT_DBFS, NOISE_FIGURE_DB, receive, SPUR, TUNING } from '../../support/receiver-model.ts';
import { covers } from '../detection/scenes.ts';

const OWN_DB = KT_DBFS + NOISE_FIGURE_DB;
const ENR_DB = 15.2;
const EXACT = { enrDb: ENR_DB, enrUncertaintyDb: 0, driftDb: 0 };
const linear = (db) => 10 ** (db / 10);
const hotInput = (enrDb) => () => 1 + linear(enrDb);
/** The input that raises the floor by so much. */
const raisedBy = (riseDb) => 1 + linear(NOISE_FIGURE_DB) * (linear(riseDb) - 1);

function read(bytes, input = 'cold', format = 'cs16') {
  const settings = readingSettings(2 ** 17 / TUNING.sampleRateHz, 2 ** 17);
  const plan = planOf({ ...TUNING, ...settings, format, periodSeconds: 1 });
  return readNoise(plan, analyse(bytes, plan).measurements, input);
}

const cold = read(receive({ seed: 1 }));
const reference = makeReference(cold, 'model');
const CHANNELS = [
  { name: 'clear', lowHz: 99.94e6, highHz: 99.96e6 },
  { name: 'spurred', lowHz: 100.039e6, highHz: 100.041e6 },
];

function watch(model, given = reference, settings = {}) {
  const plan = planOf({ ...TUNING, format: 'cs16', detection: { reference: given, channels: CHANNELS }, ...settings });
  const { measurements, events } = analyse(receive({ seed: 2, ...model }), plan);
  const [measurement] = measurements;
  const flags = measurement.quality.flags.filter((flag) => /floor|reference/.test(flag));
  return { ...measurement, measurement, flags, events: events.filter(({ open }) => !open) };
}

describe('a reference', () => {
  test('holds the noise without the spur, and the spur', () => {
    expect(reference.spurs).toHaveLength(1);
    expect(Math.abs(reference.spurs[0].frequencyHz - TUNING.centerHz - SPUR.offsetHz)).toBeLessThan(30);
    expect(reference.spurs[0].powerDb).toBeCloseTo(SPUR.powerDb, 0);
    expect(Math.max(...reference.noiseDb.slice(64, 192).map((db) => Math.abs(db - OWN_DB)))).toBeLessThan(1);
  });

  const burst = () => Buffer.concat([receive({ seed: 3 }).subarray(0, 2 ** 18), tone(-35).subarray(2 ** 18)]);
  const tone = (powerDb) => receive({ seed: 3, tones: [{ offsetHz: -60e3, powerDb }] });
  const sparks = () => new Uint8Array(new Int16Array(tone(-99).buffer).map((x, k) => (k % 4000 ? x : 20_000)).buffer);
  test.each([
    [/wide signal at 100\.0[12]/, () => receive({ seed: 3, input: (hz) => (Math.abs(hz - 25e3) < 1e4 ? 40 : 1) })],
    [/carrier at 99\.94/, () => tone(-6)],
    [/comes and goes at 99\.9[34]/, burst],
    [/impulses/, sparks],
    [/clip/, () => receive({ seed: 3, gainDb: 25 })],
    [/no noise/, () => new Uint8Array(2 ** 19)],
    [/too little/, () => tone(-99).subarray(0, 2 ** 17)],
  ])('is refused: %s', (message, bytes) => {
    expect(() => read(bytes())).toThrow(message);
  });

  test('is used only at its settings', () => {
    const radio = { ...TUNING, gainDb: 30, biasTee: false };
    const given = { ...reference, tuning: radio };
    const why = (change) => referenceObstacle(given, { ...radio, ...change });
    expect(why({ centerHz: 100e6 + 3 })).toBeNull();
    expect(why({ centerHz: 100.01e6 })).toMatch(/100 MHz \(now 100.01 MHz\)/);
    expect(why({ sampleRateHz: 1e6 })).toMatch(/now 1 MS\/s/);
    expect(why({ gainDb: 'auto' })).toMatch(/gain 30 \(now auto\)/);
    expect(why({ biasTee: true })).toMatch(/biasTee false \(now true\)/);
    expect(why({ sweep: { lowHz: 90e6, highHz: 110e6, binHz: 1e4 } })).toMatch(/sweep/);
    expect(referenceObstacle(given, TUNING)).toMatch(/--gain/);
    expect(referenceObstacle({ ...given, statedGainDb: 30 }, TUNING)).toBeNull();
    const unused = watch({}, given);
    expect([unused.flags, unused.reference]).toEqual([['reference-unused'], undefined]);
    expect(unused.events.flatMap(({ tags }) => tags)).not.toContain('by-product');
  });
});

describe('detection with a reference', () => {
  test.each([256, 4096])(
    'knows the floor under a signal over nine tenths of the band, with an FFT of %i',
    (fftSize) => {
      const input = (hz) => (Math.abs(hz) < 112e3 ? 100 : 1);
      const { noiseFloor, channels } = watch({ input }, reference, { fftSize });
      expect(covers(noiseFloor, OWN_DB)).toBe(true);
      expect(noiseFloor.high - noiseFloor.low).toBeLessThan(2);
      expect(channels[0].occupancy.value).toBeCloseTo(1, 6);
    },
  );

  test.each([
    [0, 'gentle', []],
    [6, 'gentle', ['floor-raised']],
    [20, 'gentle', ['floor-uncertain', 'floor-raised']],
    [8, 'sharp', ['floor-raised']],
  ])('takes an even rise of %i dB behind a %s filter for noise, and says so', (riseDb, name, expected) => {
    const filter = FILTERS[name];
    const given = makeReference(read(receive({ seed: 1, filter })), 'model');
    const { flags, channels, noiseFloor, reference: found } = watch({ input: () => raisedBy(riseDb), filter }, given);
    expect(flags).toEqual(expect.arrayContaining(expected));
    expect(flags.includes('floor-raised')).toBe(riseDb > 3);
    expect(channels[0].occupancy.value).toBeLessThan(0.01);
    expect(found.floorAboveOwnDb.value).toBeCloseTo(riseDb, 0);
    if (name === 'sharp') return;
    expect(channels[0].occupancy.high > 0.99).toBe(riseDb > 10);
    expect(covers(noiseFloor, OWN_DB)).toBe(riseDb !== 6);
  });

  test('says when the floor lies under it', () => {
    expect(watch({ gainDb: -5 }).flags).toEqual(['under-reference']);
  });

  test.each([256, 1024, 8192])('tags its spur, and no carrier elsewhere, with an FFT of %i', (fftSize) => {
    const { events, channels } = watch({ tones: [{ ...SPUR, offsetHz: -70e3 }] }, reference, { fftSize });
    const kinds = new Set(events.map(({ peakHz, tags }) => `${peakHz > 100e6} ${tags.includes('by-product')}`));
    expect([...kinds].sort()).toEqual(['false false', 'true true']);
    expect(channels.map(({ flags }) => flags.includes('spur'))).toEqual([false, true]);
  });

  test('does not tag a stronger carrier on the spur', () => {
    const { events } = watch({ tones: [{ offsetHz: SPUR.offsetHz + 20, powerDb: SPUR.powerDb + 10 }] });
    expect(events.map(({ tags }) => tags.includes('by-product'))).toEqual([false]);
  });
});

describe('the Y-factor method', () => {
  const hot = read(receive({ seed: 4, input: hotInput(ENR_DB) }), 'hot');

  test('has intervals that hold and are no wider than they need be', () => {
    const random = new Random(9);
    const points = Array.from({ length: 10 }, (_, k) => {
      const enrDb = 5 + 15 * random.uniform();
      const [off, on] = [() => 1, hotInput(enrDb)].map((input, n) =>
        read(receive({ seed: 10 + 2 * k + n, input, filter: FILTERS.none })),
      );
      return measureYFactor(off, on, { ...EXACT, enrDb }).points;
    }).flat();
    const coverage = (key, truth) => points.filter((point) => covers(point[key], truth)).length / points.length;
    for (const share of [coverage('noiseFigureDb', NOISE_FIGURE_DB), coverage('offsetDb', -173.975 - KT_DBFS)]) {
      expect(share).toBeGreaterThan(0.9);
      expect(share).toBeLessThan(0.995);
    }
  });

  test('allows for the stated error of the ENR, and for drift', () => {
    const reach = (doubts) => {
      const { low, high } = measureYFactor(cold, hot, { ...EXACT, ...doubts }).points[8].noiseFigureDb;
      return (high - low) / 2;
    };
    const y = 1 + linear(ENR_DB - NOISE_FIGURE_DB);
    expect(reach({ enrUncertaintyDb: 0.5 })).toBeCloseTo(Math.hypot(reach({}), 0.5), 2);
    expect(reach({ driftDb: 0.5 })).toBeCloseTo(Math.hypot(reach({}), (0.5 * y) / (y - 1)), 2);
  });

  test.each([0, 10, 25])('gives external noise of %i dB over kT₀b, only at its settings', (externalDb) => {
    const calibration = new Calibration({ ...reference, yFactor: measureYFactor(cold, hot, EXACT) });
    const { measurement } = watch({ input: () => linear(externalDb) });
    const { externalNoiseDb } = calibration.measurement(measurement, TUNING).calibration;
    expect(covers(externalNoiseDb, externalDb)).toBe(true);
    expect(externalNoiseDb.high - externalNoiseDb.low).toBeLessThan(externalDb > 0 ? 2 : 6);
    expect(calibration.measurement(measurement, { ...TUNING, centerHz: 100.05e6 }).unit).toBe('dBFS');
  });

  test('refuses what cannot give a figure', () => {
    expect(() => measureYFactor(cold, cold, EXACT)).toThrow(/only 0.00 dB/);
    expect(() => measureYFactor(hot, cold, EXACT)).toThrow(/termination first/);
    expect(() => measureYFactor(cold, hot, { ...EXACT, enrDb: 5 })).toThrow(/Check --enr/);
    const faint = read(receive({ seed: 5, gainDb: -18, format: 'cu8' }), 'cold', 'cu8');
    expect(() => checkResolved(faint)).toThrow(/Raise the gain/);
  });
});
