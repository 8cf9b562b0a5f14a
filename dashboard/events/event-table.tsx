import type { ComponentChildren, JSX } from 'preact';
import type { DetectedEvent } from '../../core/model/event.ts';
import { formatHz, formatSeconds } from '../../core/units.ts';
import { formatFixed, formatFrequency } from '../../core/text/figures.ts';
import { Table } from '../widgets/table.tsx';

type Listed = Omit<DetectedEvent, 'sequence'>;

interface EventTableProps<Event extends Listed> {
  events: readonly Event[];
  startHeading: string;
  keyOf: (event: Event) => string | number;
  startOf: (event: Event) => string;
  unitOf: (event: Event) => string;
  actionsOf?: (event: Event) => ComponentChildren;
}

/** On a narrow screen each row becomes a card, whose cells take their names from `data-label`. */
export function EventTable<Event extends Listed>({ events, startHeading, ...of }: EventTableProps<Event>): JSX.Element {
  const columns: Record<string, (event: Event) => string> = {
    Frequency: ({ peakHz }) => formatFrequency(peakHz, Math.abs(peakHz) < 1e6 ? 10 : 100),
    Bandwidth: ({ occupiedBandwidthHz }) => formatHz(occupiedBandwidthHz, 3),
    Duration: ({ durationSeconds, open }) => `${formatSeconds(durationSeconds)}${open ? ' so far' : ''}`,
    Peak: (event) => `${formatFixed(event.peakDb)} ${of.unitOf(event)}`,
    SNR: ({ snrDb }) => `${formatFixed(snrDb)} dB`,
  };
  return (
    <Table
      label="Events"
      class="cards compact"
      headings={[
        <th>{startHeading}</th>,
        ...Object.keys(columns),
        <th>Tags</th>,
        of.actionsOf && <th aria-label="Actions" />,
      ]}
    >
      {events.map((event) => (
        <tr key={of.keyOf(event)}>
          <th scope="row">{of.startOf(event)}</th>
          {Object.entries(columns).map(([heading, format]) => (
            <td key={heading} class="number" data-label={heading}>
              {format(event)}
            </td>
          ))}
          <td class="tags">
            {event.tags.map((tag) => (
              <span key={tag}>{tag}</span>
            ))}
          </td>
          {of.actionsOf && <td class="actions">{of.actionsOf(event)}</td>}
        </tr>
      ))}
    </Table>
  );
}
