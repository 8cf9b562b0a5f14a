import { mergeShares, type Share } from '../../../core/statistics/intervals/share.ts';
import { Catalogue, type ListedSeries } from '../query/catalogue.ts';
import { heldRange } from '../query/cover.ts';
import { pointsOf } from '../query/points.ts';
import type { RangeQuery } from '../query/range-query.ts';
import { chooseStep, tierFor } from '../query/step.ts';
import type { Tables } from '../storage/tables.ts';
import { mergeSummaries, type Summary } from '../summary.ts';
import { DAY_MS } from '../tiers.ts';
import type { ChannelLayout } from '../window-entry.ts';

export interface Step {
  series: ListedSeries;
  summary: Summary;
}

/** A range of history in up to 200 steps, in order of time. */
export interface Period {
  range: RangeQuery;
  stepMs: number;
  steps: Step[];
}

/** Steps of a day would hide a month's daily pattern, so up to this length it is worth reading the hours. */
const MOST_HOURLY_MS = 45 * DAY_MS;
const MOST_STEPS = 200;

function stepOf({ summaries }: Tables, query: RangeQuery): number {
  const [quickMs, spanMs] = [chooseStep(summaries, query, undefined), query.toMs - query.fromMs];
  return quickMs < DAY_MS || spanMs > MOST_HOURLY_MS ? quickMs : chooseStep(summaries, query, spanMs / MOST_STEPS);
}

export function readPeriod(tables: Tables, query: RangeQuery, maxBins: number): Period {
  const [range, stepMs] = [heldRange(tables, query), stepOf(tables, query)];
  const catalogue = new Catalogue(tables.series, undefined);
  const steps: Step[] = [];
  const { receiver, fromMs, toMs } = range;
  for (const point of pointsOf(tables, { receiver, fromMs, toMs, stepMs: tierFor(stepMs) ?? DAY_MS }, stepMs, 0)) {
    const series = catalogue.series(point.series);
    const selection = { channelIndices: series.channelIndices, maxBins, apd: false };
    const parts = point.buckets.flatMap((bucket) => tables.summaries.read(bucket, selection) ?? []);
    if (parts.length > 0) steps.push({ series, summary: mergeSummaries(parts) });
  }
  return { range, stepMs, steps: steps.sort((a, b) => a.summary.firstMs - b.summary.firstMs) };
}

/** The figures of the whole band, over steps of one setup. There must be at least one. */
export function wholeOf(steps: readonly Step[]): Summary {
  return mergeSummaries(steps.map(({ summary }) => ({ ...summary, channels: [], spectrum: null })));
}

/** Each channel's occupancy, by a key that holds its name and its edges. */
export function channelsOf(steps: readonly Step[]): Map<string, ChannelLayout & { occupancy: Share }> {
  const gathered = new Map<string, { channel: ChannelLayout; parts: Share[] }>();
  for (const { series, summary } of steps) {
    series.layout.channels.forEach((channel, k) => {
      const key = JSON.stringify(channel);
      const own = gathered.get(key) ?? { channel, parts: [] };
      gathered.set(key, own);
      own.parts.push(summary.channels[k].occupancy);
    });
  }
  return new Map(
    Array.from(gathered, ([key, { channel, parts }]) => [key, { ...channel, occupancy: mergeShares(parts) }]),
  );
}
