import type { Cell, Plan } from './cell.ts';

const MIN_CELL_SAMPLES = 256;
const MIN_CELLS_PER_WINDOW = 32;
/** Longer cells would delay the display. */
const MAX_CELL_SECONDS = 0.04;

/** No cell of a dwell is longer. */
export function maxCellSamples({ fftSize, tuning, windowSamples }: Plan): number {
  const fitsCache = Math.max(2 ** 17, 4 * fftSize);
  if (windowSamples === Infinity) return fitsCache;
  return Math.min(fitsCache, Math.max(8192, Math.ceil(MAX_CELL_SECONDS * tuning.sampleRateHz)));
}

export function windowStartAt({ windowSamples }: Plan, index: number): number {
  return index - (index % windowSamples);
}

/** The cell that starts at `startIndex` and runs to the next line of the grid. */
export function cellFrom(plan: Plan, startIndex: number, runOffset: number): Cell {
  const windowStartIndex = windowStartAt(plan, startIndex);
  const offset = startIndex - windowStartIndex;
  const end = plan.windowSamples === Infinity ? endlessCellEnd(plan, offset) : finiteCellEnd(plan, offset);
  return { startIndex, sampleCount: end - offset, runOffset, windowStartIndex };
}

function endlessCellEnd(plan: Plan, offset: number): number {
  const longest = maxCellSamples(plan);
  let size = MIN_CELL_SAMPLES;
  while (size < longest && 2 * size * MIN_CELLS_PER_WINDOW <= offset) size *= 2;
  return offset - (offset % size) + size;
}

function finiteCellEnd(plan: Plan, offset: number): number {
  const { windowSamples } = plan;
  const cellCount = Math.min(
    Math.max(1, Math.floor(windowSamples / MIN_CELL_SAMPLES)),
    MIN_CELLS_PER_WINDOW * Math.ceil(windowSamples / (MIN_CELLS_PER_WINDOW * maxCellSamples(plan))),
  );
  const size = windowSamples / cellCount;
  let line = Math.floor(offset / size);
  while (Math.round(line * size) <= offset) line++;
  return Math.round(line * size);
}
