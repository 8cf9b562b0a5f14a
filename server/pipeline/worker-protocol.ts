import type { Cell, Plan } from '../../core/plan/cell.ts';

/** A cell, and where in the ring its history and its samples lie. */
export interface Task {
  cell: Cell;
  position: number;
  byteCount: number;
}

/** A worker answers each `job`, in order, with one CellSummary for each task. */
export type WorkerRequest =
  | { type: 'open'; sessionId: number; plan: Plan; ring: SharedArrayBuffer }
  | { type: 'job'; sessionId: number; tasks: Task[]; results: SharedArrayBuffer }
  | { type: 'close'; sessionId: number };
