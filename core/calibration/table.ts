import { UsageError } from '../errors.ts';
import type { CalibrationPoint } from '../model/calibration.ts';
import type { Tuning } from '../model/radio-settings.ts';
import { formatHz } from '../units.ts';
import { GAIN_TOLERANCE_DB } from './reference.ts';

/** The points of one gain, in ascending order of frequency. */
interface Curve {
  gainDb: number | undefined;
  points: CalibrationPoint[];
}

/** The table as it applies to one tuning. */
export interface Correction {
  offsetDbAt(frequencyHz: number): number;
  /** The largest that the points in use state. Null if one states none, or if the gain was interpolated. */
  uncertaintyDb: number | null;
  gainInterpolated: boolean;
}

/** Offsets from dBFS to dBm, interpolated linearly in frequency and gain, and never extrapolated. */
export class CalibrationTable {
  readonly #curves: Curve[];

  constructor(points: readonly CalibrationPoint[]) {
    const gains = [...new Set(points.map((point) => point.gainDb))].sort((a, b) => (a ?? 0) - (b ?? 0));
    if (gains.length === 0) throw new UsageError('bad-calibration', 'The calibration table is empty. Add a point.');
    if (gains.length > 1 && gains.includes(undefined)) {
      throw new UsageError('bad-calibration', 'Only some calibration points have a gain. Give one for all or none.');
    }
    const curves = new Map(gains.map((gainDb): [number | undefined, Curve] => [gainDb, { gainDb, points: [] }]));
    for (const point of points.toSorted((a, b) => a.frequencyHz - b.frequencyHz)) {
      const curve = curves.get(point.gainDb)?.points;
      if (curve?.at(-1)?.frequencyHz === point.frequencyHz) {
        const place = formatHz(point.frequencyHz) + (point.gainDb === undefined ? '' : ` at gain ${point.gainDb} dB`);
        throw new UsageError('bad-calibration', `The calibration table lists ${place} twice. Remove one.`);
      }
      curve?.push(point);
    }
    this.#curves = [...curves.values()];
  }

  /** The correction for this tuning, or else why there is none. */
  lookUp(tuning: Tuning): Correction | string {
    const shares = this.#sharesAt(tuning.gainDb);
    if (typeof shares === 'string') return shares;
    const { lowHz, highHz } = tuning.sweep ?? { lowHz: tuning.centerHz, highHz: tuning.centerHz };
    // A point speaks for every tuning that has it in band, so that one measurement calibrates one dwell.
    const reachHz = tuning.sampleRateHz / 2;
    const stated: (number | undefined)[] = [];
    for (const [{ points }] of shares) {
      const [firstHz, lastHz] = [points[0].frequencyHz, points[points.length - 1].frequencyHz];
      if (lowHz < firstHz - reachHz || highHz > lastHz + reachHz) {
        return `${span(lowHz, highHz, formatHz)} is outside the table, which covers ${span(firstHz, lastHz, formatHz)}`;
      }
      const used = points.slice(bracket(points, lowHz)[0], bracket(points, highHz)[1] + 1);
      stated.push(...used.map((point) => point.uncertaintyDb));
    }
    const gainInterpolated = shares.length > 1;
    const known = stated.filter((value) => value !== undefined);
    return {
      offsetDbAt: (hertz) => shares.reduce((sum, [curve, share]) => sum + share * interpolate(curve.points, hertz), 0),
      uncertaintyDb: gainInterpolated || known.length < stated.length ? null : Math.max(...known),
      gainInterpolated,
    };
  }

  #sharesAt(gainDb: Tuning['gainDb']): [curve: Curve, share: number][] | string {
    const curves = this.#curves;
    if (gainDb === 'auto') return 'the gain is automatic';
    if (curves[0].gainDb === undefined) {
      return gainDb === undefined ? [[curves[0], 1]] : `the gain is ${gainDb} dB, and the table lists no gains`;
    }
    if (gainDb === undefined) return 'the gain is unknown (state it with --gain)';
    const gains = curves.map((curve) => curve.gainDb ?? NaN);
    const exact = gains.findIndex((gain) => Math.abs(gain - gainDb) <= GAIN_TOLERANCE_DB);
    if (exact >= 0) return [[curves[exact], 1]];
    const above = gains.findIndex((gain) => gain > gainDb);
    if (above < 1) {
      const covered = span(gains[0], gains[gains.length - 1], (gain) => `${gain} dB`);
      return `a gain of ${gainDb} dB is outside the table, which covers ${covered}`;
    }
    const share = (gainDb - gains[above - 1]) / (gains[above] - gains[above - 1]);
    return [
      [curves[above - 1], 1 - share],
      [curves[above], share],
    ];
  }
}

function span(low: number, high: number, format: (value: number) => string): string {
  return low === high ? format(low) : `${format(low)} to ${format(high)}`;
}

/** The indices of the points on either side of a frequency: the same one twice on a point, or beyond an end. */
function bracket(points: readonly CalibrationPoint[], frequencyHz: number): [below: number, above: number] {
  let [below, above] = [0, points.length - 1];
  while (above - below > 1) {
    const middle = (below + above) >> 1;
    if (points[middle].frequencyHz <= frequencyHz) below = middle;
    else above = middle;
  }
  if (frequencyHz <= points[below].frequencyHz) return [below, below];
  return frequencyHz >= points[above].frequencyHz ? [above, above] : [below, above];
}

function interpolate(points: readonly CalibrationPoint[], frequencyHz: number): number {
  const [below, above] = bracket(points, frequencyHz).map((index) => points[index]);
  if (below === above) return below.offsetDb;
  const share = (frequencyHz - below.frequencyHz) / (above.frequencyHz - below.frequencyHz);
  return below.offsetDb + share * (above.offsetDb - below.offsetDb);
}
