import { signal, useSignal } from '@preact/signals';
import type { JSX } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';
import { messageOf, UsageError } from '../../core/errors.ts';
import type { Channel } from '../../core/model/detection-settings.ts';
import { formatHz, parseHz } from '../../core/units.ts';
import { changeSettings } from '../daemon/commands.ts';
import { status } from '../daemon/feed.ts';
import { roundStep } from '../plots/axes.ts';
import { middleOf, widthOf, type Range } from '../plots/range.ts';
import { formatFrequency } from '../../core/text/figures.ts';

export type RangeKind = 'channel' | 'ignore';

interface Draft extends Channel {
  kind: RangeKind;
  /** The name of the channel that it replaces. */
  replaces?: string;
}

const draft = signal<Draft | null>(null);

/** Opens the dialog for a new channel or ignored range, with edges as round as a drag can mean them. */
export function proposeRange(kind: RangeKind, edges: Range): void {
  const stepHz = roundStep(Math.max(1, widthOf(edges) / 100));
  const [lowHz, highHz] = edges.map((edgeHz) => stepHz * Math.round(edgeHz / stepHz));
  draft.value = { kind, name: formatFrequency(middleOf(edges), 5 * stepHz), lowHz, highHz };
}

export function editChannel(channel: Channel): void {
  draft.value = { ...channel, kind: 'channel', replaces: channel.name };
}

async function save({ kind, replaces, ...channel }: Draft, form: HTMLFormElement): Promise<unknown> {
  const field = (name: string): HTMLInputElement => form.elements.namedItem(name) as HTMLInputElement;
  const [lowHz, highHz] = ['low', 'high'].map((name) => parseHz(field(name).value));
  if (lowHz >= highHz) throw new UsageError('bad-range', 'The low edge must lie below the high edge.');
  const { channels = [], ignore = [] } = status.value?.settings ?? {};
  if (kind === 'ignore') return changeSettings({ ignore: [...ignore, { lowHz, highHz }] });
  const [detailed, expectCarrier] = ['detailed', 'carrier'].map((name) => field(name).checked || undefined);
  const saved = { ...channel, name: field('label').value.trim(), lowHz, highHz, detailed, expectCarrier };
  const others = channels.filter(({ name }) => name !== replaces);
  return changeSettings({ channels: [...others, saved].sort((a, b) => a.lowHz - b.lowHz) });
}

function RangeDialog({ range }: { range: Draft }): JSX.Element {
  const dialog = useRef<HTMLDialogElement>(null);
  const error = useSignal('');
  const isChannel = range.kind === 'channel';
  useLayoutEffect(() => dialog.current?.showModal(), []);

  function submit(event: SubmitEvent): void {
    event.preventDefault();
    save(range, event.target as HTMLFormElement).then(
      () => dialog.current?.close(),
      (reason: unknown) => (error.value = messageOf(reason)),
    );
  }

  return (
    <dialog ref={dialog} aria-labelledby="range-title" onClose={() => (draft.value = null)}>
      <form onSubmit={submit}>
        <h2 id="range-title">{isChannel ? 'Watch a channel' : 'Ignore a range'}</h2>
        <p class="hint">
          {isChannel
            ? 'Its power and occupancy are measured, stored and exported.'
            : 'It raises no events and breaks no mask.'}
        </p>
        {isChannel && (
          <label class="field full">
            <span>Name</span>
            <input name="label" required maxLength={100} defaultValue={range.name} autocomplete="off" />
          </label>
        )}
        <label class="field">
          <span>Low edge</span>
          <input name="low" required defaultValue={formatHz(range.lowHz)} autocomplete="off" />
        </label>
        <label class="field">
          <span>High edge</span>
          <input name="high" required defaultValue={formatHz(range.highHz)} autocomplete="off" />
        </label>
        {isChannel && (
          <>
            <label class="check">
              <input type="checkbox" name="detailed" defaultChecked={range.detailed} /> Measure its own APD and period
            </label>
            <label class="check">
              <input type="checkbox" name="carrier" defaultChecked={range.expectCarrier} /> Alert if it falls silent
            </label>
          </>
        )}
        <p class="error" role="alert">
          {error}
        </p>
        <div class="buttons">
          <button type="button" onClick={() => dialog.current?.close()}>
            Cancel
          </button>
          <button class="primary">Save</button>
        </div>
      </form>
    </dialog>
  );
}

export function RangeEditor(): JSX.Element | null {
  return draft.value && <RangeDialog range={draft.value} />;
}
