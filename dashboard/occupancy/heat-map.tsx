import type { JSX } from 'preact';
import type { HourlyOccupancy } from '../../core/model/history.ts';
import { formatSeconds } from '../../core/units.ts';
import { colourAt } from '../plots/colour-maps.ts';
import { formatPercent, formatShareBounds } from '../../core/text/figures.ts';
import { Table } from '../widgets/table.tsx';
import { ChannelHeading } from './channel-cells.tsx';

export type HourlyChannel = HourlyOccupancy['channels'][number];

const HOURS = Array.from({ length: 24 }, (_, hour) => String(hour).padStart(2, '0'));
/** From here up, viridis is light enough for black figures. */
const LIGHT_FROM = 0.45;

function Cell({ hour, figures }: { hour: string; figures?: HourlyChannel['hours'][number] }): JSX.Element {
  const share = figures?.occupancy.value ?? null;
  if (!figures || share === null) return <td data-hour={hour} class="unobserved" aria-label="not observed" />;
  const interval = formatShareBounds(figures.occupancy);
  return (
    <td
      data-hour={hour}
      style={{ background: `rgb(${colourAt('viridis', share).join()})`, color: share < LIGHT_FROM ? '#fff' : '#000' }}
      title={`${formatPercent(share)} (${interval}), observed for ${formatSeconds(figures.observedSeconds)}`}
    >
      {Math.round(100 * share)}
    </td>
  );
}

export function HeatMap({ channels }: { channels: readonly HourlyChannel[] }): JSX.Element {
  return (
    <Table
      label="Occupancy in percent, by hour of day"
      class="heat-map"
      headings={['Channel', ...HOURS].map((text) => (
        <th>{text}</th>
      ))}
    >
      {channels.map((channel, row) => (
        <tr key={row}>
          <ChannelHeading channel={channel} />
          {HOURS.map((hour) => (
            <Cell key={hour} hour={hour} figures={channel.hours.find((figures) => figures.hour === Number(hour))} />
          ))}
        </tr>
      ))}
    </Table>
  );
}
