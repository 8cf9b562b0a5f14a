import type { JSX } from 'preact';
import type { ChannelFigures } from '../../core/model/activity.ts';
import type { Estimate } from '../../core/model/estimate.ts';
import { meaningOf } from '../../core/model/flags.ts';
import { formatBand } from '../../core/text/figures.ts';
import { EstimateCell } from '../widgets/figure.tsx';

interface HeadingProps {
  channel: Pick<ChannelFigures, 'name' | 'lowHz' | 'highHz'>;
  flags?: readonly string[];
}

export function ChannelHeading({ channel, flags = [] }: HeadingProps): JSX.Element {
  return (
    <th scope="row">
      <bdi>{channel.name}</bdi>
      <small>{formatBand(channel)}</small>
      <div class="tags">
        {flags.map((flag) => (
          <span key={flag} title={meaningOf(flag)}>
            {flag}
          </span>
        ))}
      </div>
    </th>
  );
}

/** The share as a figure, and as a bar with a whisker over its interval. */
export function OccupancyCells({ occupancy }: { occupancy?: Estimate }): JSX.Element {
  const percent = (share: number): string => `${100 * share}%`;
  return (
    <>
      <EstimateCell label="Occupancy" estimate={occupancy} kind="share" />
      <td class="gauge" aria-hidden="true">
        {occupancy?.value != null && (
          <div class="track">
            <i class="fill" style={{ width: percent(occupancy.value) }} />
            <i
              class="interval"
              style={{ left: percent(occupancy.low ?? 0), right: percent(1 - (occupancy.high ?? 1)) }}
            />
          </div>
        )}
      </td>
    </>
  );
}

export function PowerCell({ label, figures }: { label: string; figures?: ChannelFigures }): JSX.Element {
  if (figures?.observedSeconds === 0)
    return (
      <td class="number hint" data-label={label}>
        out of band
      </td>
    );
  return <EstimateCell label={label} estimate={figures?.power} kind="level" />;
}
