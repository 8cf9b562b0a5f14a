import { expect, test } from 'vitest';
import { BurstMeter } from '../../dashboard/hunt/burst-meter.ts';
import { verdictOf } from '../../dashboard/hunt/readings.ts';
import { Scene, SceneGenerator } from '../../drivers/demo/scene.ts';
import { analyseSamples } from '../../core/analysers/dwell/analyse-samples.ts';
import { planOf } from '../support/analysis.ts';

const TUNING = { centerHz: 0, sampleRateHz: 100e3, gainDb: 30 };

/** Runs a scene through the real analysis, and gives the meter the frames and events in the order that they come. */
function meterOn(emitters, seconds, averagingSeconds, isOurs = (event) => event.peakHz > 0) {
  const bytes = new SceneGenerator(new Scene({ emitters }), TUNING, 'cf32').read(seconds * TUNING.sampleRateHz);
  const meter = new BurstMeter(averagingSeconds, 0.95);
  let [basis, frameEndMs] = [null, 0];
  analyseSamples(bytes, planOf({ ...TUNING, fftSize: 128, windowSeconds: 1 }), {
    window: ({ measurement }) =>
      (basis = { floorDb: measurement.noiseFloor.value, sliceSeconds: measurement.resolutionSeconds }),
    frame(frame) {
      if (basis) meter.addFrame({ ...frame, startMs: frameEndMs }, basis);
      frameEndMs += 1000 * frame.durationSeconds;
    },
    event(event) {
      const start = new Date(1000 * event.offsetSeconds).toISOString();
      if (isOurs(event)) meter.addEvent({ ...event, id: String(event.sequence), start });
    },
  });
  return meter;
}

const bursts = (modulation, powerDb, onSeconds, periodSeconds, offsetSeconds = 1.1) => ({
  name: `${powerDb}`,
  modulation,
  centerHz: 20e3,
  bandwidthHz: 10e3,
  powerDb,
  keying: { kind: 'periodic', periodSeconds, onSeconds, offsetSeconds },
});

test.for([
  ['noise', 0.015, -40, 4.5],
  ['fsk', 0.056, -48, 2],
  ['carrier', 0.2, -45, 2],
  ['noise', 2.5, -45, 0.5],
])(
  '%s that is on for %f s reads its level while on, within its interval',
  ([modulation, onSeconds, powerDb, widthDb]) => {
    const { readings } = meterOn([bursts(modulation, powerDb, onSeconds, onSeconds + 0.513)], 12, 0.5);
    const levels = readings.map(({ power }) => power);
    const middleOf = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];
    expect(levels.length).toBeGreaterThan(10);
    expect(levels.filter(({ low, high }) => low > powerDb || (high ?? 0) < powerDb).length).toBeLessThanOrEqual(1);
    expect(Math.abs(middleOf(levels.map(({ value }) => value)) - powerDb)).toBeLessThan(0.7);
    expect(middleOf(levels.map(({ low, high }) => high - low))).toBeLessThan(widthDb);
    expect(readings.slice(1).filter((now, k) => verdictOf(now, readings[k]).direction !== 'same')).toEqual([]);
  },
);

test('a stronger emitter on the same frequency does not move it', () => {
  const emitters = [bursts('fsk', -45, 0.06, 1), bursts('fsk', -25, 0.3, 1, 1.5)];
  const { readings, peakDb } = meterOn(emitters, 5, 3, ({ peakDb: levelDb }) => levelDb < -35);
  expect([readings.at(-1).power.value, peakDb]).toEqual([expect.closeTo(-45, 0), expect.closeTo(-45, 0)]);
});
