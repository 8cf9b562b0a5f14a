import { Socket } from 'node:net';
import { basename } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { UsageError } from '../../core/errors.ts';
import { describeForeign } from '../recording/foreign.ts';
import { settleParameters } from '../recording/parameters.ts';
import type { RecordingHints } from '../recording/recording.ts';
import type { Source } from '../source.ts';
import { chunksOfFile, chunksOfPipe, isSweepLog, type LogStep, readLog, resumed } from './read-log.ts';
import { logSource } from './source.ts';

interface LogOptions extends RecordingHints {
  /** For a receiver: a file is replayed, and a pipe is not waited for. */
  isLive: boolean;
  isCalibrated?: boolean;
  onWarning?: (warning: string) => void;
}

export interface OpenedLog {
  source: Source;
  /** Tells what the log is. Null if a live pipe has yet to say. */
  first: LogStep | null;
}

const PIPE = 'Standard input';
/** Raw samples come at once, and are then refused at the start. A sweep's first rows can take minutes. */
const PIPE_WAIT_MS = 1000;

/** Null if this file, or - for stdin, is no sweep log. A pipe is taken for one unless its samples are described. */
export async function openSweepLog(path: string, options: LogOptions): Promise<OpenedLog | null> {
  const isDescribed = options.format !== undefined || options.sampleRateHz !== undefined;
  if (path === '-' ? isDescribed || process.stdin.isTTY : !(await isSweepLog(path))) return null;
  const log = await (path === '-' ? openPipe(options) : openFile(path, options));
  if (!options.isCalibrated) return log;
  const cause = `${log.source.info.label} is a sweep log, whose levels are not in dBFS`;
  throw new UsageError('cannot-calibrate', `${cause}. Leave out the calibration.`);
}

async function openFile(path: string, { isLive, onWarning }: LogOptions): Promise<OpenedLog> {
  const refuse = (): never => {
    throw new UsageError('damaged-file', `${path} is no longer a sweep log. Restore it.`);
  };
  const read = (warn?: LogOptions['onWarning']): AsyncGenerator<LogStep, void> =>
    readLog({ subject: path, chunks: chunksOfFile(path, warn), refuse, onWarning: warn });
  const preview = read();
  const first = (await preview.next()).value ?? null;
  await preview.return();
  return {
    first,
    source: logSource({ kind: 'recording', label: basename(path), read, isReplayed: isLive, onWarning }),
  };
}

async function openPipe({ isLive, onWarning, ...hints }: LogOptions): Promise<OpenedLog> {
  const refuse = (head: Buffer): never => {
    process.stdin.destroy();
    const foreign = describeForeign(head, true);
    if (!foreign) settleParameters({ subject: PIPE, hints });
    throw new UsageError('unsupported-format', `${PIPE} ${foreign ?? 'is no sweep log. Give --format and --rate.'}`);
  };
  const steps = readLog({ subject: PIPE, chunks: chunksOfPipe(PIPE, process.stdin), isLive, refuse, onWarning });
  const opening = steps.next().then(({ value }) => value ?? null);
  const first = await (isLive ? Promise.race([opening, sleep(PIPE_WAIT_MS, null)]) : opening);
  // An idle pipe must not keep the process alive.
  if (isLive && process.stdin instanceof Socket) process.stdin.unref();
  async function* read(): AsyncGenerator<LogStep> {
    const step = await opening;
    if (step) yield* resumed(step, steps);
  }
  return { first, source: logSource({ kind: 'stdin', label: PIPE, read, onWarning }) };
}
