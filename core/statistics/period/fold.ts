import { scratchDoubles } from '../../kernels/arena.ts';
import type { Estimate } from '../../model/estimate.ts';
import { BatchMeans, type BatchMean, sumOf } from '../intervals/batch-means.ts';
import { batchMeans } from '../intervals/intervals.ts';
import type { PowerSeries } from '../power/power-series.ts';
import {
  type BlockResponse,
  type CyclicMean,
  cyclicMean,
  type Folding,
  HarmonicAccumulator,
  HIGHEST_ORDER,
  orderZero,
} from './cyclic-means.ts';

const MAX_BATCHES = 32;
const MAX_PHASE_STEPS = 64;
const MIN_PHASE_STEPS = 8;
/** A profile is clear when its swing is surely this many times as great as its usual interval is wide. */
const CLEAR_SWING = 4;
/** Fewer steps lose detail, so they must be this much clearer. */
const CLEARER = 1.2;
/** A harmonic with fewer blocks than this to a cycle cannot be told from its aliases. */
const BLOCKS_PER_HARMONIC = 4;

/** Power over the whole periods of a series, linear. */
export interface Fold {
  samples: number;
  /** Of the mean. Its batches are whole periods, so the periodic swing is no part of it. */
  error: BatchMean;
  /** Mₙ from order 0, by dense sampling (§3.2.1). */
  means: CyclicMean[];
  profile: Estimate[];
}

/** Null if the series holds no whole period. */
export function fold(series: PowerSeries, folding: Folding): Fold | null {
  const { period, confidence } = folding;
  const { blockSamples, sums, counts } = series;
  // A found period is never exact, and must not lose its last cycle for that.
  const cycles = Math.floor(series.spanSamples / period + 0.01);
  const length = Math.min(series.length, Math.round((cycles * period) / blockSamples));
  const samples = sumOf(counts.subarray(0, length));
  if (samples === 0) return null;
  const mean = sumOf(sums.subarray(0, length)) / samples;
  const blocksPerPeriod = period / blockSamples;
  const batchCount = Math.min(MAX_BATCHES, cycles);
  const highestOrder = Math.min(HIGHEST_ORDER, Math.floor(blocksPerPeriod / BLOCKS_PER_HARMONIC + 0.01));
  const harmonics = new HarmonicAccumulator(highestOrder, batchCount);
  const { batches, phases } = placesOf(length, blocksPerPeriod, cycles, batchCount);
  // Sample k is at time k, half a sample before the middle of the time that it stands for.
  addHarmonics(harmonics, series, batches, phases, 0.5 / period, mean);
  const rowsOf = (values: Float64Array, stepCount: number): Float64Array[] => {
    const table = tableOf(values, batches, phases, stepCount, batchCount);
    return Array.from({ length: stepCount }, (_, step) => table.subarray(step * batchCount, (step + 1) * batchCount));
  };
  const [[batchSums], [batchCounts]] = [rowsOf(sums, 1), rowsOf(counts, 1)];
  const profileIn = (stepCount: number): Estimate[] => {
    const stepCounts = rowsOf(counts, stepCount);
    return rowsOf(sums, stepCount).map((row, step) => batchMeans(row, stepCounts[step], confidence));
  };
  const estimator = new BatchMeans(batchCounts);
  const error = estimator.mean(batchSums);
  return {
    samples,
    error,
    means: [
      orderZero(error, confidence),
      ...harmonics.orders.map((order, k) =>
        cyclicMean(order, estimator, folding, blockResponse((k + 1) / period, blockSamples)),
      ),
    ],
    profile: clearest(profileIn, Math.max(1, Math.min(MAX_PHASE_STEPS, Math.floor(blocksPerPeriod + 0.01)))),
  };
}

/** The batch of each block, and its phase in turns. */
function placesOf(
  length: number,
  blocksPerPeriod: number,
  cycles: number,
  batchCount: number,
): { batches: Uint8Array; phases: Float64Array } {
  const places = { batches: new Uint8Array(length), phases: scratchDoubles(length) };
  const { batches, phases } = places;
  for (let block = 0; block < length; block++) {
    const turns = (block + 0.5) / blocksPerPeriod;
    const cycle = Math.floor(turns);
    batches[block] = Math.min(batchCount - 1, Math.floor((cycle * batchCount) / cycles));
    phases[block] = turns - cycle;
  }
  return places;
}

function addHarmonics(
  harmonics: HarmonicAccumulator,
  { sums, counts }: PowerSeries,
  batches: Uint8Array,
  phases: Float64Array,
  earlyTurns: number,
  mean: number,
): void {
  for (let block = 0; block < phases.length; block++) {
    harmonics.add(batches[block], phases[block] - earlyTurns, sums[block] - mean * counts[block]);
  }
}

/** Sums by step of phase, and within each step by batch. */
function tableOf(
  values: Float64Array,
  batches: Uint8Array,
  phases: Float64Array,
  stepCount: number,
  batchCount: number,
): Float64Array {
  const table = scratchDoubles(stepCount * batchCount);
  for (let block = 0; block < phases.length; block++)
    table[Math.floor(phases[block] * stepCount) * batchCount + batches[block]] += values[block];
  return table;
}

/** Halves the count of steps, which narrows their intervals, for as long as those hide the shape. */
function clearest(profileIn: (stepCount: number) => Estimate[], mostSteps: number): Estimate[] {
  let best = { profile: profileIn(mostSteps), clarity: 0 };
  best.clarity = clarityOf(best.profile);
  for (let steps = mostSteps >> 1; steps >= MIN_PHASE_STEPS && best.clarity < CLEAR_SWING; steps >>= 1) {
    const profile = profileIn(steps);
    const clarity = clarityOf(profile);
    if (clarity > CLEARER * best.clarity || (clarity < 1 && best.clarity < 1)) best = { profile, clarity };
  }
  return best.profile;
}

/** The swing that the intervals leave beyond doubt, over their median width, both in dB. Infinite if there are none. */
function clarityOf(profile: readonly Estimate[]): number {
  const bounded = profile.flatMap(({ low, high }) => (high ? { low: low ?? 0, high } : []));
  if (bounded.length === 0) return Infinity;
  const swing = Math.max(...bounded.map(({ low }) => low)) / Math.min(...bounded.map(({ high }) => high));
  const widths = bounded.map(({ low, high }) => high / low).sort((first, second) => first - second);
  return Math.max(0, Math.log(swing) / Math.log(widths[widths.length >> 1])) || 0;
}

/** For a harmonic of this many cycles a sample. */
function blockResponse(frequency: number, blockSamples: number): BlockResponse {
  const cycles = frequency * blockSamples;
  return {
    gain: Math.sin(Math.PI * cycles) / (blockSamples * Math.sin(Math.PI * frequency)),
    // One alias comes from each side of the rate of the blocks. An edge's harmonics and the block's gain both fall as 1/f.
    aliasShare: 2 * cycles ** 2,
  };
}
