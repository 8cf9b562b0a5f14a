import type { Estimate } from '../../../core/model/estimate.ts';
import type { OccupancyPage } from '../../../core/model/history.ts';
import type { Share } from '../../../core/statistics/intervals/share.ts';
import type { Tables } from '../storage/tables.ts';
import { QUARTER_HOUR_MS, widen } from '../tiers.ts';
import { Catalogue } from './catalogue.ts';
import { ChannelGatherer } from './channel-periods.ts';
import { readCursor, writeCursor } from './cursor.ts';
import { occupancyEstimate, roundedSeconds } from './estimates.ts';
import { pointsOf } from './points.ts';
import { heading, isoTime, type RangeQuery } from './range-query.ts';

/** Of all channels together, in one page. */
const MOST_PERIODS = 20_000;

export function describeOccupancy(share: Share): { occupancy: Estimate; observedSeconds: number } {
  return { occupancy: occupancyEstimate(share), observedSeconds: roundedSeconds(share.seconds) };
}

/** Each channel's occupancy by quarter hour. */
export function occupancyPage(tables: Tables, query: RangeQuery): OccupancyPage {
  const { receiver, cursor } = query;
  const start = { ...widen(query, QUARTER_HOUR_MS), series: 0 };
  const { fromMs, toMs, series: firstSeries } = cursor === undefined ? start : readCursor(cursor, start);
  const range = { receiver, fromMs, toMs, stepMs: QUARTER_HOUR_MS };
  const catalogue = new Catalogue(tables.series, query.channels);
  const gatherer = new ChannelGatherer(tables, catalogue);
  const starts = new Map<number, string>();
  let periodCount = 0;
  let next: string | null = null;
  for (const { startMs, series, buckets } of pointsOf(tables, range, QUARTER_HOUR_MS, firstSeries)) {
    if (periodCount >= MOST_PERIODS) {
      next = writeCursor({ fromMs: startMs, toMs, series });
      break;
    }
    for (const bucket of buckets) periodCount += Math.max(1, gatherer.gather(bucket));
    starts.set(startMs, isoTime(startMs));
  }
  const channels = gatherer.channels
    .filter(({ periods }) => periods.length > 0)
    .map((channel) => ({
      ...gatherer.label(channel),
      periods: channel.periods.map(({ startMs, occupancy }) => ({
        start: starts.get(startMs) ?? isoTime(startMs),
        ...describeOccupancy(occupancy),
      })),
    }));
  const periodSeconds = QUARTER_HOUR_MS / 1000;
  return { ...heading(receiver, range), periodSeconds, setups: catalogue.setups, channels, next };
}
