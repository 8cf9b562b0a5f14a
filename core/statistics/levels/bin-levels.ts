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
  return PUBLISHED.map((exceedance) => ({ exceedance, db: levels ? traceAt(levels, KNOTS.indexOf(exceedance)) : [] }));
}

function traceAt({ knotsDb }: BinLevels, knot: number): (number | null)[] {
  const db: (number | null)[] = [];
  for (let at = knot; at < knotsDb.length; at += KNOTS.length) {
    db.push(knotsDb[at] > SILENT_DB + 1 ? Math.round(100 * knotsDb[at]) / 100 : null);
  }
  return db;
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

const stepOf = (levelDb: number): number => Math.floor(KEY.stepsPerDb * (levelDb - SILENT_DB) + 0.5);
const levelDbOf = (step: number): number => SILENT_DB + step / KEY.stepsPerDb;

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
      for (let k = 0, slope = 0, step = stepOf(part.knotsDb[first]); k < width; k++, count++) {
        const nextStep = k + 1 < width ? stepOf(part.knotsDb[first + k + 1]) + k + 1 : step;
        const next = k + 1 < width ? (part.seconds * (KNOTS[k] - KNOTS[k + 1])) / (nextStep - step) : 0;
        keys[count] = Math.max(0, step) * KEY.indices + count;
        bends[count] = next - slope;
        slope = next;
        step = nextStep;
      }
    }
    if (count > 0) readKnots(keys.subarray(0, count).sort(), bends, seconds, knotsDb.subarray(first, first + width));
  }
  return { seconds: parts.reduce((sum, part) => sum + part.seconds, 0), knotsDb };
}

function readKnots(keys: Float64Array, bends: Float64Array, seconds: number, knotsDb: Float32Array): void {
  let step = Math.floor(keys[0] / KEY.indices);
  let below = 0;
  let slope = 0;
  let k = 1;
  knotsDb[0] = levelDbOf(step);
  for (let at = 0; at < keys.length; at++) {
    const next = Math.floor(keys[at] / KEY.indices);
    const reached = below + slope * (next - step);
    for (; k < KNOTS.length - 1 && reached >= seconds * (1 - KNOTS[k]); k++) {
      knotsDb[k] = levelDbOf(step + (seconds * (1 - KNOTS[k]) - below) / slope - k);
    }
    step = next;
    below = reached;
    slope += bends[(keys[at] - next * KEY.indices) | 0];
  }
  for (; k < KNOTS.length; k++) knotsDb[k] = levelDbOf(step - k);
  for (k = 1; k < KNOTS.length; k++) knotsDb[k] = Math.max(knotsDb[k], knotsDb[k - 1]);
}
