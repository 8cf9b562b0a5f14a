import { useSignal, useSignalEffect } from '@preact/signals';
import type { JSX } from 'preact';
import type { Channel } from '../../core/model/detection-settings.ts';
import type { Emitter } from '../../core/model/emitter.ts';
import { formatCentre } from '../../core/text/emitters.ts';
import { formatBand } from '../../core/text/figures.ts';
import { changeSettings } from '../daemon/commands.ts';
import { changeEmitter, emitterChanges } from '../daemon/emitters.ts';
import { events, session, status } from '../daemon/feed.ts';
import { record } from '../events/recordings.tsx';
import { ListenButton } from '../listen/listen-button.tsx';
import { listenToEmitter } from '../listen/targets.ts';
import { announce, attempt } from '../state/notice.tsx';
import { EMITTER_TARGET, linkTo } from '../state/route.ts';
import { TextField } from '../widgets/fields.tsx';

/** A channel is this much wider than its emitter, to hold its skirts and its drift. */
const CHANNEL_MARGIN = 1.25;
const RECORD_SECONDS = { least: 2, most: 10 };

async function makeChannel(emitter: Emitter): Promise<void> {
  const { channels = [] } = status.value?.settings ?? {};
  const halfHz = (CHANNEL_MARGIN * (emitter.highHz - emitter.lowHz)) / 2;
  const isFree = (name: string | null): boolean => name !== null && !channels.some((channel) => channel.name === name);
  const name = [emitter.name, formatCentre(emitter)].find(isFree) ?? `${formatCentre(emitter)} ${emitter.id}`;
  const channel: Channel = {
    name,
    lowHz: Math.floor(emitter.centerHz - halfHz),
    highHz: Math.ceil(emitter.centerHz + halfHz),
  };
  await changeSettings({ channels: [...channels, channel].sort((a, b) => a.lowHz - b.lowHz) });
  emitterChanges.value++;
  announce(`The channel "${name}" now watches ${formatBand(channel)}.`);
}

/** Waits for its next transmission, whose start the pre-roll then holds. */
function RecordEmitter({ emitter }: { emitter: Emitter }): JSX.Element {
  const state = useSignal<{ is: 'idle' | 'recording' } | { is: 'waiting'; heard: Set<string> }>({ is: 'idle' });
  useSignalEffect(() => {
    const now = state.value;
    if (
      now.is !== 'waiting' ||
      !events.value.some((event) => event.emitter === emitter.id && (event.open || !now.heard.has(event.id)))
    )
      return;
    state.value = { is: 'recording' };
    const seconds = Math.min(RECORD_SECONDS.most, Math.max(RECORD_SECONDS.least, 1.5 * (emitter.usualSeconds ?? 0)));
    void attempt(() => record({ seconds, note: emitter.name ?? emitter.summary })).then(
      () => (state.value = { is: 'idle' }),
    );
  });
  const { is } = state.value;
  return (
    <button
      type="button"
      aria-pressed={is !== 'idle'}
      disabled={!session.value.canControl || is === 'recording' || Boolean(status.value?.settings.sweep)}
      title="Keep the raw samples of its next transmission"
      onClick={() =>
        (state.value =
          is === 'idle' ? { is: 'waiting', heard: new Set(events.value.map(({ id }) => id)) } : { is: 'idle' })
      }
    >
      {{ idle: 'Record', waiting: 'Waiting…', recording: 'Recording…' }[is]}
    </button>
  );
}

export function EmitterActions({ emitter }: { emitter: Emitter }): JSX.Element {
  const disabled = !session.value.canControl;
  const { id, name } = emitter;
  const action = (label: string, run: () => Promise<void>): JSX.Element => (
    <button type="button" disabled={disabled} onClick={() => void attempt(run)}>
      {label}
    </button>
  );
  // What has a name is no stranger.
  const rename = (text: string): Promise<void> =>
    changeEmitter(emitter, { name: text, ...(text && emitter.status === 'new' && { status: 'known' }) });
  return (
    <div class="buttons">
      <TextField
        label="Name"
        class="unlabelled"
        placeholder="Name it"
        value={name ?? ''}
        disabled={disabled}
        commit={rename}
      />
      {emitter.status !== 'known' && action('Mark known', () => changeEmitter(emitter, { status: 'known' }))}
      {emitter.status !== 'ignored' && action('Ignore', () => changeEmitter(emitter, { status: 'ignored' }))}
      {action('Make channel', () => makeChannel(emitter))}
      <RecordEmitter emitter={emitter} />
      <ListenButton onClick={() => listenToEmitter(emitter)} />
      <a class="button" href={linkTo('hunt', { target: EMITTER_TARGET + id, width: null })}>
        Hunt
      </a>
      <a class="button" href={linkTo('events', { 'events-of': id })}>
        Events
      </a>
    </div>
  );
}

export function NoteField({ emitter }: { emitter: Emitter }): JSX.Element {
  const commit = (note: string): Promise<void> => changeEmitter(emitter, { note });
  return (
    <TextField
      label="Note"
      class="full"
      value={emitter.note ?? ''}
      disabled={!session.value.canControl}
      commit={commit}
    />
  );
}
