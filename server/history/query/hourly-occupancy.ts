import { UsageError } from '../../../core/errors.ts';
import type { HourlyOccupancy } from '../../../core/model/history.ts';
import { type Share, mergeShares } from '../../../core/statistics/intervals/share.ts';
import type { Tables } from '../storage/tables.ts';
import { DAY_MS, QUARTER_HOUR_MS, widen } from '../tiers.ts';
import { Catalogue } from './catalogue.ts';
import { ChannelGatherer } from './channel-periods.ts';
import { readCursor, writeCursor } from './cursor.ts';
import { describeOccupancy } from './occupancy-page.ts';
import { heading, type RangeQuery } from './range-query.ts';
import { TimeZone } from './time-zone.ts';

export interface HourlyQuery extends RangeQuery {
  timeZone: string;
}

type DailyProfile = Omit<HourlyOccupancy['channels'][number], 'name' | 'lowHz' | 'highHz' | 'setup'>;

/** A quarter hour, counted on the local clock from 1970. */
interface LocalPeriod {
  quarter: number;
  occupancy: Share;
}

const QUARTERS_PER_HOUR = 4;
const QUARTERS_PER_DAY = 96;
const MOST_DAYS = 400;
/** A page has as many channels as fit in this many quarter hours, and at most `MOST_CHANNELS`. */
const MOST_PERIODS = 60_000;
const MOST_CHANNELS = 200;
/** A quarter hour that was barely observed must not decide the busy hour. */
const LEAST_SHARE_OF_BEST_OBSERVED = 0.25;

/** Each channel's occupancy by local hour of the day, over all the days of a range. */
export function hourlyOccupancy(tables: Tables, query: HourlyQuery): HourlyOccupancy {
  const { receiver, cursor, timeZone } = query;
  const zone = new TimeZone(timeZone);
  const start = { ...widen(query, QUARTER_HOUR_MS), channel: 0 };
  const { fromMs, toMs, channel: first } = cursor === undefined ? start : readCursor(cursor, start);
  if (toMs - fromMs > MOST_DAYS * DAY_MS + 2 * QUARTER_HOUR_MS) {
    throw new UsageError('range-too-long', `Occupancy by hour takes at most ${MOST_DAYS} days. Ask for fewer.`);
  }
  const buckets = tables.summaries.list({ receiver, fromMs, toMs, stepMs: QUARTER_HOUR_MS });
  const catalogue = new Catalogue(tables.series, query.channels);
  const gatherer = new ChannelGatherer(tables, catalogue);
  for (const bucket of buckets) gatherer.meet(bucket.series);

  const end = first + Math.max(1, Math.min(MOST_CHANNELS, Math.floor(MOST_PERIODS / buckets.length)));
  const wanted = new Set(gatherer.channels.slice(first, end));
  for (const bucket of buckets) gatherer.gather(bucket, wanted);
  const channels = [...wanted]
    .filter(({ periods }) => periods.length > 0)
    .map((channel) => {
      const periods = channel.periods.map(({ startMs, occupancy }) => ({
        quarter: Math.floor(zone.localMs(startMs) / QUARTER_HOUR_MS),
        occupancy,
      }));
      return { ...gatherer.label(channel), ...dailyProfile(periods) };
    });
  const next = end < gatherer.channels.length ? writeCursor({ fromMs, toMs, channel: end }) : null;
  return { ...heading(receiver, { fromMs, toMs }), timeZone, setups: catalogue.setups, channels, next };
}

function dailyProfile(periods: readonly LocalPeriod[]): DailyProfile {
  const slots = Array.from({ length: QUARTERS_PER_DAY }, (): LocalPeriod[] => []);
  for (const period of periods) slots.at(period.quarter % QUARTERS_PER_DAY)?.push(period);
  const hourFrom = (slot: number): Share =>
    mergeByDay(
      slotsOfHour(slot).flatMap((k) => slots[k]),
      slot,
    );
  const hours = Array.from({ length: 24 }, (_, hour) => ({
    hour,
    ...describeOccupancy(hourFrom(QUARTERS_PER_HOUR * hour)),
  }));
  const busiest = busiestSlot(slots);
  const busyHour = busiest === null ? null : { start: clockTime(busiest), ...describeOccupancy(hourFrom(busiest)) };
  return { ...describeOccupancy(mergeByDay(periods, 0)), hours, busyHour };
}

function slotsOfHour(firstSlot: number): number[] {
  return Array.from({ length: QUARTERS_PER_HOUR }, (_, k) => (firstSlot + k) % QUARTERS_PER_DAY);
}

/** Days are the batches, since the quarter hours of one day tend to be busy or quiet together. */
function mergeByDay(periods: readonly LocalPeriod[], firstSlot: number): Share {
  const days = new Map<number, Share[]>();
  for (const { quarter, occupancy } of periods) {
    const day = Math.floor((quarter - firstSlot) / QUARTERS_PER_DAY);
    const shares = days.get(day);
    if (shares) shares.push(occupancy);
    else days.set(day, [occupancy]);
  }
  return mergeShares([...days.values()].map(mergeShares));
}

/** Where the busiest hour begins, of those whose every quarter was observed. */
function busiestSlot(slots: readonly LocalPeriod[][]): number | null {
  const total = (pick: (share: Share) => number): number[] =>
    slots.map((slot) => slot.reduce((sum, { occupancy }) => sum + pick(occupancy), 0));
  const observedSeconds = total((share) => share.seconds);
  const busySeconds = total((share) => share.seconds * share.mean);
  const leastSeconds = LEAST_SHARE_OF_BEST_OBSERVED * Math.max(...observedSeconds);
  let busiest: { slot: number | null; share: number } = { slot: null, share: 0 };
  for (const slot of slots.keys()) {
    const hour = slotsOfHour(slot);
    if (hour.some((k) => observedSeconds[k] < leastSeconds)) continue;
    const over = (seconds: number[]): number => hour.reduce((sum, k) => sum + seconds[k], 0);
    const share = over(busySeconds) / over(observedSeconds);
    if (share > busiest.share) busiest = { slot, share };
  }
  return busiest.slot;
}

function clockTime(slot: number): string {
  return new Date(slot * QUARTER_HOUR_MS).toISOString().slice(11, 16);
}
