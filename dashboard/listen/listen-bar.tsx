import { useSignal } from '@preact/signals';
import type { JSX } from 'preact';
import { AUDIO_MODES, type AudioMode, type AudioRequest, MODE_NAMES } from '../../core/model/audio.ts';
import { formatFixed } from '../../core/text/figures.ts';
import { formatHz, formatSeconds } from '../../core/units.ts';
import { changeSettings } from '../daemon/commands.ts';
import { attempt } from '../state/notice.tsx';
import { parseFrequency } from '../text/entries.ts';
import { Select, TextField } from '../widgets/fields.tsx';
import * as audio from './listening.ts';

export const MODE_OPTIONS = MODE_NAMES.map((mode) => [mode, AUDIO_MODES[mode].label] as const);

const SQUELCHES = [[null, 'Off'], ...[3, 6, 10, 15, 20, 30].map((db) => [db, `Floor + ${db} dB`] as const)] as const;
const GAINS = [
  ['auto', 'Automatic'],
  ...[0, 10, 20, 30, 40, 50, 60, 70, 80].map((db) => [db, `${db} dB`] as const),
] as const;
const DEEMPHASES = [0, 50e-6, 75e-6, 750e-6].map((time) => [time, time > 0 ? formatSeconds(time) : 'None'] as const);
const TUNING_STEPS_HZ: Record<AudioMode, number> = { nfm: 500, wfm: 10e3, am: 500, usb: 50, lsb: 50, cw: 50 };

function Status(): JSX.Element {
  const [problem, level, name] = [audio.problem.value, audio.level.value, audio.target.value?.name];
  if (problem !== null) return <p class="error">{problem}</p>;
  const facts = [
    name,
    level === null ? 'Tuning…' : level.isSquelched ? 'Squelched' : 'Playing',
    level?.aboveFloorDb != null && `${formatFixed(level.aboveFloorDb, 0)} dB over the floor`,
    level !== null && level.gaps > 0 && `${level.gaps} ${level.gaps === 1 ? 'gap' : 'gaps'} from late sound`,
  ];
  return <p class="hint">{facts.filter(Boolean).join(' · ')}</p>;
}

function Controls({ request }: { request: AudioRequest }): JSX.Element {
  const isOpen = useSignal(false);
  const { frequencyHz, mode } = request;
  const usual = { ...AUDIO_MODES[mode], bandwidthHz: AUDIO_MODES[mode].bandwidthHz.usual };
  const inForce = { ...usual, squelchDb: null, gainDb: 'auto' as const, ...request, ...audio.settings.value };
  const remedyHz = audio.remedyHz.value;
  const chosenMode = audio.choices.value.mode ?? null;
  return (
    <>
      <TextField
        label="Listening frequency"
        class="wide"
        value={formatHz(frequencyHz)}
        commit={(text) => audio.tuneTo(parseFrequency(text, frequencyHz))}
      />
      <button type="button" class="fold" aria-expanded={isOpen.value} onClick={() => (isOpen.value = !isOpen.value)}>
        Sound…
      </button>
      <div class={isOpen.value ? 'folded open' : 'folded'}>
        <div class="segments" role="group" aria-label="Fine tuning">
          <button
            type="button"
            aria-label="Tune down"
            onClick={() => audio.tuneTo(frequencyHz - TUNING_STEPS_HZ[mode])}
          >
            −
          </button>
          <button type="button" aria-label="Tune up" onClick={() => audio.tuneTo(frequencyHz + TUNING_STEPS_HZ[mode])}>
            +
          </button>
        </div>
        <Select<AudioMode | null>
          label="Audio mode"
          value={chosenMode}
          options={[[null, chosenMode ? 'Guess' : `${usual.label} (guessed)`], ...MODE_OPTIONS]}
          commit={audio.chooseMode}
        />
        <TextField
          label="Bandwidth"
          class="narrow"
          value={formatHz(inForce.bandwidthHz, 4)}
          commit={(text) => audio.choose({ mode, bandwidthHz: parseFrequency(text, inForce.bandwidthHz) })}
        />
        <Select<number | null>
          label="Squelch"
          value={inForce.squelchDb}
          options={SQUELCHES}
          commit={(squelchDb) => audio.choose({ squelchDb })}
        />
        <Select<number | 'auto'>
          label="Audio gain"
          value={inForce.gainDb}
          options={GAINS}
          commit={(gainDb) => audio.choose({ gainDb })}
        />
        <Select
          label="De-emphasis"
          value={inForce.deemphasisSeconds}
          options={DEEMPHASES}
          commit={(deemphasisSeconds) => audio.choose({ deemphasisSeconds })}
        />
        <label class="field">
          <span>Volume</span>
          <input
            type="range"
            max={1}
            step={0.05}
            value={audio.volume.value}
            onInput={({ currentTarget }) => (audio.volume.value = currentTarget.valueAsNumber)}
          />
        </label>
      </div>
      <Status />
      {remedyHz !== null && (
        <button type="button" onClick={() => void attempt(() => changeSettings({ centerHz: remedyHz }))}>
          Retune the receiver
        </button>
      )}
    </>
  );
}

/** Shown in every view while the page listens. */
export function ListenBar(): JSX.Element | null {
  if (!audio.isListening.value) return null;
  const request = audio.request.value;
  return (
    <section class="listening" aria-label="Listening">
      <button type="button" class="primary" onClick={audio.stopListening}>
        Stop
      </button>
      {request ? <Controls request={request} /> : <p class="hint">Click a signal in the spectrum to hear it.</p>}
    </section>
  );
}
