import type { Measurement } from '../model/measurement.ts';
import type { Plan } from '../plan/cell.ts';
import type { Figures } from '../statistics/figures.ts';

/** A closed window: the Measurement, and what is needed to merge it with others. */
export interface WindowResult {
  /** Never calibrated. */
  measurement: Measurement;
  plan: Plan;
  figures: Figures;
}
