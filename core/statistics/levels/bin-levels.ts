import type { LevelTraces } from '../../model/statistics.ts';

/** The exceedances that are published. */
const PUBLISHED = [0.9, 0.5, 0.1, 0.01];
/** Those that are kept, so that levels merge. Between two, a share is taken to be straight in dB. Part of history's format. */
export const KNOTS = [1, 0.97, 0.9, 0.8, 0.65, 0.5, 0.35, 0.2, 0.1, 0.04, 0.01, 0.002, 0];
/** Stands for no power at all. */
export const SILENT_DB = -380;

/** Each bin's distribution over the slices of some time. */
export interface BinLevels {
  seconds: number;
  /** For one bin after another, the level that it exceeds at each of `KNOTS`. NaN if it was never seen. */
  knotsDb: Float32Array;
}

export function levelTraces(levels: BinLevels | null): LevelTraces {
  return PUBLISHED.map((exceedance) => {
    const db: (number | null)[] = [];
    for (let at = KNOTS.indexOf(exceedance); levels && at < levels.knotsDb.length; at += KNOTS.length) {
      db.push(levels.knotsDb[at] > SILENT_DB + 1 ? Math.round(100 * levels.knotsDb[at]) / 100 : null);
    }
    return { exceedance, db };
  });
}

/** Joins each `factor` bins into one with the highest of their levels, which keeps a narrow signal in sight. */
export function joinLevels(levels: BinLevels, factor: number): BinLevels {
  if (factor === 1) return levels;
  const [from, width] = [levels.knotsDb, KNOTS.length];
  const knotsDb = new Float32Array(width * Math.ceil(from.length / width / factor)).fill(NaN);
  for (let at = 0; at < from.length; at++) {
    const target = width * Math.floor(at / width / factor) + (at % width);
    if (from[at] > knotsDb[target] || Number.isNaN(knotsDb[target])) knotsDb[target] = from[at];
  }
  return { ...levels, knotsDb };
}

/** A level is sorted with its knot's index in the low bits of one number. */
const KEY = { stepsPerDb: 1000, indices: 2 ** 24 };

/** The levels of all the parts' time together, by mixing their distributions. They must have the same bins. */
export function mergeLevels(parts: readonly BinLevels[]): BinLevels {
  if (parts.length === 1) return parts[0];
  const width = KNOTS.length;
  const knotsDb = new Float32Array(parts[0].knotsDb.length).fill(NaN);
  const [keys, bends] = [new Float64Array(width * parts.length), new Float64Array(width * parts.length)];
  for (let first = 0; first < knotsDb.length; first += width) {
    let [count, seconds] = [0, 0];
    for (const part of parts) {
      if (Number.isNaN(part.knotsDb[first])) continue;
      seconds += part.seconds;
      // Adding k parts the knots that are equal. Each knot bends the time spent below a level, as that level rises.
      const stepAt = (k: number): number => Math.round(KEY.stepsPerDb * (part.knotsDb[first + k] - SILENT_DB)) + k;
      for (let k = 0, slope = 0; k < width; k++, count++) {
        const next = k + 1 < width ? (part.seconds * (KNOTS[k] - KNOTS[k + 1])) / (stepAt(k + 1) - stepAt(k)) : 0;
        keys[count] = Math.max(0, stepAt(k)) * KEY.indices + count;
        bends[count] = next - slope;
        slope = next;
      }
    }
    if (count > 0) readKnots(keys.subarray(0, count).sort(), bends, seconds, knotsDb.subarray(first, first + width));
  }
  return { seconds: parts.reduce((sum, part) => sum + part.seconds, 0), knotsDb };
}

function readKnots(keys: Float64Array, bends: Float64Array, seconds: number, knotsDb: Float32Array): void {
  let step = Math.floor(keys[0] / KEY.indices);
  let [k, below, slope] = [0, 0, 0];
  const put = (at: number): void => void (knotsDb[k] = SILENT_DB + (at - k++) / KEY.stepsPerDb);
  put(step);
  for (const key of keys) {
    const next = Math.floor(key / KEY.indices);
    const reached = below + slope * (next - step);
    while (k < KNOTS.length - 1 && reached >= seconds * (1 - KNOTS[k])) {
      put(step + (seconds * (1 - KNOTS[k]) - below) / slope);
    }
    [step, below] = [next, reached];
    slope += bends[key - next * KEY.indices];
  }
  while (k < KNOTS.length) put(step);
  for (k = 1; k < KNOTS.length; k++) knotsDb[k] = Math.max(knotsDb[k], knotsDb[k - 1]);
}
