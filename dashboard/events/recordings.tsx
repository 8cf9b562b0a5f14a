import { signal, useSignal } from '@preact/signals';
import type { JSX } from 'preact';
import { SdrmonError } from '../../core/errors.ts';
import type { Recording, RecordingPage } from '../../core/model/recording.ts';
import { formatBytes, formatHz, formatSeconds } from '../../core/units.ts';
import { apiUrl, request } from '../daemon/api.ts';
import { command } from '../daemon/commands.ts';
import { session, status } from '../daemon/feed.ts';
import { ListenButton } from '../listen/listen-button.tsx';
import { Playback } from '../listen/playback.tsx';
import { announce, attempt } from '../state/notice.tsx';
import { timeZone } from '../preferences/preferences.ts';
import { formatMoment } from '../../core/text/times.ts';
import { Panel } from '../widgets/panel.tsx';
import { Table } from '../widgets/table.tsx';

const RECORD_SECONDS = 2;
const POLL_MS = 500;

/** Counts the changes that this page made to the recordings, so that their list loads again. */
export const recordingChanges = signal(0);

const urlOf = ({ id }: Recording, path = ''): string => apiUrl(`recordings/${encodeURIComponent(id)}${path}`);

export function RecordingLink({ recording, children }: { recording: Recording; children: string }): JSX.Element {
  if (recording.state === 'recording') return <span class="hint">Recording…</span>;
  return (
    <a class="button" href={urlOf(recording, '/archive')} download>
      {children}
    </a>
  );
}

export async function record(wanted: { seconds: number; note?: string }): Promise<void> {
  let recording = await command<Recording>('/recordings', wanted);
  while (recording.state === 'recording') {
    await new Promise((resolve) => setTimeout(resolve, POLL_MS));
    recording = await request<Recording>(urlOf(recording));
  }
  recordingChanges.value++;
  if (recording.bytes === 0) throw new SdrmonError('not-recorded', recording.reason ?? 'No samples arrived.');
  announce(
    <>
      Recorded {formatSeconds(recording.durationSeconds)} of samples ({formatBytes(recording.bytes)}).{' '}
      {recording.reason} <RecordingLink recording={recording}>Download SigMF</RecordingLink>
    </>,
  );
}

export function RecordButton(): JSX.Element {
  const isBusy = useSignal(false);

  async function onClick(): Promise<void> {
    if (isBusy.value) return;
    isBusy.value = true;
    await attempt(() => record({ seconds: RECORD_SECONDS }));
    isBusy.value = false;
  }

  return (
    <button
      type="button"
      class="record"
      aria-busy={isBusy.value}
      disabled={!session.value.canControl || status.value?.state !== 'running' || Boolean(status.value.settings.sweep)}
      title={`Keep the next ${RECORD_SECONDS} s of raw samples`}
      onClick={() => void onClick()}
    >
      {isBusy.value ? 'Recording…' : 'Record'}
    </button>
  );
}

async function remove(recording: Recording): Promise<void> {
  if (!confirm('Delete this recording for good?')) return;
  await request(urlOf(recording), 'DELETE');
  recordingChanges.value++;
}

export function Recordings({ page: { recordings, status: recorder } }: { page: RecordingPage }): JSX.Element {
  const use = `${formatBytes(recorder.bytes)} of ${formatBytes(recorder.maxBytes)} used`;
  const playingId = useSignal<string | null>(null);
  const playing = recordings.find(({ id }) => id === playingId.value);
  return (
    <Panel title="Recordings" tools={<span class="hint">{use}</span>}>
      {recorder.reason && <p class="error">{recorder.reason}</p>}
      {playing && <Playback key={playing.id} recording={playing} />}
      {recordings.length === 0 ? (
        <p class="hint">
          None yet. Press Record{recorder.triggered ? '' : ', or turn on triggered recording in the configuration'}.
        </p>
      ) : (
        <Table
          label="Recordings"
          class="cards compact"
          headings={[<th>Start</th>, 'Centre', 'Length', 'Size', <th>Tags</th>, <th aria-label="Actions" />]}
        >
          {recordings.map((recording) => (
            <tr key={recording.id}>
              <th scope="row">{formatMoment(Date.parse(recording.start), timeZone.value)}</th>
              <td class="number" data-label="Centre">
                {formatHz(recording.centerHz)}
              </td>
              <td class="number" data-label="Length">
                {formatSeconds(recording.durationSeconds)}
              </td>
              <td class="number" data-label="Size">
                {formatBytes(recording.bytes)}
              </td>
              <td class="tags">
                <span>{recording.trigger}</span>
                {recording.simulated && <span>simulated</span>}
                {recording.gaps > 0 && <span>has gaps</span>}
                {recording.state === 'cut-short' && <span title={recording.reason ?? ''}>cut short</span>}
              </td>
              <td class="actions">
                {session.value.canControl && recording.state !== 'recording' && (
                  <ListenButton
                    isPressed={recording === playing}
                    onClick={() => (playingId.value = recording === playing ? null : recording.id)}
                  >
                    Play
                  </ListenButton>
                )}
                <RecordingLink recording={recording}>Download</RecordingLink>
                {session.value.canControl && recording.state !== 'recording' && (
                  <button type="button" onClick={() => void attempt(() => remove(recording))}>
                    Delete
                  </button>
                )}
              </td>
            </tr>
          ))}
        </Table>
      )}
    </Panel>
  );
}
