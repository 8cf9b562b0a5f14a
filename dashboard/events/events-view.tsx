import { useSignal } from '@preact/signals';
import type { JSX } from 'preact';
import { ARTEFACT_TAGS, isArtefact } from '../../core/model/artefacts.ts';
import type { SpectrumEvent } from '../../core/model/event.ts';
import type { Emitter, Picture } from '../../core/model/emitter.ts';
import type { EventPage } from '../../core/model/history.ts';
import type { RecordingPage } from '../../core/model/recording.ts';
import { formatCentre } from '../../core/text/emitters.ts';
import { formatHz } from '../../core/units.ts';
import { apiUrl, request } from '../daemon/api.ts';
import { chiefEmitters, emitterUrl } from '../daemon/emitters.ts';
import { receiverName } from '../daemon/feed.ts';
import { useAnswer } from '../daemon/use-answer.ts';
import { Period, PeriodFields } from '../history/period.tsx';
import { StorageAlerts, useHistoryStatus } from '../history/storage-alerts.tsx';
import { band } from '../live/span.ts';
import { PictureDialog } from '../plots/picture.tsx';
import { around, middleOf, widthOf, type Range } from '../plots/range.ts';
import { edgesOf } from '../plots/spectrum.ts';
import { artefacts, timeZone, type Setting } from '../preferences/preferences.ts';
import { choiceParameter, formatRange, linkTo, numberParameter, textParameter } from '../state/route.ts';
import { attempt } from '../state/notice.tsx';
import { parseDb, parseFrequency } from '../text/entries.ts';
import { formatMoment } from '../../core/text/times.ts';
import { bind, Select, TextField, Toggle } from '../widgets/fields.tsx';
import { Pages, useTrail } from '../widgets/pages.tsx';
import { CsvLink, Panel } from '../widgets/panel.tsx';
import { EventTable } from './event-table.tsx';
import { recordingChanges, RecordingLink, Recordings } from './recordings.tsx';

const PAGE_SIZE = 20;
const RECORDINGS_LISTED = 100;
const REFRESH_SECONDS = 5;
const CONTEXT_SECONDS = 600;
const TAGS = ['', 'over-mask', ...ARTEFACT_TAGS, 'broadband', 'truncated'] as const;
const NO_EVENTS = 'No event matches. Choose a longer period, clear the filters, or look for a signal in the Live view.';

const period = new Period('events', '24h');
const lowHz = numberParameter('low');
const highHz = numberParameter('high');
const minSnrDb = numberParameter('snr');
const emitter = textParameter('events-of');
const tag = choiceParameter('tag', TAGS);

function historyLink(event: SpectrumEvent): string {
  const startSeconds = Date.parse(event.start ?? '') / 1000;
  const seconds: Range = [startSeconds, startSeconds + Math.max(0.02, event.durationSeconds)];
  return linkTo('history', {
    history: formatRange(around(Math.round(middleOf(seconds)), Math.round(CONTEXT_SECONDS + 2 * widthOf(seconds)))),
    'event-time': formatRange(seconds),
    'event-band': formatRange(edgesOf(event)),
    band: formatRange(edgesOf(event)),
    'band-span': null,
  });
}

function FrequencyFilter({ label, setting }: { label: string; setting: Setting<number | null> }): JSX.Element {
  return (
    <TextField
      label={label}
      placeholder="any"
      value={setting.value === null ? '' : formatHz(setting.value)}
      commit={(text) => (setting.value = text ? parseFrequency(text, band.value?.[1] ?? 1e6) : null)}
    />
  );
}

/** Offers the chief emitters, and any other that a link has chosen. */
function EmitterFilter(): JSX.Element {
  const chosen = useAnswer(emitter.value ? emitterUrl(emitter.value) : null, request<Emitter>, Infinity).data;
  const others = (chiefEmitters.value?.emitters ?? []).filter(({ id }) => id !== emitter.value);
  const labelOf = (each: Emitter): string => [formatCentre(each), each.name ?? each.pattern].join(' · ');
  const options = [
    ['', 'any'] as const,
    ...(emitter.value ? [[emitter.value, chosen ? labelOf(chosen) : emitter.value] as const] : []),
    ...others.toSorted((a, b) => a.centerHz - b.centerHz).map((each) => [each.id, labelOf(each)] as const),
  ];
  return <Select label="Emitter" options={options} {...bind(emitter)} />;
}

function Filters(): JSX.Element {
  return (
    <div class="fields">
      <PeriodFields period={period} />
      <FrequencyFilter label="Above" setting={lowHz} />
      <FrequencyFilter label="Below" setting={highHz} />
      <TextField
        label="Least SNR"
        class="narrow"
        placeholder="any"
        value={minSnrDb.value === null ? '' : `${minSnrDb.value} dB`}
        commit={(text) => (minSnrDb.value = text ? parseDb(text) : null)}
      />
      <EmitterFilter />
      <Select label="Tag" options={TAGS.map((name) => [name, name || 'any'] as const)} {...bind(tag)} />
      <Select
        label="Artefacts"
        options={
          [
            ['hide', 'hidden'],
            ['show', 'shown'],
          ] as const
        }
        {...bind(artefacts)}
      />
    </div>
  );
}

export function EventsView(): JSX.Element {
  const history = useHistoryStatus();
  const receiver = receiverName.value;
  const filters = {
    receiver,
    ...period.query,
    lowHz: lowHz.value,
    highHz: highHz.value,
    minSnrDb: minSnrDb.value,
    tag: tag.value,
    emitter: emitter.value,
    artefacts: isArtefact({ tags: [tag.value] }) ? 'show' : artefacts.value,
  };
  const trail = useTrail(filters);
  const follows = useSignal(true);
  const picture = useSignal<Picture | null>(null);
  const showPicture = ({ id }: SpectrumEvent): Promise<void> =>
    attempt(async () => (picture.value = await request<Picture>(apiUrl(`events/${encodeURIComponent(id)}/picture`))));
  const url = receiver && apiUrl('events', { ...filters, limit: PAGE_SIZE, cursor: trail.cursors.at(-1) });
  const { data, error } = useAnswer(
    url,
    request<EventPage>,
    follows.value && trail.cursors.length === 0 ? REFRESH_SECONDS : Infinity,
  );
  const recordingsUrl =
    receiver && `${apiUrl('recordings', { receiver, limit: RECORDINGS_LISTED })}#${recordingChanges.value}`;
  const recorded = useAnswer(recordingsUrl, request<RecordingPage>, REFRESH_SECONDS).data;

  function actionsOf(event: SpectrumEvent): JSX.Element {
    const recording = recorded?.recordings.find(({ eventIds }) => eventIds.includes(event.id));
    return (
      <>
        {recording && <RecordingLink recording={recording}>Recording</RecordingLink>}
        <button type="button" onClick={() => void showPicture(event)}>
          Picture
        </button>
        <a class="button" href={historyLink(event)}>
          History
        </a>
        <a
          class="button"
          href={linkTo('hunt', {
            target: middleOf(edgesOf(event)).toFixed(0),
            width: widthOf(edgesOf(event)).toFixed(0),
          })}
        >
          Hunt
        </a>
      </>
    );
  }

  const tools = (
    <>
      <Toggle label="Follow new events" setting={follows} />
      <Pages trail={trail} next={data?.next} labels={['Newer', 'Older']} />
      <CsvLink title="Events" href={apiUrl('events', { ...filters, format: 'csv' })} />
    </>
  );
  return (
    <div class="page">
      <StorageAlerts history={history} />
      <Filters />
      <Panel title="Events" tools={tools}>
        {error && <p class="error">{error}</p>}
        {data?.events.length ? (
          <EventTable
            events={data.events}
            startHeading="Start"
            keyOf={({ id }) => id}
            startOf={({ start }) => (start === null ? 'undated' : formatMoment(Date.parse(start), timeZone.value))}
            unitOf={({ unit }) => unit}
            actionsOf={actionsOf}
          />
        ) : (
          !error && <p class="hint">{data ? NO_EVENTS : 'Loading…'}</p>
        )}
      </Panel>
      {picture.value && (
        <PictureDialog title="The event" picture={picture.value} onClose={() => (picture.value = null)} />
      )}
      {recorded && <Recordings page={recorded} />}
    </div>
  );
}
