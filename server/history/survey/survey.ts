import { UsageError } from '../../../core/errors.ts';
import type { Comparison, Survey, SurveyChannel } from '../../../core/model/survey.ts';
import { sumOf } from '../../../core/statistics/intervals/batch-means.ts';
import { CONFIDENCE, roundedSeconds } from '../query/estimates.ts';
import { describeSummary } from '../query/history-point.ts';
import { hourlyOccupancy, type HourlyQuery } from '../query/hourly-occupancy.ts';
import { describeOccupancy } from '../query/occupancy-page.ts';
import { isoTime, type RangeQuery } from '../query/range-query.ts';
import { storedLevels } from '../query/stored-levels.ts';
import { digestOf } from '../storage/series-table.ts';
import type { Tables } from '../storage/tables.ts';
import { DAY_MS } from '../tiers.ts';
import type { ChannelLayout } from '../window-entry.ts';
import { compare } from './compare.ts';
import { channelsOf, type Period, readPeriod, type Step, wholeOf } from './period.ts';

export interface SurveyQuery extends HourlyQuery {
  /** The period to compare it with. */
  against?: Pick<RangeQuery, 'fromMs' | 'toMs'>;
}

/** About what a page can print. */
const BINS = { heatMap: 512, levels: 2048 };
const CHANNELS_WITH_HOURS = 40;
const MOST_HOURLY_DAYS = 400;

const secondsOf = (steps: readonly Step[]): number =>
  roundedSeconds(sumOf(steps.map(({ summary }) => summary.seconds)));

/** Figures of different setups cannot be merged, so it describes the one that was used longest. */
export function survey(tables: Tables, query: SurveyQuery): Survey {
  const { receiver, timeZone } = query;
  const period = readPeriod(tables, query, BINS.heatMap);
  const [from, to] = [isoTime(period.range.fromMs), isoTime(period.range.toMs)];
  const digests = new Set(period.steps.map(({ series }) => series.setupDigest));
  const bySetup = [...digests].map((digest) => stepsOf(period, digest)).sort((a, b) => secondsOf(b) - secondsOf(a));
  const steps = bySetup.at(0);
  if (!steps)
    throw new UsageError('no-history', `Nothing is stored of ${receiver} from ${from} to ${to}. Give another range.`);
  const [{ series }] = steps;
  const view = { include: [], maxBins: BINS.heatMap };
  const levels = storedLevels(tables, { ...query, maxBins: BINS.levels });
  return {
    receiver,
    from,
    to,
    timeZone,
    confidence: CONFIDENCE,
    setups: bySetup.map((own) => ({ setup: own[0].series.setup, measuredSeconds: secondsOf(own) })),
    whole: describeSummary(wholeOf(steps), series, view),
    stepSeconds: period.stepMs / 1000,
    steps: steps.map((step) => {
      const { first, last, noiseFloor, quality, spectrum } = describeSummary(step.summary, step.series, view);
      const row = spectrum && {
        startHz: spectrum.startHz,
        stepHz: spectrum.stepHz,
        db: spectrum.peakDb ?? spectrum.db,
      };
      return { first, last, noiseFloor, quality, spectrum: row ?? null };
    }),
    levels: levels.spectra.find(({ setup }) => digestOf(levels.setups[setup]) === series.setupDigest) ?? null,
    channels: channelsByHour(tables, query, steps),
    gaps: gapsOf(period),
    comparison: query.against ? comparisonOf(readPeriod(tables, { receiver, ...query.against }, 0), steps) : null,
  };
}

function stepsOf({ steps }: Period, setupDigest: string): Step[] {
  return steps.filter(({ series }) => series.setupDigest === setupDigest);
}

function comparisonOf(period: Period, after: readonly Step[]): Comparison {
  const before = stepsOf(period, after[0].series.setupDigest);
  const { fromMs, toMs } = period.range;
  return {
    from: isoTime(fromMs),
    to: isoTime(toMs),
    measuredSeconds: secondsOf(before),
    differences: compare(before, after),
  };
}

function channelsByHour(tables: Tables, query: HourlyQuery, steps: readonly Step[]): SurveyChannel[] {
  const { setupDigest } = steps[0].series;
  const fromMs = Math.max(query.fromMs, query.toMs - MOST_HOURLY_DAYS * DAY_MS);
  const channels: SurveyChannel[] = [];
  for (let cursor: string | undefined | null; cursor !== null;) {
    const page = hourlyOccupancy(tables, { ...query, fromMs, cursor });
    const wanted = page.setups.findIndex((setup) => digestOf(setup) === setupDigest);
    for (const { setup, ...channel } of page.channels) if (setup === wanted) channels.push(channel);
    cursor = page.next;
  }
  return (query.toMs - query.fromMs < DAY_MS ? withinSteps(channels, steps) : channels)
    .sort((a, b) => (b.occupancy.value ?? 0) - (a.occupancy.value ?? 0))
    .map((channel, rank) => (rank < CHANNELS_WITH_HOURS ? channel : { ...channel, hours: [] }));
}

/** Hours are made of whole quarter hours, which may reach far beyond a short range. Its totals must not. */
function withinSteps(channels: readonly SurveyChannel[], steps: readonly Step[]): SurveyChannel[] {
  const keyOf = ({ name, lowHz, highHz }: Omit<ChannelLayout, 'thresholdDb'>): string => `${lowHz} ${highHz} ${name}`;
  const exact = new Map(Array.from(channelsOf(steps).values(), (own) => [keyOf(own), own.occupancy]));
  return channels.flatMap((channel) => {
    const share = exact.get(keyOf(channel));
    return share?.seconds ? { ...channel, ...describeOccupancy(share) } : [];
  });
}

function gapsOf({ range, stepMs, steps }: Period): Survey['gaps'] {
  const gaps: Survey['gaps'] = [];
  let endMs = range.fromMs;
  for (const { firstMs, lastMs } of [...steps.map(({ summary }) => summary), { firstMs: range.toMs, lastMs: 0 }]) {
    if (firstMs - endMs >= stepMs) gaps.push({ from: isoTime(endMs), to: isoTime(firstMs) });
    endMs = Math.max(endMs, lastMs);
  }
  return gaps;
}
