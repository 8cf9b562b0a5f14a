import { UsageError } from '../../../core/errors.ts';
import type { Tables } from '../storage/tables.ts';
import { historyTable, hourlyTable, occupancyTable, type PointTable, type Table, toCsv } from './csv.ts';
import { historyPage, type HistoryQuery } from './history-page.ts';
import type { Part } from './history-point.ts';
import { hourlyOccupancy, type HourlyQuery } from './hourly-occupancy.ts';
import { occupancyPage } from './occupancy-page.ts';
import type { RangeQuery } from './range-query.ts';
import { type LevelsQuery, storedLevels } from './stored-levels.ts';

export type ReportRequest = { format: 'json' | 'csv' } & (
  | ({ kind: 'history' } & HistoryQuery)
  | ({ kind: 'occupancy' } & RangeQuery)
  | ({ kind: 'hourly' } & HourlyQuery)
  | ({ kind: 'levels' } & LevelsQuery)
);

/** One page, ready to send: it is written out on history's own thread, so that a large one stalls no receiver. */
export interface ReportPage {
  body: Uint8Array<ArrayBuffer>;
  next: string | null;
}

/** A spectrum takes a row for each bin, so its pages are kept this short. */
const MOST_SPECTRUM_ROWS = 20_000;

export function reportPage(tables: Tables, request: ReportRequest): ReportPage {
  const render = <Page extends { next: string | null }>(page: Page, tabulate: (page: Page) => Table): ReportPage => {
    const text = request.format === 'csv' ? toCsv(tabulate(page), request.cursor === undefined) : JSON.stringify(page);
    return { body: new TextEncoder().encode(text), next: page.next };
  };
  if (request.kind === 'levels') return whole(storedLevels(tables, request));
  if (request.kind === 'occupancy') return render(occupancyPage(tables, request), occupancyTable);
  if (request.kind === 'hourly') return render(hourlyOccupancy(tables, request), hourlyTable);
  const table = request.format === 'csv' ? pointTable(request.include) : null;
  const limit = Math.ceil(MOST_SPECTRUM_ROWS / request.maxBins);
  const query: HistoryQuery = table === 'spectrum' ? { ...request, include: ['spectrum-bounds'], limit } : request;
  return render(historyPage(tables, query), (page) => historyTable(page, table ?? 'band'));
}

function whole(answer: object): ReportPage {
  return { body: new TextEncoder().encode(JSON.stringify(answer)), next: null };
}

function pointTable(include: readonly Part[]): PointTable {
  const tables = new Set(include.map((part) => (part === 'spectrum-bounds' ? 'spectrum' : part)));
  if (tables.size <= 1) return [...tables].at(0) ?? 'band';
  throw new UsageError('one-table', 'A CSV file holds one table. Include only one of channels, apd and spectrum.');
}
