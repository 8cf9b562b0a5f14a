import { type Share, mergeShares } from '../../../core/statistics/intervals/share.ts';
import type { Bucket } from '../storage/summary-table.ts';
import type { Tables } from '../storage/tables.ts';
import type { ChannelLayout } from '../window-entry.ts';
import type { Catalogue, ListedSeries } from './catalogue.ts';

/** One channel under one setup. It goes on across series, such as when other channels are added beside it. */
export interface ChannelPeriods {
  channel: ChannelLayout;
  series: ListedSeries;
  /** Its occupancy in each quarter hour that it was observed, in order of time. */
  periods: { startMs: number; occupancy: Share }[];
}

/** Gathers the occupancy of channels from stored buckets. */
export class ChannelGatherer {
  readonly #tables: Tables;
  readonly #catalogue: Catalogue;
  readonly #channels = new Map<string, ChannelPeriods>();
  readonly #ofSeries = new Map<number, ChannelPeriods[]>();

  constructor(tables: Tables, catalogue: Catalogue) {
    this.#tables = tables;
    this.#catalogue = catalogue;
  }

  /** All that have been met, in the order that they were. */
  get channels(): ChannelPeriods[] {
    return [...this.#channels.values()];
  }

  /** The channels of a series that the query asks for. */
  meet(seriesId: number): ChannelPeriods[] {
    const known = this.#ofSeries.get(seriesId);
    if (known) return known;
    const series = this.#catalogue.series(seriesId);
    const channels = series.channelIndices.map((index) => {
      const channel = series.layout.channels[index];
      const key = JSON.stringify([series.setupDigest, channel]);
      const gathered = this.#channels.get(key) ?? { channel, series, periods: [] };
      this.#channels.set(key, gathered);
      return gathered;
    });
    this.#ofSeries.set(seriesId, channels);
    return channels;
  }

  /** Give buckets in order of time. Returns how many channels it read. */
  gather(bucket: Bucket, wanted?: ReadonlySet<ChannelPeriods>): number {
    const { channelIndices: allIndices } = this.#catalogue.series(bucket.series);
    const isWanted = this.meet(bucket.series).map((channel) => wanted?.has(channel) ?? true);
    const channels = this.meet(bucket.series).filter((_, k) => isWanted[k]);
    if (channels.length === 0) return 0;
    const channelIndices = allIndices.filter((_, k) => isWanted[k]);
    const summary = this.#tables.summaries.read(bucket, { channelIndices, maxBins: 0, apd: false });
    summary?.channels.forEach(({ occupancy }, k) => {
      const { periods } = channels[k];
      const last = periods.at(-1);
      if (last?.startMs === bucket.startMs) last.occupancy = mergeShares([last.occupancy, occupancy]);
      else if (occupancy.seconds > 0) periods.push({ startMs: bucket.startMs, occupancy });
    });
    return channels.length;
  }

  /** How an answer names a channel. */
  label({ channel, series }: ChannelPeriods): { name: string; lowHz: number; highHz: number; setup: number } {
    const { name, lowHz, highHz } = channel;
    return { name, lowHz, highHz, setup: this.#catalogue.setupIndex(series) };
  }
}
