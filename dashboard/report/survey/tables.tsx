import type { ComponentChildren, JSX } from 'preact';
import type { Emitter } from '../../../core/model/emitter.ts';
import type { Estimate } from '../../../core/model/estimate.ts';
import type { Comparison, SurveyChannel } from '../../../core/model/survey.ts';
import { formatChange } from '../../../core/text/changes.ts';
import { formatBand, formatBounds, formatFixed, formatPercent, formatShareBounds } from '../../../core/text/figures.ts';
import { wallClock } from '../../../core/text/times.ts';
import { formatSeconds } from '../../../core/units.ts';
import { Panel } from '../../widgets/panel.tsx';

const QUIETEST = 5;
const MOST_ROWS = 200;
const HOURS = Array.from({ length: 24 }, (_, hour) => hour);

const share = (estimate: Estimate): string => `${formatPercent(estimate.value)} (${formatShareBounds(estimate)})`;
const level = (estimate: Estimate): string => `${formatFixed(estimate.value)} (${formatBounds(estimate)})`;

interface ListingProps {
  title: string;
  headings: readonly string[];
  rows: readonly (readonly ComponentChildren[])[];
  note?: string;
}

export function Listing({ title, headings, rows, note }: ListingProps): JSX.Element {
  const more = rows.length > MOST_ROWS ? ` The first ${MOST_ROWS} of ${rows.length} are listed.` : '';
  return (
    <Panel title={title} class="listing">
      <table>
        <thead>
          <tr>
            {headings.map((heading) => (
              <th key={heading}>{heading}</th>
            ))}
          </tr>
        </thead>
        <tbody>
          {rows.slice(0, MOST_ROWS).map((cells, row) => (
            <tr key={row}>
              {cells.map((cell, column) => (
                <td key={column}>{cell}</td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
      {(note ?? more) && <p class="hint">{(note ?? '') + more}</p>}
    </Panel>
  );
}

export function ComparisonTable({ comparison }: { comparison: Comparison }): JSX.Element {
  const rows = comparison.differences
    .toSorted((a, b) => Number(b.isReal) - Number(a.isReal))
    .map((each) => {
      const show = each.kind === 'share' ? share : level;
      const subject = each.subject.replace(/^The (.)/, (_, first: string) => first.toUpperCase());
      return [
        subject,
        show(each.before),
        show(each.after),
        formatChange(each),
        each.isReal ? <b>Real</b> : 'Within chance',
      ];
    });
  return (
    <Listing
      title="Comparison"
      headings={['Figure', 'Other period', 'This period', 'Change', 'Difference']}
      rows={rows}
      note="The intervals of all the changes hold together, so they are wider than each alone would be. A difference that is real may have any cause, such as the day of the week."
    />
  );
}

function HourCell({ occupancy: { value, low, high } }: { occupancy: Estimate }): JSX.Element {
  if (value === null) return <td class="unobserved" aria-label="not observed" />;
  return (
    <td style={{ background: `hsl(205 70% ${100 - 45 * Math.sqrt(value)}%)` }}>
      {Math.round(100 * value)}
      <small>
        {Math.floor(100 * (low ?? 0))}–{Math.ceil(100 * (high ?? 1))}
      </small>
    </td>
  );
}

export function ChannelTables({ channels }: { channels: readonly SurveyChannel[] }): JSX.Element {
  const withHours = channels.filter(({ hours }) => hours.length > 0);
  const rowOf = (channel: SurveyChannel): string[] => [
    channel.name,
    formatBand(channel),
    share(channel.occupancy),
    formatSeconds(channel.observedSeconds),
  ];
  const headings = ['Channel', 'Frequencies', 'Occupancy', 'Observed'];
  const byBound = channels.toSorted((a, b) => (a.occupancy.high ?? 1) - (b.occupancy.high ?? 1));
  return (
    <>
      <Listing
        title="Occupancy by channel"
        headings={[...headings, 'Busy hour']}
        rows={channels.map((channel) => [
          ...rowOf(channel),
          channel.busyHour && `from ${channel.busyHour.start}: ${share(channel.busyHour.occupancy)}`,
        ])}
        note="The busy hour's interval does not allow for its having been picked as the highest."
      />
      <Panel title="Occupancy in percent, by hour of the day" class="listing">
        <table class="hours">
          <thead>
            <tr>
              <th>Channel</th>
              {HOURS.map((hour) => (
                <th key={hour}>{hour}</th>
              ))}
            </tr>
          </thead>
          <tbody>
            {withHours.map(({ name, hours }, row) => (
              <tr key={row}>
                <th scope="row">{name}</th>
                {hours.map(({ hour, occupancy }) => (
                  <HourCell key={hour} occupancy={occupancy} />
                ))}
              </tr>
            ))}
          </tbody>
        </table>
        {withHours.length < channels.length && <p class="hint">These are the {withHours.length} busiest.</p>}
      </Panel>
      {channels.length > QUIETEST && (
        <Listing
          title="The quietest channels"
          headings={headings}
          rows={byBound.slice(0, QUIETEST).map(rowOf)}
          note="By the upper bound of their occupancy."
        />
      )}
    </>
  );
}

export function EmitterTable({
  emitters,
  count,
  timeZone,
}: {
  emitters: readonly Emitter[];
  count: number;
  timeZone: string;
}): JSX.Element {
  const minute = (time: string | null): string =>
    time === null ? '' : wallClock(Date.parse(time), timeZone).slice(0, -3);
  const part =
    emitters.length < count ? `These are the ${emitters.length} of ${count} that were longest on the air. ` : '';
  return (
    <Listing
      title="Emitters"
      headings={['Emitter', 'Status', 'On the air', 'First heard', 'Last heard']}
      rows={emitters.map(({ name, summary, status, dutyCycle, firstSeen, lastSeen }) => [
        name === null ? summary : `${name}: ${summary}`,
        status,
        share(dutyCycle),
        minute(firstSeen),
        minute(lastSeen),
      ])}
      note={`${part}Each was first heard before the period's end, and last after its start. Its figures are of all the time that it has been watched.`}
    />
  );
}
