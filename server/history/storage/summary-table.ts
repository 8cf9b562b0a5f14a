import { ofLoop } from '../../../core/statistics/figures.ts';
import { joinLevels } from '../../../core/statistics/levels/bin-levels.ts';
import { joinBins, joinFactor } from '../../../core/statistics/spectrum/mean-spectrum.ts';
import { mergeSummaries, type Summary } from '../summary.ts';
import { bucketStart, FINEST_MS, STEPS_MS } from '../tiers.ts';
import { DamagedBlobError } from './bytes.ts';
import { decodeApd, decodeFigures, decodeSpectrum, encodeApd, encodeFigures, encodeSpectrum } from './codec.ts';
import { decodeLevels, encodeLevels } from './levels-codec.ts';
import type { Series } from './series-table.ts';
import type { Connection } from './sqlite.ts';

export interface Bucket {
  series: number;
  stepMs: number;
  startMs: number;
}

/** Which parts of a summary to read. */
export interface Selection {
  channelIndices: readonly number[];
  /** The spectrum is joined down to this many bins; 0 leaves it out. */
  maxBins: number;
  apd: boolean;
  /** They are joined down to `maxBins` too. */
  levels?: boolean;
}

export function everything({ layout }: Series): Selection {
  return { channelIndices: layout.channels.map((_, index) => index), maxBins: Infinity, apd: true, levels: true };
}

type Row = Pick<Summary, 'firstMs' | 'lastMs' | 'seconds' | 'samples' | 'droppedSamples' | 'clippedSamples'> & {
  flags: string;
  figures: Uint8Array;
  doubtful: Uint8Array | null;
  loopSeconds: number | null;
  spectrum: Uint8Array | null;
  apd: Uint8Array | null;
  levels: Uint8Array | null;
};

const BUCKET = 'series, step_ms AS stepMs, start_ms AS startMs';
const IS_BUCKET = 'step_ms = :stepMs AND start_ms = :startMs AND series = :series';
const IN_RANGE = `step_ms = :stepMs AND start_ms >= :fromMs AND start_ms < :toMs
  AND (SELECT receiver FROM series WHERE id = series) = :receiver`;

export interface BucketRange {
  receiver: string;
  stepMs: number;
  fromMs: number;
  toMs: number;
}

/**
 * The tiers. Only the finest is written as data arrives. A coarser bucket is listed as open until its time is over,
 * and is read by merging what lies under it, so a crash leaves nothing half merged.
 */
export class SummaryTable {
  readonly #select;
  readonly #selectRange;
  readonly #selectFirst;
  readonly #replace;
  readonly #open;
  readonly #isOpen;
  readonly #selectOpen;
  readonly #close;
  readonly #onDamage: () => void;

  constructor(db: Connection, onDamage: () => void) {
    this.#onDamage = onDamage;
    this.#select = db.prepare<Bucket & { spectrum: number; apd: number; levels: number }, Row>(`
      SELECT first_ms AS firstMs, last_ms AS lastMs, seconds, samples, dropped_samples AS droppedSamples,
        clipped_samples AS clippedSamples, flags, figures, doubtful, loop_seconds AS loopSeconds,
        iif(:spectrum, spectrum, NULL) AS spectrum, iif(:apd, apd, NULL) AS apd,
        iif(:levels, levels, NULL) AS levels
      FROM summaries WHERE ${IS_BUCKET}`);
    this.#selectRange = db.prepare<BucketRange & { limit: number }, Bucket>(`
      SELECT ${BUCKET} FROM summaries WHERE ${IN_RANGE} UNION SELECT ${BUCKET} FROM open_buckets WHERE ${IN_RANGE}
      ORDER BY startMs, series LIMIT :limit`);
    this.#selectFirst = db.prepare<BucketRange & { afterMs: number }, { firstMs: number }>(`
      SELECT first_ms AS firstMs FROM summaries INDEXED BY summaries_by_time
      WHERE ${IN_RANGE} AND last_ms > :afterMs ORDER BY start_ms, first_ms LIMIT 1`);
    this.#replace = db.prepare(`
      REPLACE INTO summaries VALUES (NULL, :series, :stepMs, :startMs, :runSeconds, :firstMs, :lastMs, :seconds,
        :samples, :droppedSamples, :clippedSamples, :flags, :figures, :spectrum, :apd, :doubtful, :loopSeconds, :levels)`);
    this.#open = db.prepare<Bucket>('INSERT OR IGNORE INTO open_buckets VALUES (:stepMs, :startMs, :series)');
    this.#isOpen = db.prepare<Bucket>(`SELECT 1 FROM open_buckets WHERE ${IS_BUCKET}`);
    this.#selectOpen = db.prepare<[], Bucket & { receiver: string }>(
      `SELECT ${BUCKET}, receiver FROM open_buckets JOIN series ON id = series ORDER BY step_ms`,
    );
    this.#close = db.prepare<Bucket>(`DELETE FROM open_buckets WHERE ${IS_BUCKET}`);
  }

  /** The buckets that start in a range, by time and then by series. */
  list(range: BucketRange, limit = -1): Bucket[] {
    return this.#selectRange.all({ ...range, limit });
  }

  /** When the earliest data began, of the closed buckets in a range that hold some from after `afterMs`. */
  firstMs(range: BucketRange, afterMs = -Infinity): number {
    return this.#selectFirst.get({ ...range, afterMs })?.firstMs ?? Infinity;
  }

  /** Null if it is empty, or damaged. */
  read(bucket: Bucket, selection: Selection): Summary | null {
    if (bucket.stepMs === FINEST_MS || !this.#isOpen.get(bucket)) return this.#readRow(bucket, selection);
    const stepMs = STEPS_MS[STEPS_MS.indexOf(bucket.stepMs) - 1];
    const parts = Array.from({ length: bucket.stepMs / stepMs }, (_, k) =>
      this.read({ series: bucket.series, stepMs, startMs: bucket.startMs + k * stepMs }, selection),
    ).filter((part) => part !== null);
    return parts.length > 0 ? mergeSummaries(parts) : null;
  }

  /** Writes a bucket of the finest tier, and opens those above it. */
  writeFinest(series: number, startMs: number, summary: Summary, runSeconds: number): void {
    this.#writeRow({ series, stepMs: FINEST_MS, startMs }, summary, runSeconds);
    for (const stepMs of STEPS_MS.slice(1)) this.#open.run({ series, stepMs, startMs: bucketStart(startMs, stepMs) });
  }

  /** Finest first, which is the order to close them in. */
  openBuckets(): (Bucket & { receiver: string })[] {
    return this.#selectOpen.all();
  }

  close(bucket: Bucket, series: Series, runSeconds: number): void {
    const summary = this.read(bucket, everything(series));
    if (summary) this.#writeRow(bucket, summary, runSeconds);
    this.#close.run(bucket);
  }

  #writeRow(bucket: Bucket, summary: Summary, runSeconds: number): void {
    this.#replace.run({
      ...summary,
      ...bucket,
      runSeconds,
      flags: summary.flags.join(' '),
      loopSeconds: summary.power.loopSeconds ?? null,
      ...encodeFigures(summary),
      spectrum: summary.spectrum && encodeSpectrum(summary.spectrum),
      apd: summary.apd && encodeApd(summary.apd),
      levels: summary.levels ? encodeLevels(summary.levels) : null,
    });
  }

  #readRow(bucket: Bucket, { channelIndices, maxBins, apd, levels = false }: Selection): Summary | null {
    const { series, stepMs, startMs } = bucket;
    const wanted = { spectrum: Number(maxBins > 0), apd: Number(apd), levels: Number(levels) };
    const row = this.#select.get({ series, stepMs, startMs, ...wanted });
    if (!row) return null;
    try {
      const { flags, figures, doubtful, loopSeconds, ...counts } = row;
      const spectrum = row.spectrum && decodeSpectrum(row.spectrum);
      const factor = joinFactor(spectrum?.mean.length ?? 0, maxBins);
      const summary = {
        ...counts,
        flags: flags === '' ? [] : flags.split(' '),
        ...decodeFigures(figures, doubtful, channelIndices),
        spectrum: spectrum && joinBins(spectrum, factor),
        levels: row.levels && joinLevels(decodeLevels(row.levels), factor),
        apd: row.apd && decodeApd(row.apd),
      };
      return ofLoop(summary, loopSeconds ?? Infinity, { isWidened: true });
    } catch (error) {
      if (!(error instanceof DamagedBlobError)) throw error;
      this.#onDamage();
      return null;
    }
  }
}
