import { describe, expect, test } from 'vitest';
import { measurementSchema } from '../../../core/model/measurement.ts';
import { achievedRange, MAX_SWEEP_BINS, sweepGrid } from '../../../core/plan/sweep-grid.ts';
import { Random } from '../../../core/random.ts';
import { fromDb } from '../../../core/units.ts';
import { FIR_PASSBAND } from '../../../drivers/rtlsdr/fir.ts';
import { binsOf } from '../../coverage/estimators.ts';
import { relativeWidth } from '../../coverage/tally.ts';
import { HOP_SECONDS, NOISE_POWER, START_MS, sweepOver } from './swept-receiver.ts';

/** Four hops at 2.4 MS/s, with strips of the full width. */
const RANGE = { lowHz: 5800e6, highHz: 5804.7e6, binHz: 10e3 };
const PASS_SECONDS = 4 * HOP_SECONDS;

const widthOf = (measurements) => relativeWidth(measurements.flatMap(({ spectrum }) => binsOf(spectrum)));

function coverage(measurements, truthDb) {
  const holds = measurements.flatMap(({ spectrum: { lowDb, highDb } }) =>
    lowDb.map((low, bin) => (low ?? -Infinity) <= truthDb && truthDb <= (highDb[bin] ?? Infinity)),
  );
  return holds.filter(Boolean).length / holds.length;
}

test.for([
  { binHz: 25e3, taper: 'hann' },
  { binHz: 47e3, taper: 'blackman-harris' },
  { binHz: 2.35e6, taper: 'hann' },
])('flat noise stitches flat at its density, through a drooping filter and a DC spike: %o', ({ binHz, taper }) => {
  const { measurements, noiseDb } = sweepOver({
    range: { ...RANGE, binHz },
    taper,
    passes: 12,
    hopSamples: 16_384,
    impaired: true,
  });
  const { db, stepHz, startHz } = measurements[0].spectrum;
  expect([startHz, stepHz]).toEqual([RANGE.lowHz, binHz]);
  expect(Math.max(...db.map((levelDb) => Math.abs(levelDb - noiseDb)))).toBeLessThan(0.5);
});

// On a seam, two FFTs each cut a Hann lobe by whole bins, and by calculation their shares can be 0.44 dB off together.
test.for([
  ['in a strip', 5800.31e6, 0.05],
  ['on a seam', 5802.35e6, 0.45],
  ['under the DC of a hop', 5800.878e6, 0.05],
  ['in the last bin', 5804.7e6, 0.05],
])('a carrier %s has its power, in its bin', ([, hertz, toleranceDb]) => {
  const { measurements } = sweepOver({ range: RANGE, passes: 1, tones: [{ hertz, amplitude: 0.5 }], dc: 'remove' });
  const { spectrum, power } = measurements[0];
  const peak = spectrum.db.indexOf(Math.max(...spectrum.db));
  expect(Math.abs(spectrum.startHz + peak * spectrum.stepHz - hertz)).toBeLessThanOrEqual(5e3);
  expect(fromDb(spectrum.db[peak]) * spectrum.stepHz).toBeGreaterThan(0.22);
  expect(Math.abs(power.dense.value - 10 * Math.log10(0.25 + (NOISE_POWER * 4.71) / 2.4))).toBeLessThan(toleranceDb);
});

describe('95% intervals hold the truth', () => {
  test.for([
    { passes: 1 },
    { passes: 1, binHz: 47e3, taper: 'flat-top', overlap: 0.75 },
    { passes: 1, binHz: 1e3, taper: 'rectangular', overlap: 0 },
    { passes: 3 },
    { passes: 10 },
  ])('of steady noise, with %o', ({ passes, binHz = 10e3, ...analysis }) => {
    const options = { range: { ...RANGE, binHz }, passes: 60, windowSeconds: passes * PASS_SECONDS, ...analysis };
    const { measurements, noiseDb } = sweepOver(options);
    expect(measurements[0].quality.flags).toEqual(passes < 8 ? ['few-sweeps'] : []);
    expect(coverage(measurements, noiseDb)).toBeGreaterThan(0.935);
    expect(coverage(measurements, noiseDb)).toBeLessThan(0.97);
    expect(widthOf(measurements)).toBeLessThan(1.5);
  });

  test('of traffic that comes and goes over several passes', () => {
    // Each group of 16 FFT bins is a channel of its own: 10 dB up for half of the time, in spells of 3 passes on average.
    const random = new Random(7);
    const channels = new Map();
    const alter = (summary) => {
      const { centerHz } = summary.cell.hop;
      const before = channels.get(centerHz) ?? Array.from({ length: 64 }, () => random.uniform() < 0.5);
      const isOn = before.map((was) => was !== random.uniform() < 1 / 3);
      channels.set(centerHz, isOn);
      summary.spectrum.sum.forEach((level, bin, sum) => (sum[bin] = isOn[bin >> 4] ? 10 * level : level));
      return summary;
    };
    const options = { range: RANGE, passes: 400, windowSeconds: 100 * PASS_SECONDS, hopSamples: 2048, alter };
    const { measurements, noiseDb } = sweepOver(options);
    expect(coverage(measurements, noiseDb + 10 * Math.log10(5.5))).toBeGreaterThan(0.93);
    expect(coverage(measurements, noiseDb + 10 * Math.log10(5.5) + 2)).toBeLessThan(0.1);
    expect(widthOf(measurements)).toBeLessThan(1.5);
  });
});

test('a window is whole passes, says how much it saw, and is null where a figure has no meaning', () => {
  const { measurements, frames } = sweepOver({ range: RANGE, passes: 6, windowSeconds: 2.5 * PASS_SECONDS });
  expect(measurements).toHaveLength(2);
  expect(measurementSchema.parse(measurements[1])).toMatchObject({
    start: new Date(START_MS + 3000 * PASS_SECONDS).toISOString(),
    durationSeconds: 3 * PASS_SECONDS,
    samples: 12 * 4096,
    cyclic: null,
    power: { sparse: { value: null }, peakDb: null },
    sweep: {
      sweeps: 3,
      hops: 4,
      revisitSeconds: PASS_SECONDS,
      observedFraction: expect.closeTo(4096 / 2.4e6 / PASS_SECONDS, 6),
    },
  });
  expect(frames.map(({ afterGap }) => afterGap)).toEqual([true, false, false, false, false, false]);
});

test('a pulse in one pass shows in the max trace, and widens its interval', () => {
  const tones = [{ hertz: 5801e6, amplitude: 0.5, isOn: (pass) => pass === 2 }];
  const { spectrum } = sweepOver({ range: RANGE, passes: 4, tones }).measurements[0];
  expect(spectrum.maxDb[100]).toBeCloseTo(10 * Math.log10(0.25 / 10e3), 0);
  expect(spectrum.db[100]).toBeCloseTo(spectrum.maxDb[100] - 6, 0);
  expect(spectrum.lowDb[100]).toBeNull();
});

test('detection sees the stitched passes: a burst is one event, and noise and DC spikes are none', () => {
  const tones = [{ hertz: 5801e6, amplitude: 0.05, isOn: (pass) => pass >= 20 && pass < 30 }];
  const detection = { channels: [{ name: 'link', lowHz: 5800.98e6, highHz: 5801.02e6 }] };
  const { measurements, events, noiseDb } = sweepOver({
    range: RANGE,
    passes: 50,
    tones,
    detection,
    impaired: true,
  });
  expect(events.filter(({ open }) => !open)).toMatchObject([
    { peakHz: expect.closeTo(5801e6, -4), offsetSeconds: 20 * PASS_SECONDS, durationSeconds: 10 * PASS_SECONDS },
  ]);
  expect(measurements[0].channels[0].occupancy.value).toBeCloseTo(0.2, 2);
  expect(Math.abs(measurements[0].noiseFloor.value - noiseDb)).toBeLessThan(0.2);
});

test('a lost hop is a gap: its bins rest on the other passes, or are null', () => {
  const alter = (summary) => (summary.cell.startIndex === 4096 ? null : summary);
  const [alone] = sweepOver({ range: RANGE, passes: 2, windowSeconds: PASS_SECONDS, alter }).measurements;
  expect(alone.quality).toMatchObject({ droppedSamples: 4096, flags: expect.arrayContaining(['gap']) });
  expect(alone.spectrum.db.filter((levelDb) => levelDb === null).length / 471).toBeCloseTo(0.25, 1);
  expect(alone.power.dense.value).toBeNull();
  const { measurements, noiseDb } = sweepOver({ range: RANGE, passes: 2, alter });
  expect(measurements[0].power.dense.value).toBeCloseTo(noiseDb + 10 * Math.log10(4.71e6), 0);
  expect(coverage(measurements, noiseDb)).toBeGreaterThan(0.92);
  expect(widthOf(measurements)).toBeLessThan(1.5);
});

test('the loss of the first or last hop of a pass is charged to that pass, and not to its neighbour', () => {
  const alter = (summary) => ([3, 4, 12].includes(summary.cell.startIndex / 4096) ? null : summary);
  const { measurements } = sweepOver({ range: RANGE, passes: 5, windowSeconds: HOP_SECONDS, alter });
  expect(measurements.map(({ quality }) => quality.droppedSamples)).toEqual([4096, 4096, 0, 4096, 0]);
});

test('a hop that is lost in every pass is no gap for the rest of the range', () => {
  const alter = (summary) => (summary.cell.hop.place === 1 ? null : summary);
  const { frames } = sweepOver({ range: RANGE, passes: 5, alter });
  expect(frames.map(({ afterGap }) => afterGap)).toEqual([true, false, false, false]);
});

test("an RTL-SDR's droop is divided out, of the mean and of the max trace", () => {
  // By SciPy's freqz of the filter that librtlsdr loads: dB at 0, 0.3, 0.6, 0.9 and 1.2 MHz.
  expect([0, 6, 12, 18, 24].map((k) => Number((10 * Math.log10(FIR_PASSBAND.gains[k])).toFixed(2)))).toEqual([
    0, 0.01, -0.17, -1, -3.01,
  ]);
  // At 3.2 MS/s the first hop is centred on 5801.2 MHz, so this carrier lies 1.175 MHz from it, and arrives 2.79 dB down.
  const range = { lowHz: 5800.005e6, highHz: 5803.195e6, binHz: 10e3 };
  const tones = [{ hertz: 5800.025e6, amplitude: 0.5 * 10 ** (-2.79 / 20) }];
  const alter = (summary) => Object.assign(summary.cell.hop, { passband: FIR_PASSBAND }) && summary;
  const { spectrum } = sweepOver({ range, sampleRateHz: 3.2e6, passes: 2, tones, alter }).measurements[0];
  for (const trace of [spectrum.db, spectrum.maxDb]) {
    expect(10e3 * trace.slice(0, 5).reduce((sum, levelDb) => sum + fromDb(levelDb), 0)).toBeCloseTo(0.25, 2);
  }
});

describe('a range', () => {
  test('keeps the bin width that was asked for, and grows to a whole number of bins', () => {
    const range = achievedRange({ lowHz: 88e6, highHz: 108.2e6, binHz: 500e3 }, 2.4e6);
    expect(range).toEqual({ lowHz: 88e6, highHz: 108.5e6, binHz: 500e3 });
    expect(achievedRange(range, 2.4e6)).toEqual(range);
  });

  test('with too many bins is refused, with a width that fits', () => {
    expect(() => achievedRange({ lowHz: 1e6, highHz: 6e9, binHz: 1e4 }, 2e7)).toThrow('65536 bins. Use 91.539 kHz');
    expect(sweepGrid(achievedRange({ lowHz: 1e6, highHz: 6e9, binHz: 91_539 }, 2e7)).binCount).toBe(MAX_SWEEP_BINS);
  });

  test.for([
    [{ lowHz: 108e6, highHz: 88e6, binHz: 1e4 }, 'Give the low end first'],
    [{ lowHz: 88e6, highHz: 88.1e6, binHz: 10 }, 'the least at 2.4 MS/s is 37 Hz'],
    [{ lowHz: 88e6, highHz: 89e6, binHz: 2e6 }, 'wider than the range'],
  ])('%o is refused', ([range, message]) => {
    expect(() => achievedRange(range, 2.4e6)).toThrow(message);
  });
});
