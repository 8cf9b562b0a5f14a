import fc from 'fast-check';
import { expect, test } from 'vitest';
import { activitySchema } from '../../../core/model/activity.ts';
import { detectedEventSchema } from '../../../core/model/event.ts';
import { drawnWatch, edgeHz } from './drawn.ts';

const blocks = fc.array(
  fc.record({
    from: fc.integer({ min: -20, max: 255 }),
    width: fc.constantFrom(1, 3, 12, 80, 300),
    level: fc.constantFrom(0, 0.01, 2, 10, 1e3, 1e9, Infinity),
  }),
  { maxLength: 4 },
);
const steps = fc.array(
  fc.record({
    seconds: fc.constantFrom(0.002, 0.006, 0.03, 0.12),
    blocks,
    then: fc.constantFrom('on', 'on', 'window', 'gap', 'learn'),
  }),
  { maxLength: 10 },
);
const settings = fc.record({
  thresholdDb: fc.constantFrom(null, null, -200, -100, -80),
  holdSeconds: fc.constantFrom(0, 0.025, 1),
  minDurationSeconds: fc.constantFrom(0, 0.01),
  ignore: fc.constantFrom([], [{ lowHz: -1e5, highHz: 2e5 }]),
  channels: fc.constant([
    { name: 'sliver', lowHz: edgeHz(40.2), highHz: edgeHz(40.3) },
    { name: 'wide', lowHz: edgeHz(0), highHz: edgeHz(200) },
  ]),
});

function run(script, detection) {
  const drawn = drawnWatch(detection);
  const windows = [];
  for (const { seconds, blocks, then } of script) {
    drawn.play(seconds, (bin) => blocks.find(({ from, width }) => bin >= from && bin < from + width)?.level ?? 1);
    if (then === 'window') windows.push(drawn.watch.closeWindow());
    if (then === 'gap') drawn.lose(20 * seconds);
    if (then === 'learn') drawn.watch.learnMask(0.01);
  }
  windows.push(drawn.watch.closeWindow());
  drawn.finish();
  return { ...drawn.heard, windows };
}

test('any spectra give finite, ordered and repeatable figures, and every event ends exactly once', () => {
  fc.assert(
    fc.property(steps, settings, (script, detection) => {
      const heard = run(script, detection);
      for (const window of heard.windows) {
        const { channels, bandOccupancy, noiseFloor } = activitySchema.parse(window);
        const estimates = [
          bandOccupancy,
          noiseFloor,
          ...channels.flatMap(({ power, occupancy }) => [power, occupancy]),
        ];
        const disordered = ({ low, value, high }) =>
          (low ?? -Infinity) > value + 1e-9 || (high ?? Infinity) < value - 1e-9;
        expect(estimates.filter((estimate) => estimate.value !== null && disordered(estimate))).toEqual([]);
      }
      const faulty = ({ durationSeconds, lowHz, peakHz, highHz }) =>
        !(durationSeconds > 0 && lowHz <= peakHz && peakHz <= highHz);
      expect(heard.reports.map((report) => detectedEventSchema.parse(report)).filter(faulty)).toEqual([]);
      expect(heard.events.filter(({ open }) => open)).toEqual([]);
      expect(heard.reports.filter(({ open }) => !open)).toHaveLength(heard.events.length);
      expect(JSON.stringify(run(script, detection))).toBe(JSON.stringify(heard));
    }),
    { numRuns: 150, endOnFailure: true },
  );
});
