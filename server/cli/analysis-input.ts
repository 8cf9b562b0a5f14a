import { formatHz, formatRate, formatSeconds } from '../../core/units.ts';
import { openRecording, type Recording } from '../../drivers/recording/open.ts';
import { recordingSource } from '../../drivers/recording/source.ts';
import type { Source } from '../../drivers/source.ts';
import type { ReceiverConfig } from '../config/config.ts';
import { section } from './summary.ts';

export interface AnalysisInput {
  source: Source;
  /** Absent for a pipe. */
  recording?: Recording;
  sampleCount: number | null;
  /** What it is and how that is known: to head the summary, and as one line. */
  heading: string;
  provenance: string;
  warnings: readonly string[];
}

type Fact = [name: string, value: string, origin: string | null];

/** `onWarning` is for what shows only as the samples are read. */
export async function openInput(
  file: string,
  { format, swapIq, settings: { centerHz, sampleRateHz } }: ReceiverConfig,
  onWarning: (warning: string) => void,
): Promise<AnalysisInput> {
  const hints = { format, swapIq, centerHz, sampleRateHz };
  if (file === '-') {
    const { stdinSource } = await import('../../drivers/stdin.ts');
    const source = stdinSource({ ...hints, live: false, onWarning });
    const facts: Fact[] = [
      ['Format', format ?? '', '--format'],
      rateFact(sampleRateHz ?? 0, '--rate'),
      frequencyFact(centerHz ?? 0, centerHz === undefined ? null : '--freq'),
    ];
    return { source, sampleCount: null, warnings: [], ...describe(source.info.label, facts, []) };
  }

  const recording = await openRecording(file, hints);
  const { container, encoding, origins, sampleCount, durationSeconds, startMs, warnings } = recording;
  const facts: Fact[] = [
    ['Format', encoding.name + (recording.swapIq ? ' with I and Q swapped' : ''), origins.format],
    rateFact(recording.sampleRateHz, origins.sampleRateHz),
    encoding.isReal && origins.centerHz === null
      ? ['Frequency', 'from 0 Hz to half the rate', null]
      : frequencyFact(recording.centerHz, origins.centerHz),
  ];
  const extent = [
    ...(startMs === null ? [] : [['Start', new Date(startMs).toISOString()]]),
    ...(durationSeconds === null ? [] : [['Length', formatSeconds(durationSeconds, 4)]]),
  ];
  const source = recordingSource(recording, { onWarning });
  return { source, recording, sampleCount, warnings, ...describe(`${file} (${container})`, facts, extent) };
}

function rateFact(sampleRateHz: number, origin: string): Fact {
  return ['Rate', formatRate(sampleRateHz), origin];
}

function frequencyFact(centerHz: number, origin: string | null): Fact {
  return [
    'Frequency',
    origin === null ? 'unknown, so counted from the centre (give --freq)' : formatHz(centerHz),
    origin,
  ];
}

function describe(title: string, facts: readonly Fact[], more: readonly string[][]) {
  const rows = facts.map(([name, value, origin]) => [name, origin === null ? value : `${value}, from ${origin}`]);
  const provenance = rows.map(([name, text]) => `${name.toLowerCase()} ${text}`).join('; ');
  return { heading: section(title, [...rows, ...more]), provenance };
}
