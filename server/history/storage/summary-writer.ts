import { joinLevels } from '../../../core/statistics/levels/bin-levels.ts';
import { joinBins } from '../../../core/statistics/spectrum/mean-spectrum.ts';
import { mergeSummaries, type Summary } from '../summary.ts';
import { bucketStart, FINEST_MS } from '../tiers.ts';
import type { WindowEntry } from '../window-entry.ts';
import type { Series, SeriesTable } from './series-table.ts';
import { everything, type SummaryTable } from './summary-table.ts';

/** A receiver's bucket of the finest tier, while windows still arrive for it. */
interface Filling {
  series: Series;
  description: string;
  startMs: number;
  lastMs: number;
  parts: Summary[];
  written: boolean;
}

/** Steps of the clock up to this are drift being corrected. A longer step back begins a new series. */
const CLOCK_SLACK_MS = 2000;
/** Shorter windows are gathered into parts of this length, which bounds both memory and the number of batches. */
const SHORTEST_PART_SECONDS = 0.6;

/** Files windows into the finest tier, and closes the coarser buckets as their time passes. */
export class SummaryWriter {
  readonly #series: SeriesTable;
  readonly #summaries: SummaryTable;
  readonly #fillings = new Map<string, Filling>();

  constructor(series: SeriesTable, summaries: SummaryTable) {
    this.#series = series;
    this.#summaries = summaries;
  }

  add(entry: WindowEntry, runSeconds: number): void {
    const { spectrum, levels } = entry.summary;
    const { joinedBins } = entry.layout;
    const summary = {
      ...entry.summary,
      spectrum: spectrum && joinBins(spectrum, joinedBins),
      levels: spectrum && levels && joinLevels(levels, joinedBins),
    };
    const filling = this.#fillingFor(entry, runSeconds);
    const last = filling.parts.at(-1);
    if (last && last.seconds < SHORTEST_PART_SECONDS) filling.parts.splice(-1, 1, mergeSummaries([last, summary]));
    else filling.parts.push(summary);
    filling.lastMs = Math.max(filling.lastMs, summary.lastMs);
    filling.written = false;
  }

  /** Writes the buckets that are still filling, as far as they have come. */
  writeFillings(runSeconds: number): void {
    for (const filling of this.#fillings.values()) this.#write(filling, runSeconds);
  }

  /** Closes each coarser bucket that its receiver is no longer in. One that gets more data later opens again. */
  closePastBuckets(runSeconds: number): void {
    for (const { receiver, ...bucket } of this.#summaries.openBuckets()) {
      const nowMs = this.#fillings.get(receiver)?.startMs ?? NaN;
      if (bucketStart(nowMs, bucket.stepMs) === bucket.startMs) continue;
      this.#summaries.close(bucket, this.#series.get(bucket.series), runSeconds);
    }
  }

  isFilling(series: number): boolean {
    return [...this.#fillings.values()].some((filling) => filling.series.id === series);
  }

  /** After a rollback, what is held here may name rows that no longer exist. */
  forget(): void {
    this.#fillings.clear();
  }

  #fillingFor(entry: WindowEntry, runSeconds: number): Filling {
    const { receiver, setup, layout, summary } = entry;
    const description = JSON.stringify([setup, layout]);
    const startMs = bucketStart((summary.firstMs + summary.lastMs) / 2, FINEST_MS);
    const latestMs = summary.firstMs + CLOCK_SLACK_MS;
    const current = this.#fillings.get(receiver);
    const continues = current?.description === description && current.lastMs <= latestMs;
    if (continues && startMs <= current.startMs) return current;

    if (current) this.#write(current, runSeconds);
    const series = continues ? current.series : this.#series.resume(receiver, setup, layout, latestMs);
    const stored = this.#summaries.read({ series: series.id, stepMs: FINEST_MS, startMs }, everything(series));
    const filling = { series, description, startMs, lastMs: -Infinity, parts: stored ? [stored] : [], written: true };
    this.#fillings.set(receiver, filling);
    return filling;
  }

  #write(filling: Filling, runSeconds: number): void {
    if (filling.written) return;
    this.#summaries.writeFinest(filling.series.id, filling.startMs, mergeSummaries(filling.parts), runSeconds);
    filling.written = true;
  }
}
