import { useSignal } from '@preact/signals';
import type { JSX } from 'preact';
import { useEffect } from 'preact/hooks';
import { type Clues, guessAudio } from '../../core/listening/guess-mode.ts';
import type { AudioRequest } from '../../core/model/audio.ts';
import type { Recording } from '../../core/model/recording.ts';
import { formatHz } from '../../core/units.ts';
import { apiUrl, request, requestFile } from '../daemon/api.ts';
import { useAnswer } from '../daemon/use-answer.ts';
import { parseFrequency } from '../text/entries.ts';
import { Select, TextField } from '../widgets/fields.tsx';
import { MODE_OPTIONS } from './listen-bar.tsx';
import { audioQueryOf, stopListening } from './listening.ts';

const MAX_SIGNALS = 30;

type Annotation = Record<'core:freq_lower_edge' | 'core:freq_upper_edge' | 'core:sample_count', number> & {
  'core:label': string;
};

/** The signals that were detected in a recording: first the one that triggered it, then the longest. */
async function loadSignals(url: string): Promise<Clues[]> {
  const { annotations } = await request<{ annotations: Annotation[] }>(url);
  const rankOf = (found: Annotation): number =>
    found['core:label'] === 'trigger' ? Number.MAX_VALUE : found['core:sample_count'];
  const signals: { centerHz: number; bandwidthHz: number }[] = [];
  for (const found of annotations.toSorted((a, b) => rankOf(b) - rankOf(a))) {
    const [lowHz, highHz] = [found['core:freq_lower_edge'], found['core:freq_upper_edge']];
    const isListed = signals.some(({ centerHz }) => centerHz >= lowHz && centerHz <= highHz);
    if (!isListed) signals.push({ centerHz: 100 * Math.round((lowHz + highHz) / 200), bandwidthHz: highHz - lowHz });
  }
  return signals.slice(0, MAX_SIGNALS);
}

/** Fetched whole, and not by the player itself, so that a refusal can be read and any browser can seek. */
async function loadSound(url: string): Promise<string> {
  return URL.createObjectURL(await requestFile(url));
}

export function Playback({ recording }: { recording: Recording }): JSX.Element {
  const path = `recordings/${encodeURIComponent(recording.id)}`;
  const signals = useAnswer(apiUrl(`${path}/meta`), loadSignals, Infinity);
  const chosen = useSignal<AudioRequest | null>(null);
  const guess = (clues: Clues, mode?: AudioRequest['mode']): AudioRequest =>
    guessAudio(clues, recording.sampleRateHz - 2 * Math.abs(clues.centerHz - recording.centerHz) - 1, mode);
  const asked =
    chosen.value ?? (signals.data && guess(signals.data.at(0) ?? { centerHz: recording.centerHz, bandwidthHz: null }));
  const sound = useAnswer(asked && apiUrl(`${path}/audio`, audioQueryOf(asked)), loadSound, Infinity);
  useEffect(() => () => URL.revokeObjectURL(sound.data ?? ''), [sound.data]);
  useEffect(stopListening, []);

  const error = signals.error ?? sound.error;
  const listed = signals.data ?? [];
  return (
    <div class="fields playback" role="group" aria-label="Playback">
      {asked && (
        <>
          <Select<Clues | null>
            label="Signal"
            value={listed.find(({ centerHz }) => centerHz === asked.frequencyHz) ?? null}
            options={[[null, 'Other'], ...listed.map((clues) => [clues, formatHz(clues.centerHz, 7)] as const)]}
            commit={(clues) => clues && (chosen.value = guess(clues))}
          />
          <TextField
            label="Playback frequency"
            class="wide"
            value={formatHz(asked.frequencyHz)}
            commit={(text) =>
              (chosen.value = { mode: asked.mode, frequencyHz: parseFrequency(text, asked.frequencyHz) })
            }
          />
          <Select
            label="Playback mode"
            value={asked.mode}
            options={MODE_OPTIONS}
            commit={(mode) => (chosen.value = { frequencyHz: asked.frequencyHz, mode })}
          />
        </>
      )}
      {sound.data !== null && <audio controls autoplay src={sound.data} />}
      {sound.data === null && <p class={error === null ? 'hint' : 'error'}>{error ?? 'Demodulating…'}</p>}
    </div>
  );
}
