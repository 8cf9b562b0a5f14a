import type { Taper } from '../model/analysis-settings.ts';

/** What the data of a sweep log show of how it was made. */
export interface LogMethod {
  /** How many independent periodograms a level is worth. */
  averages: number;
  /** The one that would make neighbouring bins as alike as they are. */
  taper: Taper;
  /** In each bin, the linear gain that repeats with every hop. Null if none shows. */
  ripple: Float32Array | null;
}

/** One pass of a sweep log, on the grid of its plan. */
export interface LoggedPass {
  /** Linear, and NaN in a bin that has no level. */
  density: Float32Array;
  hops: number;
  /** How many levels it has, and how many more it should have had. */
  levels: number;
  missingLevels: number;
  elapsedSeconds: number;
  durationSeconds: number;
  /** The log paused before it. */
  afterGap: boolean;
  /** Of a log that is replayed in a loop, once its end has been seen. */
  loopSeconds?: number;
}
