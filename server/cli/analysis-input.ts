import { formatCount } from '../../core/text/figures.ts';
import { formatHz, formatRate, formatSeconds } from '../../core/units.ts';
import { openRecording, type Recording } from '../../drivers/recording/open.ts';
import { recordingSource } from '../../drivers/recording/source.ts';
import type { Source } from '../../drivers/source.ts';
import { openSweepLog } from '../../drivers/sweep-log/open.ts';
import type { LogStep } from '../../drivers/sweep-log/read-log.ts';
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
  isLog?: boolean;
}

type Fact = [name: string, value: string, origin: string | null];

const RIPPLE_FACT: Fact = ['Ripple', 'the hops share a shape, which detection divides out', null];

/** `onWarning` is for what shows only as the samples are read. */
export async function openInput(
  file: string,
  receiver: ReceiverConfig,
  onWarning: (warning: string) => void,
): Promise<AnalysisInput> {
  const { format, swapIq } = receiver;
  const { centerHz, sampleRateHz } = receiver.settings;
  const hints = { format, swapIq, centerHz, sampleRateHz };
  const log = await openSweepLog(file, {
    ...hints,
    isLive: false,
    isCalibrated: Boolean(receiver.calibration),
    onWarning,
  });
  if (log?.first) {
    const title = `${file === '-' ? log.source.info.label : file} (sweep log)`;
    return {
      source: log.source,
      isLog: true,
      sampleCount: null,
      warnings: [],
      ...describe(title, logFacts(log.first), []),
    };
  }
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

function logFacts({ writer, stretch: { layout, timeline } }: LogStep): Fact[] {
  const { startHz, stepHz, binCount } = layout.grid;
  const range = `${formatHz(startHz, 7)} to ${formatHz(startHz + (binCount - 1) * stepHz, 7)}`;
  const zone = writer.clock === 'UTC' ? 'UTC' : "this machine's zone (set TZ for another)";
  return [
    ['Program', writer.name, null],
    ['Bins', `${formatCount(binCount)} of ${formatHz(stepHz, 6)}, from ${range}`, null],
    ['Averaging', `worth ${formatCount(layout.method.averages)}`, 'the scatter of the levels'],
    ...(layout.method.ripple ? [RIPPLE_FACT] : []),
    ['Start', `${new Date(timeline.startMs).toISOString()}, with its times read in ${zone}`, null],
  ];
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
