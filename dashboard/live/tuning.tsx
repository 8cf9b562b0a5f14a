import { useSignal } from '@preact/signals';
import type { JSX } from 'preact';
import { UsageError } from '../../core/errors.ts';
import type { RadioSettings, SweepRange } from '../../core/model/radio-settings.ts';
import type { ReceiverStatus, SettingsPatch } from '../../core/model/receiver.ts';
import { formatHz, formatRate, formatSeconds, parseHz, parseSeconds } from '../../core/units.ts';
import { changeSettings } from '../daemon/commands.ts';
import { session } from '../daemon/feed.ts';
import { announce } from '../state/notice.tsx';
import { parseDb, parseFrequency } from '../text/entries.ts';
import { Select, TextField } from '../widgets/fields.tsx';
import { binHz } from './span.ts';

const FFT_SIZES = Array.from({ length: 11 }, (_, k) => 64 << k);
const FIRST_SWEEP = { halfWidthHz: 10e6, binHz: 10e3 };
const MODES = [
  [false, 'Dwell'],
  [true, 'Sweep'],
] as const;

const formatGain = (gainDb: number | 'auto'): string => (gainDb === 'auto' ? gainDb : `${gainDb} dB`);

/** Says so if the radio could only come near. */
async function ask<Key extends 'centerHz' | 'sampleRateHz' | 'gainDb'>(
  key: Key,
  wanted: NonNullable<SettingsPatch[Key]>,
  format: (value: NonNullable<SettingsPatch[Key]>) => string,
): Promise<void> {
  const achieved: SettingsPatch[Key] = (await changeSettings({ [key]: wanted })).settings[key];
  if (achieved === undefined || format(achieved) === format(wanted)) return;
  announce(`You asked for ${format(wanted)}. The nearest that this radio has is ${format(achieved)}.`);
}

function firstSweep({ settings: { centerHz = 0 }, source }: ReceiverStatus): SweepRange {
  const { min = 0, max = Infinity } = source.limits.centerHz ?? {};
  const { halfWidthHz, binHz } = FIRST_SWEEP;
  return { lowHz: Math.max(min, centerHz - halfWidthHz), highHz: Math.min(max, centerHz + halfWidthHz), binHz };
}

function SweepFields({ sweep, disabled }: { sweep: SweepRange; disabled: boolean }): JSX.Element {
  /** An edge that passes the other takes it along, so that a far range can be entered one field at a time. */
  function moveEdge(edge: 'lowHz' | 'highHz', text: string): Promise<unknown> {
    const next = { ...sweep, [edge]: parseFrequency(text, sweep[edge]) };
    const widthHz = sweep.highHz - sweep.lowHz;
    if (next.lowHz >= next.highHz && edge === 'lowHz') next.highHz = next.lowHz + widthHz;
    if (next.lowHz >= next.highHz) next.lowHz = Math.max(0, next.highHz - widthHz);
    return changeSettings({ sweep: next });
  }
  return (
    <>
      <TextField
        label="From"
        class="dial"
        disabled={disabled}
        value={formatHz(sweep.lowHz)}
        commit={(text) => moveEdge('lowHz', text)}
      />
      <TextField
        label="To"
        class="dial"
        disabled={disabled}
        value={formatHz(sweep.highHz)}
        commit={(text) => moveEdge('highHz', text)}
      />
    </>
  );
}

/** The receiver's settings. Every field shows what was achieved. */
export function Tuning({ status }: { status: ReceiverStatus }): JSX.Element {
  const { centerHz = 0, sampleRateHz = 0, gainDb, sweep, fftSize, windowSeconds } = status.settings;
  const isOpen = useSignal(false);
  const readOnly = !session.value.canControl;
  const isFixed = (key: keyof RadioSettings): boolean => readOnly || !status.source.adjustable.includes(key);

  function setWindow(text: string): Promise<unknown> {
    const seconds = parseSeconds(text);
    if (seconds <= 0) throw new UsageError('bad-duration', 'The averaging time must be above zero, such as 1s.');
    return changeSettings({ windowSeconds: seconds });
  }

  return (
    <section class={isOpen.value ? 'tuning open' : 'tuning'} aria-label="Tuning">
      {sweep ? (
        <SweepFields sweep={sweep} disabled={isFixed('sweep')} />
      ) : (
        <TextField
          label="Frequency"
          class="dial"
          disabled={isFixed('centerHz')}
          value={centerHz === 0 ? 'unknown' : formatHz(centerHz)}
          commit={(text) => ask('centerHz', parseFrequency(text, centerHz), formatHz)}
        />
      )}
      <TextField
        label="Gain"
        class="narrow"
        disabled={isFixed('gainDb')}
        value={gainDb === undefined ? 'unknown' : formatGain(gainDb)}
        commit={(text) => ask('gainDb', text.toLowerCase() === 'auto' ? 'auto' : parseDb(text), formatGain)}
      />
      <button
        type="button"
        class="fold"
        aria-expanded={isOpen.value}
        aria-label="More tuning"
        onClick={() => (isOpen.value = !isOpen.value)}
      >
        {isOpen.value ? 'Less' : 'More'}
      </button>
      <div class="folded">
        <TextField
          label="Sample rate"
          disabled={isFixed('sampleRateHz')}
          value={formatRate(sampleRateHz)}
          commit={(text) => ask('sampleRateHz', parseFrequency(text, sampleRateHz), formatRate)}
        />
        {sweep ? (
          <TextField
            label="Resolution"
            disabled={isFixed('sweep')}
            value={formatHz(binHz.value, 4)}
            commit={(text) => changeSettings({ sweep: { ...sweep, binHz: parseHz(text) } })}
          />
        ) : (
          <Select
            label="Resolution"
            disabled={readOnly}
            value={fftSize}
            options={FFT_SIZES.map((size) => [size, `${formatHz(sampleRateHz / size, 3)} · ${size} bins`] as const)}
            commit={(size) => changeSettings({ fftSize: size })}
          />
        )}
        <TextField
          label="Averaging"
          class="narrow"
          disabled={readOnly}
          value={windowSeconds === null ? 'all' : formatSeconds(windowSeconds, 6)}
          commit={setWindow}
        />
        <Select
          label="Mode"
          disabled={isFixed('sweep')}
          value={Boolean(sweep)}
          options={MODES}
          commit={(sweeps) => changeSettings({ sweep: sweeps ? firstSweep(status) : null })}
        />
        <p class="hint source">
          {status.source.label}
          {readOnly && ' · read-only'}
        </p>
      </div>
    </section>
  );
}
