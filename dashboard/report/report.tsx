import { useSignal } from '@preact/signals';
import type { JSX } from 'preact';
import type { EmitterDetail, Picture } from '../../core/model/emitter.ts';
import type { Measurement } from '../../core/model/measurement.ts';
import type { ReportData } from '../../core/model/report.ts';
import { formatCount, formatFixed } from '../../core/text/figures.ts';
import { formatMoment } from '../../core/text/times.ts';
import { formatHz, formatRate, formatSeconds } from '../../core/units.ts';
import { EmitterCard } from '../emitters/emitter-card.tsx';
import { EventTable } from '../events/event-table.tsx';
import { ChannelHeading, OccupancyCells, PowerCell } from '../occupancy/channel-cells.tsx';
import { PictureDialog } from '../plots/picture.tsx';
import { Provenance } from '../plots/plot.tsx';
import { qualityAlerts } from '../shell/alerts.ts';
import { AllanPlot } from '../statistics/allan-plot.tsx';
import { PowerPanel, QuantilePanel, ReadingPanel } from '../statistics/panels.tsx';
import { ApdPlot, CovariancePlot, FoldedPlot } from '../statistics/plots.tsx';
import { FLOOR_FLAGS, Summary } from '../statistics/summary.tsx';
import { type Alert, AlertList } from '../widgets/alert-list.tsx';
import { bind, Select } from '../widgets/fields.tsx';
import { Panel } from '../widgets/panel.tsx';
import { Table } from '../widgets/table.tsx';
import { ReportSpectrum, ReportTrend, ReportWaterfall } from './plots.tsx';

const EVENTS_AT_ONCE = 50;
const EMITTERS_AT_ONCE = 12;

function describe(measurements: readonly Measurement[]): string {
  const [first, last] = [measurements[0], measurements[measurements.length - 1]];
  return [
    ...(first.sweep
      ? [`${formatHz(first.sweep.lowHz, 6)} to ${formatHz(first.sweep.highHz, 6)}`]
      : [first.centerHz === 0 ? 'Centre frequency unknown' : formatHz(first.centerHz), formatRate(first.sampleRateHz)]),
    formatSeconds(last.offsetSeconds + last.durationSeconds),
    first.start === null ? 'undated' : `from ${formatMoment(Date.parse(first.start), 'UTC')}`,
    `bins of ${formatHz(first.spectrum.stepHz, 4)}`,
  ].join(' · ');
}

function alertsFor(measurements: readonly Measurement[]): Alert[] {
  const isSimulated = measurements.some(({ quality }) => quality.flags.includes('simulated'));
  const simulated: Alert = { severity: 'note', title: 'Simulated data', advice: 'None of this was on the air.' };
  return [...qualityAlerts(measurements), ...(isSimulated ? [simulated] : [])];
}

function Channels({ measurement: { channels, unit } }: { measurement: Measurement }): JSX.Element {
  return (
    <Panel title="Channels">
      <Table
        label="Channels"
        class="channels cards"
        headings={[<th>Channel</th>, 'Occupancy', <th class="gauge" aria-hidden="true" />, `Power (${unit})`]}
      >
        {channels.map((channel) => (
          <tr key={channel.name}>
            <ChannelHeading channel={channel} flags={channel.flags} />
            <OccupancyCells occupancy={channel.occupancy} />
            <PowerCell label={`Power (${unit})`} figures={channel} />
          </tr>
        ))}
      </Table>
    </Panel>
  );
}

function Emitters({ emitters }: { emitters: readonly EmitterDetail[] }): JSX.Element {
  const count = useSignal(EMITTERS_AT_ONCE);
  const chief = new Set(emitters.toSorted((a, b) => b.snrDb - a.snrDb).slice(0, count.value));
  const all = formatCount(emitters.length);
  const extent = chief.size < emitters.length ? `the ${formatCount(chief.size)} strongest of ${all}` : `${all} listed`;
  return (
    <Panel title="Emitters" tools={<span class="hint">{extent}</span>}>
      <div class="emitters">
        {emitters.map((emitter) => chief.has(emitter) && <EmitterCard key={emitter.id} emitter={emitter} />)}
      </div>
      {count.value < emitters.length && (
        <div class="buttons">
          <button type="button" onClick={() => (count.value *= 4)}>
            Show weaker ones
          </button>
        </div>
      )}
    </Panel>
  );
}

function Events({
  events: all,
  emitters = [],
  unit,
}: Pick<ReportData, 'events' | 'emitters'> & { unit: string }): JSX.Element {
  const count = useSignal(EVENTS_AT_ONCE);
  const emitter = useSignal<string | null>(null);
  const shown = useSignal<Picture | null>(null);
  const events = all.filter((event) => emitter.value === null || event.emitter === emitter.value);
  const options = [[null, 'any'] as const, ...emitters.map(({ id, summary }) => [id, summary] as const)];
  return (
    <Panel title="Events" tools={<span class="hint">{formatCount(events.length)} listed</span>}>
      {emitters.length > 0 && <Select label="Emitter" options={options} {...bind(emitter)} />}
      {shown.value && <PictureDialog title="The event" picture={shown.value} onClose={() => (shown.value = null)} />}
      {events.length > 0 && (
        <EventTable
          events={events.toSorted((a, b) => a.offsetSeconds - b.offsetSeconds).slice(0, count.value)}
          startHeading="From the start"
          keyOf={({ sequence, offsetSeconds }) => `${sequence} ${offsetSeconds}`}
          startOf={({ offsetSeconds }) => `${formatFixed(offsetSeconds, 3)} s`}
          unitOf={() => unit}
          actionsOf={({ picture }) =>
            picture && (
              <button type="button" onClick={() => (shown.value = picture)}>
                Picture
              </button>
            )
          }
        />
      )}
      {count.value < events.length && (
        <div class="buttons">
          <button type="button" onClick={() => (count.value *= 4)}>
            Show more
          </button>
        </div>
      )}
    </Panel>
  );
}

export function Report({ title, measurements, emitters, events, frames }: ReportData): JSX.Element {
  const chosen = useSignal(0);
  const measurement = measurements.at(chosen.value);
  if (!measurement) return <p class="placeholder">{title} holds no samples.</p>;
  const { apd, cyclic, periods, unit, sweep } = measurement;
  const stability = measurements.at(-1)?.totals?.stability;
  const windows = measurements.map(
    ({ offsetSeconds }, k) => [k, `${k + 1}: from ${formatSeconds(offsetSeconds, 6)}`] as const,
  );
  return (
    <Provenance.Provider value={() => [title, describe(measurements)]}>
      <main class="page report">
        <header>
          <p class="hint">sdrmon report</p>
          <h1>{title}</h1>
          <p>{describe(measurements)}</p>
        </header>
        <AlertList alerts={alertsFor(measurements)} />
        {emitters && emitters.length > 0 && <Emitters emitters={emitters} />}
        {windows.length > 1 && (
          <div class="fields">
            <Select label="Window" options={windows} value={chosen.value} commit={(index) => (chosen.value = index)} />
          </div>
        )}
        <div class={sweep ? 'grid' : 'grid two'}>
          <Summary measurement={measurement} />
          {!sweep && (
            <ReadingPanel
              apd={apd}
              cyclic={cyclic}
              periods={periods}
              limit={stability?.limit}
              flags={measurement.quality.flags.filter((flag) => !FLOOR_FLAGS.includes(flag))}
            />
          )}
        </div>
        <ReportSpectrum measurement={measurement} />
        <ReportWaterfall frames={frames} events={events} measurement={measurement} />
        <div class="grid">
          {!sweep && (
            <>
              <ApdPlot apd={apd} unit={unit} />
              <QuantilePanel apd={apd} unit={unit} />
              <PowerPanel power={measurement.power} cyclic={cyclic} unit={unit} />
              <FoldedPlot cyclic={cyclic} unit={unit} />
              <CovariancePlot covariance={measurement.covariance} />
            </>
          )}
          {stability && <AllanPlot stability={stability} />}
          {windows.length > 1 && <ReportTrend measurements={measurements} />}
        </div>
        {measurement.channels.length > 0 && <Channels measurement={measurement} />}
        <Events events={events} emitters={emitters} unit={unit} />
      </main>
    </Provenance.Provider>
  );
}
