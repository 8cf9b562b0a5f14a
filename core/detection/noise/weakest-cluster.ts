import { gammaLevel } from './noise-model.ts';

/** Noise is taken to fill at least this share of the values; `z` is where that share of a normal variable ends. */
const EIGHTH = { share: 1 / 8, z: -1.15 };
export const TWENTIETH = { share: 1 / 20, z: -1.6 };

/** Real noise is not quite level: levels within 0.5 dB of each other count as one. */
export const RIPPLE = 1.12;
const GATE_Z = 3.3;

const weakest: number[] = [];

/**
 * The level of the noise among values of which some hold signals too. A low quantile finds it roughly, and the mean of
 * the values that noise of that level could give has no bias. Each value is worth `shape` independent ones.
 */
export function weakestCluster(values: Float32Array, shape: number, least = EIGHTH): { mean: number; count: number } {
  const gate = Math.max(RIPPLE, gammaLevel(shape, GATE_Z));
  // One dropout must not set the level.
  const rank = Math.max(Math.floor(least.share * values.length), values.length >= 4 ? 1 : 0);
  let mean = valueOfRank(values, rank) / (rank > 0 ? gammaLevel(shape, least.z) : 1);
  for (let before = -1; ;) {
    const limit = gate * mean;
    let sum = 0;
    let count = 0;
    for (let k = 0; k < values.length; k++) {
      if (values[k] > limit) continue;
      sum += values[k];
      count++;
    }
    mean = sum / count;
    if (count <= before || count === values.length) return { mean, count };
    before = count;
  }
}

/** Rank 0 is the least. For the few that are wanted, this is far quicker than a sort. */
function valueOfRank(values: Float32Array, rank: number): number {
  for (let k = 0; k < values.length; k++) {
    const value = values[k];
    if (k > rank && value >= weakest[rank]) continue;
    let place = Math.min(k, rank);
    for (; place > 0 && weakest[place - 1] > value; place--) weakest[place] = weakest[place - 1];
    weakest[place] = value;
  }
  return weakest[rank];
}
