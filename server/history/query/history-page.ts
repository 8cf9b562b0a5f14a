import type { HistoryPage, HistoryPoint } from '../../../core/model/history.ts';
import type { Tables } from '../storage/tables.ts';
import { mergeSummaries } from '../summary.ts';
import { widen } from '../tiers.ts';
import { Catalogue } from './catalogue.ts';
import { badCursor, readCursor, writeCursor } from './cursor.ts';
import { describeSummary, type View } from './history-point.ts';
import { pointsOf } from './points.ts';
import { heading, isoTime, type RangeQuery } from './range-query.ts';
import { chooseStep, LONGEST_STEP_MS, tierFor } from './step.ts';

export interface HistoryQuery extends RangeQuery, View {
  /** Left out, it follows from the range. */
  stepMs?: number;
  /** The most points in a page. */
  limit: number;
}

/** A page ends once it has cost this much, so that no answer takes long or much memory. */
const MOST_NUMBERS = 280_000;
const MOST_BUCKETS = 500;
const APD_COST = 2;
const NUMBERS_PER_CHANNEL = 30;

export function historyPage(tables: Tables, query: HistoryQuery): HistoryPage {
  const { receiver, include } = query;
  const { fromMs, toMs, stepMs, series: firstSeries } = positionOf(tables, query);
  const tierMs = tierFor(stepMs);
  if (tierMs === undefined || stepMs <= 0 || stepMs > LONGEST_STEP_MS) throw badCursor();

  const catalogue = new Catalogue(tables.series, include.includes('channels') ? query.channels : []);
  const maxBins = include.includes('spectrum') || include.includes('spectrum-bounds') ? query.maxBins : 0;
  const points: HistoryPoint[] = [];
  let [numbers, bucketsRead] = [0, 0];
  let next: string | null = null;
  for (const point of pointsOf(tables, { receiver, fromMs, toMs, stepMs: tierMs }, stepMs, firstSeries)) {
    if (points.length >= query.limit || numbers >= MOST_NUMBERS || bucketsRead >= MOST_BUCKETS) {
      next = writeCursor({ fromMs: point.startMs, toMs, stepMs, series: point.series });
      break;
    }
    const series = catalogue.series(point.series);
    const selection = { channelIndices: series.channelIndices, maxBins, apd: include.includes('apd') };
    const parts = point.buckets.flatMap((bucket) => tables.summaries.read(bucket, selection) ?? []);
    bucketsRead += point.buckets.length * (selection.apd ? APD_COST : 1);
    if (parts.length === 0) continue;
    const summary = mergeSummaries(parts);
    if (point.buckets.some((bucket) => bucket.series !== point.buckets[0].series)) summary.flags.push('clock-stepped');
    const figures = describeSummary(summary, series, query);
    points.push({ start: isoTime(point.startMs), setup: catalogue.setupIndex(series), ...figures });
    numbers += countNumbers(figures);
  }
  return { ...heading(receiver, { fromMs, toMs }), stepSeconds: stepMs / 1000, setups: catalogue.setups, points, next };
}

function positionOf(tables: Tables, query: HistoryQuery): Record<'fromMs' | 'toMs' | 'stepMs' | 'series', number> {
  if (query.cursor !== undefined) return readCursor(query.cursor, { fromMs: 0, toMs: 0, stepMs: 0, series: 0 });
  const stepMs = chooseStep(tables.summaries, query, query.stepMs);
  return { ...widen(query, stepMs), stepMs, series: 0 };
}

function countNumbers({ spectrum, channels }: Pick<HistoryPoint, 'spectrum' | 'channels'>): number {
  const traces = Object.values(spectrum ?? {}).filter((field) => Array.isArray(field));
  return traces.reduce((sum, trace) => sum + trace.length, NUMBERS_PER_CHANNEL * (channels?.length ?? 0));
}
