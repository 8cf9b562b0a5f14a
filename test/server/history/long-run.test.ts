import { describe, expect, test } from 'vitest';
import { Random } from '../../../core/random.ts';
import { histogramOf } from '../../../core/statistics/batches/histogram.ts';
import { DriftWatch } from '../../../core/statistics/drift/drift-watch.ts';
import { ofLoop } from '../../../core/statistics/figures.ts';
import { sumOf } from '../../../core/statistics/intervals/batch-means.ts';
import { fromDb } from '../../../core/units.ts';
import { holds, relativeWidth, shareHeld } from '../../coverage/tally.ts';
import { simulate } from './simulate.ts';
import { DAY, EPOCH, fakeWindow, HOUR, MINUTE, SECOND } from './windows.ts';

const widthOf = ({ low, high }) => high - low;
/** The standard error that a fake window claims. */
const ERROR_DB = 0.048;
/** At the median of Gaussian noise, the share of 0.005 that it claims is this many dB. */
const MEDIAN_ERROR_DB = 0.0627;

function standardised(values) {
  const deviations = values.map((value) => value - sumOf(values) / values.length);
  return deviations.map((deviation) => (deviation * Math.sqrt(values.length - 1)) / Math.hypot(...deviations) || 0);
}

describe('power whose gain drifts by', () => {
  /** Windows of 2 s about a long-run −30 dB, with a 1/f gain over 16 octaves, flagged as the analyser would. */
  function historyOf(driftDb, hours) {
    const [random, watch, history] = [new Random(1), new DriftWatch(), simulate()];
    const poles = Array.from({ length: 16 }, (_, octave) => Math.exp(-(2 ** -octave)));
    const states = poles.map(() => random.normal());
    for (let startMs = EPOCH; startMs < EPOCH + hours * HOUR; startMs += 2 * SECOND) {
      poles.forEach((pole, k) => (states[k] = pole * states[k] + Math.sqrt(1 - pole * pole) * random.normal()));
      const powerDb = -30 + (driftDb * states.reduce((sum, state) => sum + state)) / 4 + ERROR_DB * random.normal();
      const window = fakeWindow({ startMs, seconds: 2, powerDb });
      if (watch.drifts(window.figures.power)) window.measurement.quality.flags.push('drifting');
      history.add(window);
    }
    return (stepMs) => history.points({ stepMs, include: [] });
  }
  const drifts = ({ quality }) => quality.flags.includes('drifting');

  test('0.2 dB is flagged, and its interval does not shrink as if it averaged away', () => {
    const pointsAt = historyOf(0.2, 8);
    for (const stepMs of [MINUTE, 15 * MINUTE, HOUR]) {
      const points = pointsAt(stepMs);
      expect(
        points.filter((point) => drifts(point) || holds(point.power, -30)).length / points.length,
      ).toBeGreaterThanOrEqual(0.92);
      const widths = points.map(({ power }) => widthOf(power)).sort((first, second) => first - second);
      expect(widths[widths.length >> 1] / (2 * 1.96 * 0.2)).toSatisfy((ratio) => ratio > 0.5 && ratio < 1.5);
    }
  });

  test('nothing is seldom flagged, though some of its windows are, and narrows with time', () => {
    const pointsAt = historyOf(0, 8);
    const minutes = pointsAt(MINUTE);
    expect(minutes.filter(drifts).length / minutes.length).toBeLessThanOrEqual(0.03);
    expect(
      shareHeld(
        minutes.map(({ power }) => power),
        -30,
      ),
    ).toBeGreaterThanOrEqual(0.92);
    expect(relativeWidth(minutes.map(({ power }) => power))).toBeLessThan(1.5);
    expect([...pointsAt(HOUR), ...pointsAt(DAY)].some(drifts)).toBe(false);
    expect(widthOf(pointsAt(DAY)[0].power)).toBeLessThan((4 * 1.96 * ERROR_DB) / Math.sqrt(4 * 3600));
  });
});

test.for([0.5, 4, 45])(
  'a looped recording of %d s is known no better after an hour than after one round',
  (loopSeconds) => {
    const random = new Random(2);
    const powers = Float32Array.from({ length: 2e4 }, (_, k) => -1e-3 * Math.log((k + 0.5) / 2e4));
    // Every figure scatters over the round by just the error that its windows claim.
    const round = standardised(Array.from({ length: Math.ceil(loopSeconds) }, () => random.normal()));
    const histograms = round.map((noise) =>
      histogramOf(powers.map((power) => power * fromDb(MEDIAN_ERROR_DB * noise))),
    );
    const history = simulate();
    for (let second = 0; second < 3600; second++) {
      const noise = round[second % round.length];
      const levels = { powerDb: -30 + ERROR_DB * noise, spectrumDb: [-90 + ERROR_DB * noise] };
      const channels = [{ name: 'busy', occupancy: 0.3 + 0.005 * noise, powerDb: levels.powerDb }, { name: 'silent' }];
      const window = fakeWindow({
        startMs: EPOCH + second * SECOND,
        ...levels,
        channels,
        histogram: histograms[second % round.length],
        exceedances: [0.5],
      });
      history.add({ ...window, figures: ofLoop(window.figures, loopSeconds) });
    }
    history.restart();
    for (const stepMs of [15 * MINUTE, HOUR]) {
      const [
        {
          power,
          channels: [busy, silent],
          spectrum,
          apd,
        },
      ] = history.points({ stepMs, include: ['channels', 'apd', 'spectrum-bounds'] });
      const inErrors = [
        ...[power, busy.power, { low: spectrum.lowDb[0], high: spectrum.highDb[0] }].map(
          (level) => widthOf(level) / ERROR_DB,
        ),
        widthOf(busy.occupancy) / 0.005,
        widthOf(apd.quantiles[0]) / MEDIAN_ERROR_DB,
      ];
      for (const width of inErrors)
        expect((width * Math.sqrt(loopSeconds)) / (2 * 1.96)).toSatisfy((ratio) => ratio > 0.9 && ratio < 1.5);
      expect(silent.occupancy.high).toBeGreaterThan(0.03);
    }
    const [{ hours }] = history.page({ kind: 'hourly' }).channels;
    expect(widthOf(hours[0].occupancy)).toBeGreaterThan((0.9 * 2 * 1.96 * 0.005) / Math.sqrt(loopSeconds));
  },
);
