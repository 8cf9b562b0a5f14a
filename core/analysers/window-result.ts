import type { Measurement } from '../model/measurement.ts';
import type { Plan } from '../plan/cell.ts';
import type { PowerHistogram } from '../plan/summary.ts';

/** A closed window: the Measurement, and what is needed to merge it with others. */
export interface WindowResult {
  /** Always in dBFS. */
  measurement: Measurement;
  plan: Plan;
  /** Null for a sweep. */
  histogram: PowerHistogram | null;
}
