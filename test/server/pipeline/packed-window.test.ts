import { expect, test } from 'vitest';
import { analyseSamples } from '../../../core/analysers/dwell/analyse-samples.ts';
import { packWindow, unpackWindow } from '../../../server/pipeline/packed-window.ts';
import { planOf } from '../../support/analysis.ts';
import { encodeSamples, noisyTones } from '../../support/signals.ts';

test('a window crosses to another thread unchanged, with its nulls and its empty traces', () => {
  const [{ i, q }, plan, windows] = [noisyTones({ count: 50_000 }), planOf({ fftSize: 64 }), []];
  analyseSamples(encodeSamples(i, q, 'cf32'), plan, { window: (window) => windows.push(window) });
  const { spectrum, bins } = windows[0].measurement;
  spectrum.db[0] = spectrum.lowDb[5] = bins.levels[1].db[63] = null;
  bins.maskDb = [];
  const packed = structuredClone(packWindow(windows[0]));
  expect(packed.measurement.bins.levels[1].db).toBeInstanceOf(Float64Array);
  expect(unpackWindow(packed, plan)).toStrictEqual(windows[0]);
});
