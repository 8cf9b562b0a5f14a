import { messageOf } from '../core/errors.ts';
import { demoSource } from './demo/source.ts';
import { listRadios } from './process/radio-process.ts';
import { ProcessSource } from './process/source.ts';
import { openRecording, type Recording, type RecordingHints } from './recording/open.ts';
import { recordingSource } from './recording/source.ts';
import { addressOf, kindOf, USB_KINDS } from './registry.ts';
import type { Source } from './source.ts';
import { stdinSource } from './stdin.ts';
import { openSweepLog } from './sweep-log/open.ts';

/** The hints describe raw input, from a file or a pipe. */
export interface SourceOptions extends RecordingHints {
  isCalibrated?: boolean;
  onWarning?: (warning: string) => void;
  /** Told what a recording was found to hold. */
  onRecording?: (recording: Recording) => void;
}

/**
 * The live Source that a SOURCE argument names. A recording or a sweep log is replayed at its own pace, in a loop.
 * Nothing is opened yet: a named radio need not be plugged in, and never falls back to the demo.
 */
export async function selectSource(spec: string, options: SourceOptions = {}): Promise<Source> {
  const { onWarning, onRecording, isCalibrated, ...hints } = options;
  if (spec === 'demo') return demoSource();
  if (spec === 'auto') return firstRadioOrDemo(onWarning);
  const kind = kindOf(spec);
  if (kind && 'source' in kind) return kind.source(spec, onWarning);
  if (kind) return new ProcessSource(kind.name, kind.driver, addressOf(spec), onWarning);

  const log = await openSweepLog(spec, { ...hints, isLive: true, isCalibrated, onWarning });
  if (log) return log.source;
  if (spec === '-') return stdinSource({ ...hints, onWarning });
  const recording = await openRecording(spec, hints);
  onRecording?.(recording);
  for (const warning of recording.warnings) onWarning?.(warning);
  return recordingSource(recording, { paced: true, loop: true, onWarning });
}

/** A radio that is there but cannot be used is still chosen, so that its fault shows and is not hidden by the demo. */
async function firstRadioOrDemo(onWarning: SourceOptions['onWarning']): Promise<Source> {
  const radios = await listRadios(USB_KINDS, false).catch((error: unknown) => {
    onWarning?.(messageOf(error));
    return [];
  });
  return selectSource(radios.at(0)?.kind ?? 'demo');
}
