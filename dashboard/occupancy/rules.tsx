import type { JSX } from 'preact';
import type { ReceiverSettings } from '../../core/model/receiver.ts';
import { formatSeconds } from '../../core/units.ts';
import { changeSettings, command } from '../daemon/commands.ts';
import { measurement, session, status } from '../daemon/feed.ts';
import { span } from '../live/span.ts';
import { proposeRange, type RangeKind } from '../live/range-editor.tsx';
import { around, middleOf, widthOf } from '../plots/range.ts';
import { attempt } from '../state/notice.tsx';
import { parseDb } from '../text/entries.ts';
import { formatBand } from '../../core/text/figures.ts';
import { TextField } from '../widgets/fields.tsx';
import { Panel } from '../widgets/panel.tsx';

const MASK_BASELINE_SECONDS = 30;

/** Does by keyboard what a drag over the spectrum does. */
export function AddRange({ kind, children }: { kind: RangeKind; children: string }): JSX.Element | null {
  function propose(): void {
    const shown = span.value ?? [0, 1e6];
    proposeRange(kind, around(middleOf(shown), widthOf(shown) / 100));
  }
  if (!session.value.canControl) return null;
  return (
    <button type="button" onClick={propose}>
      {children}
    </button>
  );
}

function maskWords(segments: number): string {
  const { state, learningSecondsLeft } = measurement.value?.mask ?? {};
  if (state === 'learning')
    return `Learning what is normal: ${formatSeconds(Math.ceil(learningSecondsLeft ?? 0))} left.`;
  if (segments === 0) return 'There is no mask. Learn one, to be told of anything that is not there now.';
  if (status.value?.warnings.some(({ code }) => code === 'mask-suspended')) return 'The mask is suspended.';
  return state === 'broken' ? 'The mask is broken.' : 'The spectrum is under the mask.';
}

/** What decides that a channel is busy, and what raises an event. */
export function Rules({
  settings: { ignore, mask, thresholdDb, marginDb },
}: {
  settings: ReceiverSettings;
}): JSX.Element {
  const disabled = !session.value.canControl;
  return (
    <div class="grid">
      <Panel title="Threshold">
        <div class="fields">
          <TextField
            label="Least margin over the floor"
            class="wide"
            disabled={disabled || thresholdDb !== null}
            value={`${marginDb} dB`}
            commit={(text) => changeSettings({ marginDb: parseDb(text) })}
          />
          <TextField
            label="Or fixed, in dBFS/Hz"
            class="wide"
            disabled={disabled}
            placeholder="follows the floor"
            value={String(thresholdDb ?? '')}
            commit={(text) => changeSettings({ thresholdDb: text ? parseDb(text) : null })}
          />
        </div>
      </Panel>
      <Panel title="Mask">
        <p class="hint">{maskWords(mask.length)}</p>
        <div class="buttons">
          <button
            type="button"
            disabled={disabled}
            onClick={() => void attempt(() => command('/learn-mask', { seconds: MASK_BASELINE_SECONDS }))}
          >
            Learn for {MASK_BASELINE_SECONDS} s
          </button>
          <button
            type="button"
            disabled={disabled || mask.length === 0}
            onClick={() => void attempt(() => changeSettings({ mask: [] }))}
          >
            Remove the mask
          </button>
        </div>
      </Panel>
      <Panel title="Ignored ranges" tools={<AddRange kind="ignore">Add range…</AddRange>}>
        {ignore.length === 0 && <p class="hint">None. Ignore a spur or a known signal, so that it raises no events.</p>}
        <ul class="ranges">
          {ignore.map((range, index) => (
            <li key={index}>
              {formatBand(range)}
              <button
                type="button"
                disabled={disabled}
                aria-label={`Stop ignoring ${formatBand(range)}`}
                onClick={() => void attempt(() => changeSettings({ ignore: ignore.toSpliced(index, 1) }))}
              >
                Remove
              </button>
            </li>
          ))}
        </ul>
      </Panel>
    </div>
  );
}
