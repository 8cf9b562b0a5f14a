import type { Emitter } from './emitter.ts';
import type { Estimate } from './estimate.ts';
import type { HistoryPoint, HourlyOccupancy, Setup, StoredLevels } from './history.ts';

export type SurveyChannel = Omit<HourlyOccupancy['channels'][number], 'setup'>;

/** The `subject` of the floor's difference. */
export const NOISE_FLOOR = 'The noise floor';

/** One figure in two periods. */
export interface Difference {
  subject: string;
  /** A level is in dB, and a share from 0 to 1. */
  kind: 'level' | 'share';
  before: Estimate;
  after: Estimate;
  /** After less before. The intervals of all the changes of one comparison hold together. */
  change: Estimate;
  isReal: boolean;
}

export interface Comparison {
  from: string;
  to: string;
  /** With the settings of the report. None means that nothing can be compared. */
  measuredSeconds: number;
  differences: Difference[];
}

/** What history holds of one receiver over a range. Every figure is of the first of `setups`. */
export interface Survey {
  receiver: string;
  from: string;
  to: string;
  timeZone: string;
  confidence: number;
  /** The longest used first. */
  setups: { setup: Setup; measuredSeconds: number }[];
  whole: Omit<HistoryPoint, 'start' | 'setup'>;
  stepSeconds: number;
  steps: (Pick<HistoryPoint, 'first' | 'last' | 'noiseFloor' | 'quality'> & {
    /** Where bins were joined, the strongest of them. */
    spectrum: { startHz: number; stepHz: number; db: (number | null)[] } | null;
  })[];
  levels: StoredLevels['spectra'][number] | null;
  /** The busiest first. Only the first few have their hours. */
  channels: SurveyChannel[];
  /** Stretches of the range with no data, of a step or longer. */
  gaps: { from: string; to: string }[];
  comparison: Comparison | null;
}

/** What the report of a survey carries inside itself. */
export interface SurveyReport {
  survey: Survey;
  findings: string[];
  /** Those with the most time on the air, of `emitterCount`. */
  emitters: Emitter[];
  emitterCount: number;
}
