import { expect, test } from 'vitest';
import { analyseSamples } from '../../../core/analysers/dwell/analyse-samples.ts';
import { makePlan } from '../../../core/plan/plan.ts';
import { Calibration } from '../../../core/calibration/calibration.ts';
import { DEFAULT_ANALYSIS } from '../../../core/model/analysis-settings.ts';
import { DEFAULT_DETECTION } from '../../../core/model/detection-settings.ts';
import { detectedEventSchema } from '../../../core/model/event.ts';
import { measurementSchema } from '../../../core/model/measurement.ts';
import { shapeOf, variantsOf } from '../../../server/config/shape.ts';
import { encodeSamples, noisyTones } from '../../support/signals.ts';

const TUNING = { centerHz: 100e6, sampleRateHz: 250e3, gainDb: 20 };
const COUNT = 250_000;
const DOUBLING_DB = 20 * Math.log10(2);

function analyse({ i, q }, scale = 1, settings = {}) {
  const detection = { ...DEFAULT_DETECTION, ...settings };
  const plan = makePlan('cf32', TUNING, { ...DEFAULT_ANALYSIS, fftSize: 256, periodSeconds: 0.01 }, detection);
  const results = { measurements: [], frames: [], events: [] };
  const [scaledI, scaledQ] = [i, q].map((values) => values.map((value) => scale * value));
  analyseSamples(encodeSamples(scaledI, scaledQ, 'cf32'), plan, {
    window: ({ measurement }) => results.measurements.push(measurement),
    frame: (frame) => results.frames.push(frame),
    event: (event) => results.events.push(event),
  });
  return results;
}

/** Noise with a keyed carrier in a detailed channel, under a mask that it breaks, so that every figure has a value. */
function analyseBusyBand(scale) {
  const { i, q } = noisyTones({ count: COUNT, noisePower: 1e-4 });
  const carrier = noisyTones({ count: COUNT, noisePower: 0, tones: [{ cyclesPerSample: 0.2, amplitude: 0.02 }] });
  const keyed = (noise, tone) => noise.map((value, n) => value + (n % 2500 < 1250 ? tone[n] : 0));
  return analyse({ i: keyed(i, carrier.i), q: keyed(q, carrier.q) }, scale, {
    channels: [{ name: 'keyed', lowHz: 100.04e6, highHz: 100.06e6, detailed: true }],
    mask: [{ lowHz: 100e6, highHz: 100.1e6, limitDb: -75 + 20 * Math.log10(scale) }],
  });
}

function numbersIn(value, path = '') {
  if (typeof value === 'number') return [[path, value]];
  if (typeof value !== 'object' || value === null) return [];
  const isList = Array.isArray(value) || ArrayBuffer.isView(value);
  return Object.entries(value).flatMap(([key, inner]) => numbersIn(inner, isList ? path : `${path}.${key}`));
}

function numericFields(shape, path) {
  return variantsOf(shape).flatMap(({ type, items, properties = {} }) => {
    if (type === 'number' || type === 'integer') return [path];
    if (items) return numericFields(items, path);
    return Object.entries(properties).flatMap(([key, inner]) => numericFields(inner, `${path}.${key}`));
  });
}

test('a calibration of +6.02 dB gives every figure that twice the amplitude gives', () => {
  const calibration = new Calibration([{ frequencyHz: 100e6, gainDb: 20, offsetDb: DOUBLING_DB }]);
  const weak = analyseBusyBand(1);
  const untouched = structuredClone(weak);
  const converted = numbersIn({
    measurements: weak.measurements.map((m) => ({ ...calibration.measurement(m, TUNING), calibration: undefined })),
    frames: weak.frames.map((frame) => calibration.frame(frame, TUNING)),
    events: weak.events.map((event) => calibration.event(event, TUNING)),
  });
  const strong = numbersIn(analyseBusyBand(2));
  expect(converted.length).toBe(strong.length);
  // Some traces are rounded to a hundredth of a dB. A level that was missed is off by 6 dB, or by a factor of 4.
  const tolerance = (path, value) => (/(Db|levels\.db)$/.test(path) ? 0.011 : 1e-4 * Math.abs(value) + 1e-15);
  const differs = ([path, value], k) => Math.abs(value - strong[k][1]) > tolerance(path, value);
  expect([...new Set(converted.filter(differs).map(([path]) => path))]).toEqual([]);
  expect(weak).toEqual(untouched);

  // A field that the signal above leaves empty would escape the comparison. These hold no level.
  const NO_LEVEL =
    /^\.measurements\.(calibration\.|reference\.floorAboveOwnDb\.|sweep\.|totals\.stability\.limit\.|mask\.learningSecondsLeft$)/;
  const compared = new Set(converted.map(([path]) => path));
  const fields = [
    ...numericFields(shapeOf(measurementSchema), '.measurements'),
    ...numericFields(shapeOf(detectedEventSchema), '.events'),
  ];
  expect(fields.filter((path) => !compared.has(path) && !NO_LEVEL.test(path))).toEqual([]);
});

const [NOISE] = analyse(noisyTones({ count: COUNT, noisePower: 1e-4 })).measurements;

test('noise from a receiver with a noise figure of 7 dB reads 7 dB above kTB', () => {
  const noiseDbm = -173.975 + 10 * Math.log10(TUNING.sampleRateHz) + 7;
  const point = { frequencyHz: 100e6, gainDb: 20, offsetDb: noiseDbm + 40, uncertaintyDb: 1.5 };
  const { unit, power, calibration } = new Calibration([point]).measurement(NOISE, TUNING);
  expect([unit, calibration.uncertaintyDb]).toEqual(['dBm', 1.5]);
  expect(power.dense.value).toBeCloseTo(noiseDbm, 1);
  expect(Math.abs(calibration.floorAboveKtbDb.value - 7)).toBeLessThan(0.15);
});

test('the flags show an interpolated gain, and one outside the table', () => {
  const points = [10, 30].map((gainDb) => ({ frequencyHz: 100e6, gainDb, offsetDb: -gainDb, uncertaintyDb: 1 }));
  const calibration = new Calibration(points);
  expect(calibration.measurement(NOISE, TUNING)).toMatchObject({
    calibration: { offsetDb: -20, uncertaintyDb: null },
    quality: { flags: ['gain-interpolated'] },
  });
  const outside = calibration.measurement(NOISE, { ...TUNING, gainDb: 35 });
  expect(outside).toEqual({ ...NOISE, quality: { ...NOISE.quality, flags: ['uncalibrated'] } });
});
