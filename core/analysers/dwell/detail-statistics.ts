import type { ChannelFigures } from '../../model/activity.ts';
import { unseenTraces } from '../../model/traces.ts';
import type { Plan } from '../../plan/cell.ts';
import { type DetailLayout, detailLayoutsOf } from '../../plan/detail-layout.ts';
import type { CellSummary } from '../../plan/summary.ts';
import { WindowStatistics } from '../../statistics/window-statistics.ts';

const NO_SPECTRUM = { segments: 0, sum: new Float32Array(0), traces: unseenTraces(0) };

/** Runs the band's estimators on each detailed channel. */
export class DetailStatistics {
  readonly #channels: { layout: DetailLayout; statistics: WindowStatistics }[];

  constructor(plan: Plan) {
    this.#channels = detailLayoutsOf(plan).map((layout) => ({ layout, statistics: new WindowStatistics(layout.plan) }));
  }

  add({ channels }: CellSummary): void {
    channels.forEach((summary, k) => {
      if (summary) this.#channels[k].statistics.add({ ...summary, spectrum: NO_SPECTRUM });
    });
  }

  /** Ends the window, and gives the channels with their details. */
  close(channels: readonly ChannelFigures[]): ChannelFigures[] {
    const result = [...channels];
    for (const { layout, statistics } of this.#channels) {
      const { channelIndex, bandwidthHz, plan } = layout;
      const {
        statistics: { power, apd, cyclic, periods },
        flags,
      } = statistics.close();
      const detail = { bandwidthHz, sampleRateHz: plan.tuning.sampleRateHz, power, apd, cyclic, periods, flags };
      result[channelIndex] = { ...channels[channelIndex], detail };
    }
    return result;
  }
}
