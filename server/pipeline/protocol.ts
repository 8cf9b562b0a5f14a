import type { Analyser, AnalysisContext, AnalysisListener } from '../../core/analysers/analyser.ts';
import type { Cell, Plan } from '../../core/plan/cell.ts';
import type { CellSummary } from '../../core/plan/summary.ts';
import type { PackedWindow } from './packed-window.ts';

/** The memory that is laid out for the summaries of one job. Those of the largest FFTs spill onto the heap. */
export const SUMMARY_BYTES = 2 * 2 ** 20;

/** A cell, and where in the ring its history and its samples lie. */
export interface Task {
  cell: Cell;
  position: number;
  byteCount: number;
}

/** A pool thread answers a `job` with one CellSummary for each task, and the others with none. */
export type PoolRequest =
  | { type: 'open'; sessionId: number; plan: Plan; ring: SharedArrayBuffer }
  | { type: 'job'; sessionId: number; tasks: Task[]; results: SharedArrayBuffer }
  | { type: 'close'; sessionId: number };

/** A call of one of these methods, as data: its name, and then its arguments. */
type CallOf<Methods> = {
  [Name in keyof Methods]-?: Methods[Name] extends ((...args: infer Args) => void) | undefined
    ? [Name, ...Args]
    : never;
}[keyof Methods];

export type AnalyserCall = CallOf<Omit<Analyser, 'add'>>;

export type AnalysisStep =
  | {
      type: 'open';
      context: Omit<AnalysisContext, 'listener'>;
      frameSeconds?: number;
      wantsProgress: boolean;
      ring: SharedArrayBuffer;
    }
  /** Without `summaries`, the analysis thread makes them itself. */
  | { type: 'job'; tasks: Task[]; summaries?: CellSummary[]; isPressed: boolean }
  | { type: 'call'; call: AnalyserCall };

/** Each step brings what may have changed since the one before. */
export type AnalysisRequest = AnalysisStep & { startMs: number | null; wantsFrames: boolean };

export interface AnalysisReply {
  /** What the step gave the listener. */
  results: (CallOf<Omit<AnalysisListener, 'window'>> | ['window', PackedWindow])[];
  clippedSamples: number;
}
