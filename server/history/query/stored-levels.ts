import type { StoredLevels } from '../../../core/model/history.ts';
import { type BinLevels, levelTraces, mergeLevels } from '../../../core/statistics/levels/bin-levels.ts';
import type { Tables } from '../storage/tables.ts';
import { Catalogue, type ListedSeries } from './catalogue.ts';
import { coverOf, heldRange } from './cover.ts';
import { roundedSeconds } from './estimates.ts';
import { storedGrid } from './history-point.ts';
import { isoTime, type RangeQuery } from './range-query.ts';

export interface LevelsQuery extends RangeQuery {
  maxBins: number;
}

/** Parts are merged this many at a time, which bounds the memory for a range of years. */
const MOST_PARTS = 64;
/** Someone who tunes about by hand leaves hundreds. */
const MOST_SETUPS = 16;

/** The levels of each bin over a whole range, for the setups that were used longest. */
export function storedLevels(tables: Tables, query: LevelsQuery): StoredLevels {
  const { receiver, maxBins } = query;
  const range = heldRange(tables, query);
  const catalogue = new Catalogue(tables.series, []);
  const gathered = new Map<string, { series: ListedSeries; parts: BinLevels[] }>();
  for (const bucket of coverOf(tables, range)) {
    const levels = tables.summaries.read(bucket, { channelIndices: [], maxBins, apd: false, levels: true })?.levels;
    if (!levels) continue;
    const series = catalogue.series(bucket.series);
    const key = JSON.stringify([series.setupDigest, storedGrid(series.layout, maxBins), levels.knotsDb.length]);
    const parts = [...(gathered.get(key)?.parts ?? []), levels];
    gathered.set(key, { series, parts: parts.length < MOST_PARTS ? parts : [mergeLevels(parts)] });
  }
  const secondsOf = (parts: readonly BinLevels[]): number => parts.reduce((sum, { seconds }) => sum + seconds, 0);
  const longest = [...gathered.values()].sort((a, b) => secondsOf(b.parts) - secondsOf(a.parts));
  const spectra = longest.slice(0, MOST_SETUPS).map(({ series, parts }) => ({
    setup: catalogue.setupIndex(series),
    measuredSeconds: roundedSeconds(secondsOf(parts)),
    ...storedGrid(series.layout, maxBins),
    levels: levelTraces(mergeLevels(parts)),
  }));
  return { receiver, from: isoTime(range.fromMs), to: isoTime(range.toMs), setups: catalogue.setups, spectra };
}
