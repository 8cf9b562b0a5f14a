import type { DetectionListener } from '../detection/noise/layout.ts';
import type { EmitterListener, ObserverContext } from '../emitters/observer.ts';
import type { Frame } from '../model/frame.ts';
import type { Plan, TimeOrigin } from '../plan/cell.ts';
import type { LoggedPass } from '../plan/logged-pass.ts';
import type { CellSummary } from '../plan/summary.ts';
import type { WindowResult } from './window-result.ts';

export interface AnalysisListener extends Omit<DetectionListener, 'event'>, EmitterListener {
  window(result: WindowResult): void;
  /** Frames are made only while it is set. */
  frame?(frame: Omit<Frame, 'sequence'>): void;
  /** Asks for frames shorter than the usual 1/25 s, down to one slice. */
  frameSeconds?: number;
}

export interface AnalysisContext extends Pick<ObserverContext, 'recentSamples' | 'rota'> {
  receiver: string;
  simulated: boolean;
  /** The length of a recording that is replayed in a loop. */
  loopSamples?: number;
  plan: Plan;
  origin: Readonly<TimeOrigin>;
  listener: AnalysisListener;
}

/** Samples that were never analysed. */
export interface Loss {
  startIndex: number;
  sampleCount: number;
  certainty: 'counted' | 'inferred';
}

/** Turns the summaries of one plan, given in the order of their samples, into windows, frames and events. */
export interface Analyser {
  add(summary: CellSummary): void;
  /** Takes the place of `add` under the plan of a sweep log. */
  addLogged?(pass: LoggedPass): void;
  lose(loss: Loss): void;
  /** Closes the open window and the open events. Nothing is added afterwards, unless it resumes. */
  finish(): void;
  /** Goes on at this sample, with its floor and its totals. The time since `finish` was not observed. */
  resume(index: number): void;
  resetTotals(): void;
  learnMask(seconds: number): void;
}
