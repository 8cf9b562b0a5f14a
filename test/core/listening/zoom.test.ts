import fc from 'fast-check';
import { expect, test } from 'vitest';
import { ZoomAnalyser } from '../../../core/listening/zoom-analyser.ts';
import { zoomLayoutOf } from '../../../core/listening/zoom-layout.ts';
import { planOf } from '../../support/analysis.ts';
import { air, am, carrier } from '../../support/sound.ts';

function zoomOn(request, scene, withFrames = false) {
  const [zooms, frames] = [[], []];
  const analyser = new ZoomAnalyser(request, planOf({ sampleRateHz: scene.sampleRateHz }), {
    zoom: (zoom) => zooms.push(zoom),
    frame: withFrames ? (frame) => frames.push(frame) : undefined,
  });
  const bytes = air(scene);
  analyser.push(bytes, bytes.length / 8, 0);
  return { zooms, frames, analyser, bytes };
}

/** The power within three bins of a frequency, in dB. */
function lineDb({ db, startHz, stepHz }, frequencyHz) {
  const bin = Math.round((frequencyHz - startHz) / stepHz);
  return 10 * Math.log10(db.slice(bin - 3, bin + 4).reduce((sum, level) => sum + 10 ** (level / 10) * stepHz, 0));
}

test('it parts two carriers 60 Hz apart, and shows hum 50 dB down, each at its level', () => {
  const stations = [
    [carrier(10_000), -20],
    [carrier(10_060), -50],
    [am(10_400, 100, 2 * 10 ** (-50 / 20)), -20],
  ];
  const scene = { sampleRateHz: 48e3, seconds: 4.5, floorDb: -120, stations };
  const [{ spectrum }] = zoomOn({ lowHz: 9900, highHz: 10_600, seconds: 4 }, scene).zooms;
  expect(spectrum.stepHz).toBeLessThanOrEqual(1);
  const levelsDb = [10_000, 10_060, 10_300, 10_400, 10_500].map((frequencyHz) => lineDb(spectrum, frequencyHz));
  expect(levelsDb).toEqual([-20, -50, -70, -20, -70].map((levelDb) => expect.closeTo(levelDb, 1)));
  expect(lineDb(spectrum, 10_030)).toBeLessThan(-100);
});

test.for([
  ['one segment', 0.05, 22],
  ['a few', 0.3, 6],
  ['many', 2, 2.2],
])('over %s, its intervals hold the density of noise, right to the edges', ([, seconds, mostWidthDb]) => {
  const scene = { sampleRateHz: 100e3, seconds: Math.max(2, 4.1 * seconds), floorDb: -100 };
  const { zooms } = zoomOn({ lowHz: -5e3, highHz: 25e3, seconds }, scene);
  const bins = zooms.flatMap(({ spectrum: { db, lowDb, highDb } }) =>
    db.map((levelDb, bin) => ({
      levelDb,
      low: lowDb[bin],
      high: highDb[bin],
      isEdge: bin < 50 || bin >= db.length - 50,
    })),
  );
  const meanOf = (values) => values.reduce((sum, value) => sum + value) / values.length;
  const coverage = meanOf(bins.map(({ low, high }) => Number((low ?? -Infinity) <= -100 && -100 <= high)));
  const widthDb = meanOf(bins.filter(({ low }) => low !== null).map(({ low, high }) => high - low));
  const edgeDb =
    10 * Math.log10(meanOf(bins.filter(({ isEdge }) => isEdge).map(({ levelDb }) => 10 ** (levelDb / 10))));
  expect(coverage).toBeGreaterThan(0.935);
  expect(widthDb).toBeLessThan(mostWidthDb);
  expect(Math.abs(edgeDb + 100)).toBeLessThan(0.3);
});

test('any range of any band is covered by bins that are fine enough, in the flat part of the filter', () => {
  const logarithmic = (least, most) => fc.integer({ min: 100 * least, max: 100 * most }).map((k) => 10 ** (k / 100));
  fc.assert(
    fc.property(logarithmic(3, 8), logarithmic(-8, 0), (sampleRateHz, share) => {
      const widthHz = share * sampleRateHz;
      const { grid, fftSize, conversion } = zoomLayoutOf(
        { lowHz: -widthHz / 2, highHz: widthHz / 2 },
        { centerHz: 0, sampleRateHz },
      );
      expect(grid.stepHz).toBeLessThanOrEqual(1.000_001 * Math.max(1, widthHz / 1024));
      expect(grid.startHz).toBeLessThanOrEqual(-0.999_999 * (widthHz / 2));
      expect(fftSize).toBeLessThanOrEqual(8192);
      const { width, decimation } = conversion.stages.at(-1);
      if (width < 1) expect(0.8 * width * decimation * conversion.sampleRateHz).toBeGreaterThan(0.999 * widthHz);
    }),
    { numRuns: 2000 },
  );
});

test('its frames adjoin, put a burst at its time, and never span a gap', () => {
  const stations = [[carrier(3000), (seconds) => (Math.abs(seconds - 2) < 0.05 ? -20 : -Infinity)]];
  const scene = { sampleRateHz: 16e3, seconds: 4, floorDb: -100, stations };
  const { frames, zooms, analyser, bytes } = zoomOn({ lowHz: 2900, highHz: 3100 }, scene, true);
  const endMs = ({ startMs, durationSeconds }) => startMs + 1000 * durationSeconds;
  frames.slice(1).forEach(({ startMs }, k) => expect(startMs).toBeCloseTo(endMs(frames[k]), 3));
  const [loudest] = frames.toSorted((a, b) => Math.max(...b.meanDb) - Math.max(...a.meanDb));
  expect([loudest.startMs <= 2000, endMs(loudest) >= 2000, loudest.durationSeconds <= 0.125]).toEqual([
    true,
    true,
    true,
  ]);
  expect(zooms.length).toBeGreaterThanOrEqual(2);

  const before = frames.length;
  analyser.interrupt();
  analyser.push(bytes, bytes.length / 8, 10_000);
  expect(frames[before]).toMatchObject({ afterGap: true, startMs: expect.closeTo(frames[0].startMs + 10_000, 3) });
});
