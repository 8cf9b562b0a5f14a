import { KT_DBM_PER_HZ } from '../../calibration/calibration.ts';
import { UsageError } from '../../errors.ts';
import type { YFactor } from '../../model/reference.ts';
import { SAMPLE_FORMATS } from '../../model/sample-format.ts';
import { frequencyAt } from '../../plan/bin-grid.ts';
import { normalCritical } from '../../statistics/intervals/distributions.ts';
import { formatFixed } from '../../text/figures.ts';
import { fromDb } from '../../units.ts';
import type { NoiseReading } from './noise-reading.ts';

export interface NoiseSource {
  enrDb: number;
  /** How far the ENR may be off, and how far the gain may drift between the readings: each 19 times in 20. */
  enrUncertaintyDb: number;
  driftDb: number;
}

const POINTS = 16;
/** With a smaller Y, a drift of 0.2 dB moves the result by more than 1 dB. */
const LEAST_Y_DB = 1;
/** Under this RMS, in steps of the converter, its rounding no longer adds like noise. */
const LEAST_STEPS = 0.6;
const DB_PER_NEPER = 10 / Math.LN10;

/** Gain and noise figure across the band, from the noise of a termination at 290 K and that of a noise source. */
export function measureYFactor(cold: NoiseReading, hot: NoiseReading, source: NoiseSource): YFactor {
  const { enrDb } = source;
  const { grid, confidence } = cold.layout;
  const critical = normalCritical(confidence);
  const [enrErrorDb, driftErrorDb] = [source.enrUncertaintyDb, source.driftDb].map((db) => db / normalCritical(0.95));
  const spoilt = cold.spoilt.map((mark, bin) => mark | hot.spoilt[bin]);
  const parts = cold.parts(POINTS).map((part) => {
    const [off, on] = [cold.noiseIn(part, spoilt), hot.noiseIn(part, spoilt)];
    const frequencyHz = frequencyAt(grid, (part.from + part.to) / 2);
    return { frequencyHz, off, on, yDb: DB_PER_NEPER * Math.log(on.mean / off.mean) };
  });
  const figureAt = (yDb: number): number => enrDb - 10 * Math.log10(fromDb(yDb) - 1);
  const figureOf = (yDb: number, samplingVariance: number, plusDb: number): YFactor['points'][0]['offsetDb'] => {
    const reachDb = critical * Math.hypot(DB_PER_NEPER * Math.sqrt(samplingVariance), driftErrorDb);
    const bound = (side: number): number =>
      side * Math.hypot(figureAt(yDb - side * reachDb) - figureAt(yDb), critical * enrErrorDb);
    const value = figureAt(yDb) + plusDb;
    return { value, low: value + bound(-1), high: value + bound(1) };
  };

  // A dwell takes the offset of its centre, so the middle must be sound. Parts in a filter's stop band are left out.
  const middleYDb = Math.min(parts[POINTS / 2 - 1].yDb, parts[POINTS / 2].yDb);
  checkY(middleYDb);
  const points = parts
    .filter(({ yDb, frequencyHz }) => yDb >= LEAST_Y_DB && frequencyHz >= 0)
    .map(({ frequencyHz, off, on, yDb }) => ({
      frequencyHz,
      offsetDb: figureOf(yDb, 1 / on.shape + fromDb(-2 * yDb) / off.shape, KT_DBM_PER_HZ - 10 * Math.log10(off.mean)),
      noiseFigureDb: figureOf(yDb, 1 / on.shape + 1 / off.shape, 0),
    }));
  if (figureOf(middleYDb, 0, 0).high < 0) {
    const cause = `The noise rose by ${formatFixed(middleYDb)} dB, more than an ENR of ${enrDb} dB can raise it`;
    throw new UsageError('bad-y-factor', `${cause}. Check --enr, and that the gain stayed the same.`);
  }
  return { enrDb, confidence, points };
}

/** Throws a UsageError if the noise is too weak for the converter to measure it in proportion. */
export function checkResolved(cold: NoiseReading): void {
  const { format, tuning } = cold.plan;
  const power = cold.noiseIn({ from: 0, to: cold.density.length }).mean * tuning.sampleRateHz;
  const steps = Math.sqrt(power / 2) * SAMPLE_FORMATS[format].fullScale;
  if (format === 'cf32' || steps >= LEAST_STEPS) return;
  const cause = `The noise is only ${formatFixed(steps, 2)} steps of the converter, too little for a noise figure`;
  throw new UsageError('too-quiet', `${cause}. Raise the gain.`);
}

function checkY(yDb: number): void {
  if (yDb >= LEAST_Y_DB) return;
  const message =
    yDb <= -LEAST_Y_DB
      ? `The noise fell by ${formatFixed(-yDb)} dB with the noise source. Take the termination first, and the source second.`
      : `The noise source changed the noise by only ${formatFixed(yDb, 2)} dB, and ${LEAST_Y_DB} dB is needed. ` +
        'Check that it is on, raise the gain, or use a higher ENR.';
  throw new UsageError('bad-y-factor', message);
}
