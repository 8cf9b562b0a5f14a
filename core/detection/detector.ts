import type { DetectionContext } from './noise/layout.ts';
import type { Slice } from '../plan/summary.ts';
import { Watch } from './watch.ts';

/** Finds the noise floor, occupancy and emissions in the slices of a dwell. */
export class Detector {
  readonly #watch: Watch;
  readonly #sampleRateHz: number;

  constructor(context: DetectionContext) {
    const { tuning, fftSize } = context.plan;
    const { centerHz, sampleRateHz } = tuning;
    const grid = { startHz: centerHz - sampleRateHz / 2, stepHz: sampleRateHz / fftSize, binCount: fftSize };
    this.#watch = new Watch(context, grid, 'dwell');
    this.#sampleRateHz = sampleRateHz;
  }

  /** Slices come in order. */
  add({ density, segments, startIndex, sampleCount, afterGap }: Slice): void {
    const elapsedSeconds = startIndex / this.#sampleRateHz;
    this.#watch.add({ density, segments, elapsedSeconds, durationSeconds: sampleCount / this.#sampleRateHz, afterGap });
  }

  /** The figures of the slices added since the last call. */
  closeWindow(): ReturnType<Watch['closeWindow']> {
    return this.#watch.closeWindow();
  }

  /** Ends the open emissions. */
  finish(): void {
    this.#watch.finish();
  }

  /** Takes the next `seconds` as the baseline of a new mask, and then gives that to `listener.learned`. */
  learnMask(seconds: number): void {
    this.#watch.learnMask(seconds);
  }
}
