import type { Bucket } from '../storage/summary-table.ts';
import type { Tables } from '../storage/tables.ts';
import { bucketStart, DAY_MS, STEPS_MS, widen } from '../tiers.ts';
import type { RangeQuery } from './range-query.ts';
import { chooseStep, tierFor } from './step.ts';

/** The range as the tiers still hold it: in whole buckets, each a small part of it. */
export function heldRange(tables: Tables, query: RangeQuery): RangeQuery {
  return { ...query, ...widen(query, tierFor(chooseStep(tables.summaries, query, undefined)) ?? DAY_MS) };
}

/** The fewest buckets that make up a held range, in order of time: long ones in the middle, and shorter at the ends. */
export function coverOf(tables: Tables, range: RangeQuery, tier = STEPS_MS.length - 1): Bucket[] {
  if (tier < 0 || range.fromMs >= range.toMs) return [];
  const stepMs = STEPS_MS[tier];
  const [fromMs, toMs] = [Math.ceil(range.fromMs / stepMs) * stepMs, bucketStart(range.toMs, stepMs)];
  if (fromMs >= toMs) return coverOf(tables, range, tier - 1);
  return [
    ...coverOf(tables, { ...range, toMs: fromMs }, tier - 1),
    ...tables.summaries.list({ receiver: range.receiver, fromMs, toMs, stepMs }),
    ...coverOf(tables, { ...range, fromMs: toMs }, tier - 1),
  ];
}
