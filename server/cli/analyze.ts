import { basename } from 'node:path';
import { Command, Option } from 'commander';
import type { AnalysisListener } from '../../core/analysers/analyser.ts';
import type { Plan } from '../../core/plan/cell.ts';
import type { Register } from '../../core/emitters/register/register.ts';
import { unitOf } from '../../core/plan/plan.ts';
import { UsageError } from '../../core/errors.ts';
import { DEFAULT_LEARN_SECONDS, type Picture } from '../../core/model/emitter.ts';
import type { ReceiverConfig } from '../config/config.ts';
import { WorkerPool } from '../pipeline/pool.ts';
import {
  type AnalysisOutput,
  emittersOutput,
  eventsOutput,
  htmlOutput,
  jsonOutput,
  summaryOutput,
} from './analysis-outputs.ts';
import { addFlags, ANALYSIS_FLAGS, DETECTION_FLAGS, INPUT_FLAGS, readConfig } from './options.ts';
import { writeNote, writeOutSync } from './output.ts';
import { ProgressBar } from './progress.ts';

/** A short recording is cut this finely, to fill the report's waterfall. */
const REPORT_FRAMES = 400;

interface AnalyzeOptions {
  json?: boolean;
  events?: boolean;
  emitters?: boolean;
  html?: string;
}

export function analyzeCommand(): Command {
  const command = new Command('analyze')
    .description('analyse a recording or a sweep log, as fast as it can be read')
    .argument('<file>', 'a recording, a log of rtl_power or the like, or - for stdin')
    .addOption(new Option('--json', 'print one Measurement a line').conflicts(['events', 'emitters', 'html']))
    .addOption(new Option('--events', 'print one event a line').conflicts(['emitters', 'html']))
    .addOption(new Option('--emitters', 'print one emitter a line').conflicts('html'))
    .option('--html <out>', 'write a report that opens in any browser')
    .action(async (file: string, options: AnalyzeOptions) => {
      // Made first, so that its first thread starts up while this one loads the rest.
      const pool = new WorkerPool();
      await analyze(command, file, options, pool).finally(() => pool.close());
    });
  addFlags(command, ['name', 'workers']);
  addFlags(command, ['freq', 'rate', 'gain', ...INPUT_FLAGS], 'What the file does not say:');
  addFlags(command, ANALYSIS_FLAGS, 'Analysis:');
  return addFlags(command, DETECTION_FLAGS, 'Channels and events:');
}

async function analyze(command: Command, file: string, options: AnalyzeOptions, pool: WorkerPool): Promise<void> {
  const [config, { openInput }, { analyseSource }, { markDetailed }, { channelWarnings }, { Register }] =
    await Promise.all([
      readConfig(command, file, { defaults: { windowSeconds: null }, recording: file }),
      import('./analysis-input.ts'),
      import('../pipeline/analyse-source.ts'),
      import('../config/channels.ts'),
      import('../receiver/warnings.ts'),
      import('../../core/emitters/register/register.ts'),
    ]);
  const [receiver] = config.receivers;
  const progress = new ProgressBar(process.stderr);
  const clearing = (write: (text: string) => void) => (text: string) => {
    progress.clear();
    write(text);
  };
  const [print, note] = [clearing(writeOutSync), clearing(writeNote)];
  const warned = new Set<string>();
  const warn = (warning: string): void => {
    if (!warned.has(warning)) note(`warning: ${warning}`);
    warned.add(warning);
  };

  const settings = { ...receiver.settings, channels: markDetailed(receiver.settings.channels, receiver.detailed) };
  const { source, sampleCount, heading, provenance, warnings, isLog } = await openInput(file, receiver, warn);
  let emitterCount = 0;
  const emitters = new Register({
    receiver: receiver.name,
    learnSeconds: receiver.learnSeconds ?? DEFAULT_LEARN_SECONDS,
    newId: () => `e${++emitterCount}`,
    channels: () => settings.channels,
  });
  let output = summaryOutput(print, heading, settings.windowSeconds !== null, emitters);
  if (options.json) output = jsonOutput(print);
  if (options.events) output = eventsOutput(print, file === '-', emitters);
  if (options.emitters) output = emittersOutput(print, emitters);
  if (options.html !== undefined) output = htmlOutput(options.html, basename(source.info.label), emitters);
  if (options.json ?? options.events ?? options.emitters ?? options.html) note(provenance);
  warnings.forEach(warn);

  const listenerFor = listenersFor(output, emitters, receiver, sampleCount, warn);
  const referred = { ...settings, reference: receiver.calibration?.reference };
  pool.size = config.workers ?? pool.size;
  try {
    const { samples } = await analyseSource({
      name: receiver.name,
      source,
      settings: referred,
      pool,
      listener(plan) {
        for (const { message } of channelWarnings({ ...settings, ...plan.analysis, ...plan.tuning })) warn(message);
        return listenerFor(plan);
      },
      onProgress: (done) => progress.update(done, sampleCount),
    });
    if (samples === 0) throw new UsageError('no-data', `${source.info.label} holds no whole sample. Check its source.`);
    if (samples < settings.fftSize && !isLog) {
      warn(
        `There is no spectrum: one segment needs ${settings.fftSize} samples (--fft), and the input has ${samples}.`,
      );
    }
  } finally {
    progress.clear();
  }
  emitters.finish();
  await output.finish?.();
}

/** A recording may change its frequency on the way, and each stretch gets the calibration of its own tuning. */
function listenersFor(
  { window, event, frame }: AnalysisOutput,
  emitters: Register,
  { calibration }: ReceiverConfig,
  sampleCount: number | null,
  warn: (warning: string) => void,
): (plan: Plan) => AnalysisListener {
  /** Of the events that are open. */
  const pictures = new Map<number, Picture | undefined>();
  return (plan) => {
    const { tuning } = plan;
    calibration?.warnings(tuning).forEach(warn);
    return {
      window: ({ measurement }) => window?.(calibration?.measurement(measurement, tuning) ?? measurement),
      frame: frame && ((inDbfs) => frame(calibration?.frame(inDbfs, tuning) ?? inDbfs)),
      frameSeconds: (sampleCount ?? Infinity) / tuning.sampleRateHz / REPORT_FRAMES,
      event:
        event &&
        (({ body, ...found }, look) => {
          const heard = calibration?.event(found, tuning) ?? { ...found, unit: unitOf(plan) };
          const emitter = emitters.hear(found.sequence, { ...heard, body }, look);
          const picture = look?.picture ?? pictures.get(found.sequence);
          if (found.open) return void pictures.set(found.sequence, picture);
          pictures.delete(found.sequence);
          event({ ...heard, emitter, picture });
        }),
      progress: event && ((progress) => emitters.advance(progress)),
    };
  };
}
