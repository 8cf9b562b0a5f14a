import type { AnalysisContext } from '../analyser.ts';
import type { Grid, Slice } from '../../plan/bin-grid.ts';

const FRAME_SECONDS = 1 / 25;

/** Makes a display frame of each pass, or of several where passes come faster than frames are wanted. */
export class SweepFrames {
  readonly #context: AnalysisContext;
  readonly #grid: Grid;
  #slices: Slice[] = [];

  constructor(context: AnalysisContext, grid: Grid) {
    this.#context = context;
    this.#grid = grid;
  }

  add(slice: Slice): void {
    const slices = this.#slices;
    slices.push(slice);
    const durationSeconds = slice.elapsedSeconds + slice.durationSeconds - slices[0].elapsedSeconds;
    if (durationSeconds < FRAME_SECONDS) return;
    this.#slices = [];
    const { startHz, stepHz, binCount } = this.#grid;
    const [meanDb, maxDb] = [new Float32Array(binCount), new Float32Array(binCount)];
    for (let bin = 0; bin < binCount; bin++) {
      let [sum, max, seen] = [0, 0, 0];
      for (const { density } of slices) {
        if (Number.isNaN(density[bin])) continue;
        sum += density[bin];
        max = Math.max(max, density[bin]);
        seen++;
      }
      meanDb[bin] = 10 * Math.log10(sum / Math.max(1, seen));
      maxDb[bin] = 10 * Math.log10(max);
    }
    const startMs = (this.#context.origin.startMs ?? NaN) + 1000 * slices[0].elapsedSeconds;
    const afterGap = slices.some((each) => each.afterGap);
    this.#context.listener.frame?.({ startMs, durationSeconds, startHz, stepHz, afterGap, meanDb, maxDb });
  }
}
