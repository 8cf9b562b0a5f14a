import { expect, test } from 'vitest';
import { Scene, SceneGenerator } from '../../../drivers/demo/scene.ts';
import { analyse, planOf } from '../../support/analysis.ts';

const TUNING = { centerHz: 100e6, sampleRateHz: 2.4e6 };
const plan = planOf({ format: 'cs16', ...TUNING });

/** The broadband events of samples that end one segment into a slice, with a spark in the middle of that segment or of one before. */
function eventsWith(densityDb, segmentsBefore) {
  const sampleCount = plan.fftSize + 30 * plan.sliceSegments * plan.strideSamples;
  const offsetSeconds = (sampleCount - plan.fftSize / 2 - segmentsBefore * plan.strideSamples) / TUNING.sampleRateHz;
  const keying = { kind: 'periodic', periodSeconds: 1, onSeconds: 2e-5, offsetSeconds };
  const scene = new Scene({ floorDb: -98, emitters: [{ name: 'spark', modulation: 'broadband', densityDb, keying }] });
  const { events } = analyse(new SceneGenerator(scene, TUNING, 'cs16').read(sampleCount), plan);
  return events.filter(({ tags }) => tags.includes('broadband')).length;
}

test('a spark that is too faint for a whole slice is no event in the short one before a gap', () => {
  expect([eventsWith(-83, 40), eventsWith(-83, 0)]).toEqual([0, 0]);
  expect([eventsWith(-70, 40), eventsWith(-70, 0)]).toEqual([1, 1]);
});
