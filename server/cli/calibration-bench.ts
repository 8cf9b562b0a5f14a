import { createInterface } from 'node:readline';
import { AUTOMATIC_GAIN, readNoise } from '../../core/analysers/reference/make-reference.ts';
import { type NoiseReading, readingSettings, WINDOWS } from '../../core/analysers/reference/noise-reading.ts';
import type { WindowResult } from '../../core/analysers/window-result.ts';
import { tuningChange } from '../../core/calibration/reference.ts';
import { SdrmonError, UsageError } from '../../core/errors.ts';
import type { AnalysisSettings } from '../../core/model/analysis-settings.ts';
import { DEFAULT_DETECTION } from '../../core/model/detection-settings.ts';
import type { Plan } from '../../core/plan/cell.ts';
import { formatSeconds } from '../../core/units.ts';
import { watchedSource } from '../../drivers/radio/watched-source.ts';
import { selectSource } from '../../drivers/select.ts';
import type { Source } from '../../drivers/source.ts';
import type { ReceiverConfig } from '../config/config.ts';
import { analyseSource } from '../pipeline/analyse-source.ts';
import type { WorkerPool } from '../pipeline/pool.ts';
import { splitSettings } from '../pipeline/settings.ts';
import { openInput } from './analysis-input.ts';
import { writeNote } from './output.ts';

export type Input = 'cold' | 'hot';

/** Where the readings come from. */
export interface Bench {
  label(): string;
  read(input: Input): Promise<NoiseReading>;
  close(): Promise<void>;
}

export interface BenchJob {
  receiver: ReceiverConfig;
  /** Of each reading. By default, 5 s of a radio or a pipe, and up to a minute of a recording. */
  seconds?: number;
  pool: WorkerPool;
}

const SECONDS = { live: 5, recording: 60 };
const PROMPTS: Record<Input, string> = {
  cold: 'Put a 50 Ω load on the input in place of the antenna, or the noise source switched off. Then press Enter.',
  hot: 'Put the noise source on the input and switch it on. Then press Enter.',
};

const warn = (warning: string): void => writeNote(`warning: ${warning}`);

/** Runs a source until it ends or is stopped. */
function listen(
  { receiver, pool }: BenchJob,
  source: Source,
  analysis: AnalysisSettings,
  signal: AbortSignal,
  window: (result: WindowResult) => void,
): Promise<unknown> {
  const settings = { ...splitSettings(receiver.settings).radio, ...analysis, ...DEFAULT_DETECTION };
  return analyseSource({ name: receiver.name, source, settings, pool, signal, listener: { window } });
}

function readingOf(results: readonly WindowResult[], input: Input): NoiseReading {
  const plan = results.at(0)?.plan;
  if (!plan) throw new UsageError('no-data', 'The input holds no whole sample. Check its source.');
  if (results.some((result) => tuningChange(plan.tuning, result.plan.tuning)))
    throw new UsageError('bad-usage', 'The tuning changes on the way. Give a recording of one tuning.');
  const windows = results.map(({ measurement }) => measurement);
  return readNoise(plan, windows, input);
}

/** One recording for each input. Nothing is asked. */
export function recordingBench(job: BenchJob, paths: Record<Input, string>): Bench {
  let first: { label: string; plan: Plan } | undefined;
  return {
    label: () => first?.label ?? paths.cold,
    async read(input) {
      const { source, recording, provenance, warnings, isLog } = await openInput(paths[input], job.receiver, warn);
      if (isLog) throw new UsageError('bad-usage', `${paths[input]} is a sweep log. Give a recording of samples.`);
      writeNote(`${source.info.label}: ${provenance}`);
      warnings.forEach(warn);
      const length = recording?.durationSeconds ?? null;
      const seconds = Math.min(job.seconds ?? (length === null ? SECONDS.live : SECONDS.recording), length ?? Infinity);
      const analysis = readingSettings(seconds, recording && seconds * recording.sampleRateHz);
      analysis.fftSize = first?.plan.fftSize ?? analysis.fftSize;
      const [results, stopping] = [[] as WindowResult[], new AbortController()];
      await listen(job, source, analysis, stopping.signal, (result) => {
        if (results.length < WINDOWS) results.push(result);
        else stopping.abort();
      });
      const change = first && results.length > 0 && tuningChange(first.plan.tuning, results[0].plan.tuning);
      if (change) throw new UsageError('bad-usage', `${paths.cold} was taken ${change}. Record both alike.`);
      const reading = readingOf(results, input);
      first ??= { label: source.info.label, plan: reading.plan };
      return reading;
    },
    close: () => Promise.resolve(),
  };
}

/** A radio, which runs on between the readings so that its gain stays as it is. Each waits for a line on stdin. */
export async function radioBench(job: BenchJob): Promise<Bench> {
  const source = watchedSource(await selectSource(job.receiver.source, { onWarning: warn }));
  if (source.info.simulated) throw new UsageError('bad-usage', 'The demo has no input to terminate. Name a radio.');
  const { seconds = SECONDS.live } = job;
  const stopping = new AbortController();
  let onWindow: (result: WindowResult) => void = () => undefined;
  const analysis = readingSettings(seconds, seconds * (job.receiver.settings.sampleRateHz ?? Infinity));
  const running = listen(job, source, analysis, stopping.signal, (result) => onWindow(result));
  const failed = running.then((): never => {
    throw new SdrmonError('stopped', `${source.info.label} stopped before the calibration was done. Try again.`);
  });
  const unlessFailed = <T>(promise: Promise<T>): Promise<T> => Promise.race([promise, failed]);
  const take = (count: number): Promise<WindowResult[]> => {
    const [results, fromMs] = [[] as WindowResult[], Date.now()];
    return new Promise((resolve) => {
      onWindow = (result) => {
        const isFresh = Date.parse(result.measurement.start ?? '') >= fromMs;
        if (isFresh && results.length < count && results.push(result) === count) resolve(results);
      };
    });
  };

  const [{ plan }] = await unlessFailed(take(1));
  const terminal = createInterface({ input: process.stdin, terminal: false });
  const answers = terminal[Symbol.asyncIterator]();
  if (plan.tuning.biasTee) warn('The bias tee is on. Put a DC block before the load and the noise source.');
  return {
    label: () => source.info.label,
    async read(input) {
      if (plan.tuning.gainDb === 'auto') throw new UsageError('bad-usage', AUTOMATIC_GAIN);
      writeNote(PROMPTS[input]);
      // A script may have terminated the input beforehand, but cannot also have switched the noise source on.
      if ((await unlessFailed(answers.next())).done && (input === 'hot' || process.stdin.isTTY))
        throw new UsageError('no-answer', 'There was no answer on stdin. Give a line when the input is ready.');
      writeNote(`measuring for ${formatSeconds(seconds)}.`);
      return readingOf(await unlessFailed(take(WINDOWS)), input);
    },
    async close() {
      terminal.close();
      stopping.abort();
      await failed.catch(() => undefined);
    },
  };
}
