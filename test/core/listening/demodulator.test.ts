import { expect, test } from 'vitest';
import { Demodulator } from '../../../core/listening/demodulator.ts';
import { settleAudio } from '../../../core/listening/reach.ts';
import { air, am, carrier, fm, measureTone, rmsOf } from '../../support/sound.ts';

const AT_HZ = 31_234;

/** Gives a function that cuts a stretch out of the sound, with full scale 1. */
function hear(request, scene, floorDb = null) {
  const band = { centerHz: 100e6, sampleRateHz: scene.sampleRateHz };
  const settings = settleAudio({ frequencyHz: 100e6 + AT_HZ, ...request }, band, true);
  const demodulator = new Demodulator(settings, 'cf32', band);
  demodulator.floorDb = floorDb;
  const sound = Float32Array.from(demodulator.push(air(scene)), (value) => value / 32_767);
  const rateHz = demodulator.sampleRateHz;
  const between = (from, to = Infinity) => sound.subarray(from * rateHz, Math.min(sound.length, to * rateHz));
  return { between, tone: (toneHz, from = 0.15, to) => measureTone(between(from, to), rateHz, toneHz) };
}

// The neighbour is modulated like the station, with another tone.
const STATIONS = {
  nfm: { spacingHz: 12_500, station: (atHz, toneHz) => fm(atHz, toneHz, 2500) },
  wfm: { spacingHz: 200e3, station: (atHz, toneHz) => fm(atHz, toneHz, 75e3), sampleRateHz: 1.024e6 },
  am: { spacingHz: 8333, station: (atHz, toneHz) => am(atHz, toneHz, 0.5) },
  usb: { spacingHz: 3000, station: (atHz, toneHz) => carrier(atHz + toneHz) },
  lsb: { spacingHz: 3000, station: (atHz, toneHz) => carrier(atHz - toneHz) },
  cw: { spacingHz: 500, station: carrier, heardHz: 700 },
};

test.for(Object.keys(STATIONS).flatMap((mode) => [-1, 1].map((side) => [mode, side])))(
  'a tone in %s has a SINAD of 35 dB beside a neighbour 30 dB stronger, %i channel away',
  ([mode, side]) => {
    const { spacingHz, station, sampleRateHz = 250e3, heardHz = 1000 } = STATIONS[mode];
    const stations = [
      [station(AT_HZ, 1000), -40],
      [station(AT_HZ + side * spacingHz, 1100), -10],
    ];
    const { sinadDb, amplitude } = hear({ mode }, { sampleRateHz, seconds: 0.3, stations }).tone(heardHz);
    expect(sinadDb).toBeGreaterThan(35);
    expect(amplitude).toBeGreaterThan(0.2);
  },
);

test.for([
  ['usb', -1000],
  ['lsb', 1000],
])('%s rejects the other sideband by 70 dB', ([mode, offsetHz]) => {
  const scene = { sampleRateHz: 96e3, seconds: 0.3, stations: [[carrier(AT_HZ + offsetHz), -40]] };
  expect(hear({ mode, gainDb: 60 }, scene).tone(1000).amplitude).toBeLessThan(10 * 10 ** (-70 / 20));
});

test.for([
  ['nfm', 750e-6, [300, 1000, 3000]],
  ['wfm', 75e-6, [1000, 5000, 14_000]],
  ['wfm', 0, [1000, 14_000]],
])('%s follows the RC network of %f s to 0.5 dB', ([mode, deemphasisSeconds, tonesHz]) => {
  const fullScaleHz = mode === 'nfm' ? 6250 : 100e3;
  for (const toneHz of tonesHz) {
    const scene = { sampleRateHz: 400e3, seconds: 0.1, stations: [[fm(AT_HZ, toneHz, fullScaleHz / 10), -20]] };
    const { amplitude } = hear({ mode, deemphasisSeconds }, scene).tone(toneHz, 0.05);
    const truth = 0.1 / Math.hypot(1, 2 * Math.PI * toneHz * deemphasisSeconds);
    expect(Math.abs(20 * Math.log10(amplitude / truth))).toBeLessThan(0.5);
  }
});

test('wide FM stops the stereo pilot, and is not upset by a mistuning', () => {
  const scene = { sampleRateHz: 400e3, seconds: 0.15, stations: [[fm(AT_HZ + 20e3, 19e3, 7500), -20]] };
  expect(rmsOf(hear({ mode: 'wfm', deemphasisSeconds: 0 }, scene).between(0.1))).toBeLessThan(0.075 / 1000);
});

test('automatic gain evens out a fade of 20 dB, and a fixed gain keeps it', () => {
  const stations = [[carrier(AT_HZ + 1000), (seconds) => (seconds < 0.5 ? -30 : -50)]];
  const [automatic, fixed] = ['auto', 20].map((gainDb) => {
    const { tone } = hear({ mode: 'usb', gainDb }, { sampleRateHz: 80e3, seconds: 3.5, stations });
    return [tone(1000, 0.2, 0.4), tone(1000, 3.2)].map(({ amplitude }) => 20 * Math.log10(amplitude));
  });
  expect(fixed).toEqual([expect.closeTo(-10, 1), expect.closeTo(-30, 1)]);
  for (const levelDb of automatic) expect(levelDb).toSatisfy((level) => level > -8 && level < -3);
});

test.for(['nfm', 'am', 'cw'])('the squelch of %s is shut on noise, and open 10 dB over the floor', (mode) => {
  const { station, heardHz = 1000 } = STATIONS[mode];
  const noiseDb = -100 + 10 * Math.log10({ nfm: 12.5e3, am: 9e3, cw: 500 }[mode]);
  const stations = [[station(AT_HZ, 1000), (seconds) => (seconds > 1 && seconds < 1.5 ? noiseDb + 10 : -Infinity)]];
  const scene = { sampleRateHz: 80e3, seconds: 2.6, floorDb: -100, stations };
  const { between, tone } = hear({ mode, squelchDb: 6 }, scene, -100);
  expect([rmsOf(between(0, 0.9)), rmsOf(between(2.35))]).toEqual([0, 0]);
  expect(tone(heardHz, 1.1, 1.4).amplitude).toBeGreaterThan(0.1);
  expect(rmsOf(hear({ mode }, { ...scene, seconds: 0.3 }, -100).between(0.1))).toBeGreaterThan(0.01);
});

test('AM over a wide band brings out the buzz of a power line, which a narrow one loses in the hiss', () => {
  // Arcing doubles the noise at every frequency, for 2 ms in each half cycle of 50 Hz.
  const band = { centerHz: 0, sampleRateHz: 500e3 };
  const values = new Float32Array(air({ ...band, seconds: 0.6, floorDb: -100 }).buffer);
  const arcing = values.map((value, k) => (k % 10_000 < 2000 ? Math.SQRT2 * value : value));
  const [narrow, wide] = [9e3, 400e3].map((bandwidthHz) => {
    const demodulator = new Demodulator(
      settleAudio({ frequencyHz: 0, mode: 'am', bandwidthHz }, band, true),
      'cf32',
      band,
    );
    const sound = demodulator.push(new Uint8Array(arcing.buffer)).subarray(0.1 * demodulator.sampleRateHz);
    return 10 ** (measureTone(sound, demodulator.sampleRateHz, 100).sinadDb / 10) - 1;
  });
  // The power at 100 Hz over all the rest. The wide band averages 13 times as much noise into its sound.
  expect(wide).toBeGreaterThan(4 * narrow);
});

test('what cannot be heard is refused with the remedy', () => {
  const band = { centerHz: 100e6, sampleRateHz: 2e6 };
  const settle = (request, more = {}, isFixed = false) =>
    settleAudio({ frequencyHz: 100e6, mode: 'nfm', ...request }, { ...band, ...more }, isFixed);
  expect(() => settle({ frequencyHz: 145.5e6 })).toThrow(/99 MHz to 101 MHz.*tune the receiver to 145.7 MHz/);
  expect(() => settle({ frequencyHz: 145.5e6 }, {}, true)).toThrow(/Choose a frequency in it\.$/);
  expect(() => settle({}, { sweep: {} })).toThrow(/Turn the sweep off/);
  expect(() => settle({ bandwidthHz: 1e6 })).toThrow(/Choose from 4 kHz to 50 kHz/);
  expect(() => settle({ mode: 'wfm' }, { sampleRateHz: 12e3 })).toThrow(/smaller width, or raise the sample rate/);
  expect(settle({}, { sampleRateHz: 10e3 }).bandwidthHz).toBe(10e3);
});
