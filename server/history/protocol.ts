import type { HistorySettings, HistoryStatus } from '../../core/model/history.ts';
import type { Survey } from '../../core/model/survey.ts';
import type { DatedEvent, EventFilter } from './event-filter.ts';
import type { ReportPage, ReportRequest } from './query/report.ts';
import type { SurveyQuery } from './survey/survey.ts';
import type { WindowEntry } from './window-entry.ts';

export interface WorkerSetup {
  dataDir: string;
  settings: HistorySettings;
}

/** What the thread that owns the database can be asked. It answers in the order that it was asked. */
export interface Calls {
  open(setup: WorkerSetup): void;
  write(batch: { windows: WindowEntry[]; events: DatedEvent[] }): void;
  flush(nothing: null): void;
  events(filter: EventFilter): DatedEvent[];
  report(request: ReportRequest): ReportPage;
  survey(query: SurveyQuery): Survey;
  hasReceiver(name: string): boolean;
  close(nothing: null): void;
}

export interface Request<Name extends keyof Calls = keyof Calls> {
  name: Name;
  argument: Parameters<Calls[Name]>[0];
}

export interface Reply {
  /** As it is after the call; null until the database has been opened. */
  status: HistoryStatus | null;
  result?: unknown;
  failure?: { kind: 'usage' | 'refusal' | 'fault'; code: string; message: string };
}
