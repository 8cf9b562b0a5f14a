import { useSignal } from '@preact/signals';
import type { JSX } from 'preact';
import type { Channel } from '../../core/model/detection-settings.ts';
import type { HourlyOccupancy, Setup } from '../../core/model/history.ts';
import { formatSeconds } from '../../core/units.ts';
import { receiverUrl } from '../daemon/api.ts';
import { changeSettings } from '../daemon/commands.ts';
import { measurement, session, status, unit } from '../daemon/feed.ts';
import { useAnswer } from '../daemon/use-answer.ts';
import { Period, PeriodFields } from '../history/period.tsx';
import { nothingStored, StorageAlerts, useHistoryStatus } from '../history/storage-alerts.tsx';
import { requestPages } from '../history/stored.ts';
import { ListenButton } from '../listen/listen-button.tsx';
import { listenWithin } from '../listen/targets.ts';
import { editChannel } from '../live/range-editor.tsx';
import { attempt } from '../state/notice.tsx';
import { timeZone } from '../preferences/preferences.ts';
import { linkTo } from '../state/route.ts';
import { formatExactPercent, formatPercent, formatShareBounds, UNKNOWN } from '../../core/text/figures.ts';
import { EstimateCell } from '../widgets/figure.tsx';
import { CsvLink, Panel } from '../widgets/panel.tsx';
import { Table } from '../widgets/table.tsx';
import { ChannelHeading, OccupancyCells, PowerCell } from './channel-cells.tsx';
import { HeatMap, type HourlyChannel } from './heat-map.tsx';
import { ImportChannels } from './import-channels.tsx';
import { AddRange, Rules } from './rules.tsx';

const REFRESH_SECONDS = 15;
const ROWS_AT_ONCE = 50;

const period = new Period('occupancy', '24h');

/** A channel has an entry for each setup that it was measured with. We show the one that was observed longest. */
async function loadHourly(
  url: string,
): Promise<{ channels: Map<string, HourlyChannel>; setups: Setup[]; isSplit: boolean }> {
  const pages = await requestPages<HourlyOccupancy>(url);
  const entries = pages
    .flatMap(({ channels, setups }) => channels.map((channel) => ({ channel, setup: setups[channel.setup] })))
    .filter(({ channel }) => channel.observedSeconds > 0)
    .sort((a, b) => a.channel.observedSeconds - b.channel.observedSeconds);
  const longest = new Map(entries.map((entry) => [keyOf(entry.channel), entry]));
  return {
    channels: new Map([...longest].map(([key, { channel }]) => [key, channel])),
    setups: [...longest.values()].map(({ setup }) => setup),
    isSplit: longest.size < entries.length,
  };
}

function keyOf({ name, lowHz, highHz }: Channel): string {
  return JSON.stringify([name, lowHz, highHz]);
}

function remove({ name }: Channel): void {
  if (!confirm(`Stop watching "${name}"? Its history is kept.`)) return;
  void attempt(() =>
    changeSettings({ channels: status.value?.settings.channels.filter((other) => other.name !== name) }),
  );
}

function ChannelRow({ channel, stored }: { channel: Channel; stored?: HourlyChannel }): JSX.Element {
  const { name, lowHz, highHz } = channel;
  const now = measurement.value?.channels.find((figures) => figures.name === name);
  const busyHour = stored?.busyHour;
  return (
    <tr>
      <ChannelHeading channel={channel} flags={now?.flags} />
      <OccupancyCells occupancy={stored?.occupancy} />
      <td class="number" data-label="Busy hour from">
        {busyHour ? `${busyHour.start} · ${formatPercent(busyHour.occupancy.value)}` : UNKNOWN}
        <small>{busyHour && formatShareBounds(busyHour.occupancy)}</small>
      </td>
      <td class="number" data-label="Observed">
        {stored ? formatSeconds(stored.observedSeconds, 2) : UNKNOWN}
      </td>
      <EstimateCell label="Busy now" estimate={now?.occupancy} kind="share" />
      <PowerCell label={`Power now (${unit.value})`} figures={now} />
      <td class="actions">
        <a
          class="button"
          aria-label={`Hunt ${name}`}
          href={linkTo('hunt', { target: String((lowHz + highHz) / 2), width: String(highHz - lowHz) })}
        >
          Hunt
        </a>
        {session.value.canControl && (
          <>
            <ListenButton subject={name} onClick={() => listenWithin([lowHz, highHz], name)} />
            <button type="button" aria-label={`Edit ${name}`} onClick={() => editChannel(channel)}>
              Edit
            </button>
            <button type="button" aria-label={`Remove ${name}`} onClick={() => remove(channel)}>
              Remove
            </button>
          </>
        )}
      </td>
    </tr>
  );
}

export function OccupancyView(): JSX.Element {
  const history = useHistoryStatus();
  const receiver = status.value;
  const isKept = history !== undefined && history.state !== 'off';
  const rowCount = useSignal(ROWS_AT_ONCE);
  const query = { ...period.query, timeZone: timeZone.value };
  const { data, error } = useAnswer(
    receiver && isKept ? receiverUrl(receiver.name, '/occupancy/hourly', query) : null,
    loadHourly,
    REFRESH_SECONDS,
  );
  if (!receiver) return <p class="placeholder">Connecting…</p>;

  const { channels, confidence } = receiver.settings;
  const shown = channels.slice(0, rowCount.value);
  const stored = shown.flatMap((channel) => data?.channels.get(keyOf(channel)) ?? []);
  const channelTools = (
    <>
      <span class="hint">with {formatExactPercent(confidence)} intervals</span>
      <AddRange kind="channel">Add channel…</AddRange>
      <ImportChannels />
      {isKept && (
        <CsvLink title="Channels" href={receiverUrl(receiver.name, '/occupancy', { ...period.query, format: 'csv' })} />
      )}
    </>
  );
  const hourTools = (
    <>
      <span class="hint">percent of the time busy, by hour in {timeZone.value}; hatched where not observed</span>
      {isKept && (
        <CsvLink
          title="Hour of day"
          href={receiverUrl(receiver.name, '/occupancy/hourly', { ...query, format: 'csv' })}
        />
      )}
    </>
  );
  return (
    <div class="page">
      <StorageAlerts history={history} setups={data?.setups} />
      <div class="fields">
        <PeriodFields period={period} />
      </div>
      <Panel title="Channels" tools={channelTools}>
        {channels.length === 0 ? (
          <p class="hint">
            No channel is watched yet. Add one here, import a list, or start sdrmon with a band plan, such as
            --band-plan pmr446.
          </p>
        ) : (
          <Table
            label="Channels"
            class="channels cards"
            headings={[
              <th>Channel</th>,
              'Occupancy',
              <th class="gauge" aria-hidden="true" />,
              'Busy hour from',
              'Observed',
              'Busy now',
              `Power now (${unit.value})`,
              <th aria-label="Actions" />,
            ]}
          >
            {shown.map((channel) => (
              <ChannelRow key={channel.name} channel={channel} stored={data?.channels.get(keyOf(channel))} />
            ))}
          </Table>
        )}
        {receiver.warnings
          .filter(({ code }) => code === 'channel-out-of-band')
          .map(({ code, message }) => (
            <p key={code} class="hint">
              {message}
            </p>
          ))}
        {shown.length < channels.length && (
          <div class="buttons">
            <button type="button" onClick={() => (rowCount.value += 4 * ROWS_AT_ONCE)}>
              Show more of the {channels.length}
            </button>
          </div>
        )}
        {data?.isSplit && (
          <p class="hint">
            The settings changed in this period. Each channel is shown for those that it had longest; the CSV has all.
          </p>
        )}
      </Panel>
      <Panel title="Hour of day" tools={hourTools}>
        {stored.length > 0 ? (
          <HeatMap channels={stored} />
        ) : (
          <p class="hint">
            {error ?? (channels.length === 0 ? 'Add a channel to see when it is busy.' : nothingStored(history))}
          </p>
        )}
      </Panel>
      <Rules settings={receiver.settings} />
    </div>
  );
}
