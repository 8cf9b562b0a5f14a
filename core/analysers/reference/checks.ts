import { opening, smooth } from '../../detection/floor/arrays.ts';
import { fitFloor } from '../../detection/floor/floor-shape.ts';
import { edgeShare } from '../../detection/floor/passband.ts';
import { MAX_SPURS } from '../../model/reference.ts';
import { frequencyAt, type Span, widthOf } from '../../plan/bin-grid.ts';
import { formatHz, fromDb } from '../../units.ts';
import { densityOf, type NoiseReading } from './noise-reading.ts';

const PARTS = 256;
/** Own noise has no hump of 6 dB, except within this share of the way from the centre to an edge. */
const HUMP = { ratio: 4, centreShare: 0.05 };
/** No spur is 20 dB stronger than all the noise in the band. */
const STRONGEST_SPUR = 100;
/** Gaussian noise spends 2·10⁻⁹ of its time 13 dB over its mean. */
const IMPULSIVE_SHARE = 1e-4;
/** From one window to another, a part of the band changes by under 3 dB more than chance gives it, and the whole by 0.5 dB. */
const CHANGE = { part: 2, chance: 1e-7, wholeDb: 0.5 };

/** Each says what it found that is neither steady noise nor a spur. */
const SIGNS: ((reading: NoiseReading) => string | null)[] = [strongCarrier, hump, impulses, burst, unsteadiness];

/** What shows that something is on the input, or null. An antenna that hears only even noise cannot be told. */
export function signOfSignals(reading: NoiseReading): string | null {
  return SIGNS.reduce<string | null>((found, sign) => found ?? sign(reading), null);
}

function placeOf({ from, to }: Span, { layout }: NoiseReading): string {
  return formatHz(Math.round(frequencyAt(layout.grid, (from + to) / 2)), 6);
}

function strongCarrier(reading: NoiseReading): string | null {
  const { spurs, density, plan } = reading;
  if (spurs.length > MAX_SPURS) return `there are ${spurs.length} carriers`;
  const noisePower = reading.noiseIn({ from: 0, to: density.length }).mean * plan.tuning.sampleRateHz;
  const strong = spurs.find(({ powerDb }) => fromDb(powerDb) > STRONGEST_SPUR * noisePower);
  return strong ? `a carrier at ${placeOf(strong, reading)} is too strong for a spur` : null;
}

function hump(reading: NoiseReading): string | null {
  const { density, segments, layout } = reading;
  // Behind a sharp filter, own noise is itself a plateau.
  const floor = layout.hasGentleFilter
    ? fitFloor(density, layout.noise.shape(segments, 1), layout).density
    : opening(smooth(density, density.length / PARTS), density.length / 2);
  const raised = reading
    .parts(PARTS)
    .filter(({ from }) => edgeShare(from, layout) > HUMP.centreShare)
    .find((part) => reading.noiseIn(part).mean > HUMP.ratio * Math.max(...floor.subarray(part.from, part.to)));
  return raised ? `there is a wide signal at ${placeOf(raised, reading)}` : null;
}

function impulses({ windows }: NoiseReading): string | null {
  const share = windows.reduce((sum, { apd }) => sum + (apd.impulsiveShare.value ?? 0), 0) / windows.length;
  return share > IMPULSIVE_SHARE ? 'there are impulses' : null;
}

function burst(reading: NoiseReading): string | null {
  const { windows, layout } = reading;
  const parts = reading.parts(PARTS);
  const segments = Math.min(...windows.map(({ spectrum }) => spectrum.segments));
  const limit = CHANGE.part * layout.noise.threshold(segments, widthOf(parts[0]), CHANGE.chance);
  const levels = windows
    .map(densityOf)
    .map((density) => parts.map(({ from, to }) => density.subarray(from, to).reduce((a, b) => a + b)));
  const changing = parts.find((part, k) => {
    // A spur may wander into the next part.
    const least = Math.min(...levels.map((row) => Math.max(...row.slice(Math.max(0, k - 1), k + 2))));
    return edgeShare(part.from, layout) > 2 / PARTS && levels.some((row) => row[k] > limit * least);
  });
  return changing ? `a signal comes and goes at ${placeOf(changing, reading)}` : null;
}

function unsteadiness({ windows }: NoiseReading): string | null {
  const levelsDb = windows.map(({ power }) => power.dense.value ?? -Infinity);
  const rangeDb = Math.max(...levelsDb) - Math.min(...levelsDb);
  return rangeDb > CHANGE.wholeDb ? `the power changes by ${rangeDb.toFixed(1)} dB` : null;
}
