import type { Plan } from './cell.ts';

/** A power series has at most this many blocks, which bounds its memory and the cost of searching it. */
export const MAX_BLOCKS = 16_384;

const FINEST_BLOCK_SECONDS = 4e-6;
const DETAIL_RATIO = 32;
const DETAIL_LEVELS = 4;
const DETAIL_BLOCKS = 10_000;
/** A given period needs no search, so its series can be longer. */
const GIVEN_PERIOD_BLOCKS = 131_072;
export const BLOCKS_PER_PERIOD = 32;

/** A series that is finer than that of the whole window, and so covers only the window's start. */
export interface DetailLayout {
  blockSamples: number;
  maxBlocks: number;
}

function powerOfTwoUpTo(limit: number): number {
  return 2 ** Math.max(0, Math.floor(Math.log2(limit)));
}

function finestBlockSamples(plan: Plan): number {
  return powerOfTwoUpTo(FINEST_BLOCK_SECONDS * plan.tuning.sampleRateHz);
}

/** The block of the series that covers the whole window. In an endless window it doubles as the window grows. */
export function wholeBlockSamples(plan: Plan, samplesSoFar: number): number {
  const span = Number.isFinite(plan.windowSamples) ? Math.max(plan.windowSamples, samplesSoFar) : samplesSoFar;
  let blockSamples = finestBlockSamples(plan);
  while (blockSamples * MAX_BLOCKS < span) blockSamples *= 2;
  return blockSamples;
}

/** Finest first. */
export function detailLayouts(plan: Plan): DetailLayout[] {
  const { periodSeconds } = plan.analysis;
  const layouts =
    periodSeconds === 'auto'
      ? Array.from({ length: DETAIL_LEVELS }, (_, level) => ({
          blockSamples: finestBlockSamples(plan) * DETAIL_RATIO ** level,
          maxBlocks: DETAIL_BLOCKS,
        }))
      : [
          {
            blockSamples: powerOfTwoUpTo((periodSeconds * plan.tuning.sampleRateHz) / BLOCKS_PER_PERIOD),
            maxBlocks: GIVEN_PERIOD_BLOCKS,
          },
        ];
  const limit = Number.isFinite(plan.windowSamples) ? wholeBlockSamples(plan, 0) : 2 ** 30;
  return layouts.filter(({ blockSamples }) => blockSamples < limit);
}

/** The envelope has 16 to 64 blocks in the samples of a slice. */
export function envelopeBlockSamples({ fftSize, strideSamples, sliceSegments }: Plan): number {
  return Math.max(64, powerOfTwoUpTo((fftSize + (sliceSegments - 1) * strideSamples) / 32));
}
