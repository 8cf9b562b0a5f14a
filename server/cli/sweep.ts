import { Command, InvalidArgumentError } from 'commander';
import type { AnalysisListener } from '../../core/analysers/analyser.ts';
import type { Plan } from '../../core/plan/cell.ts';
import { UsageError } from '../../core/errors.ts';
import type { Measurement } from '../../core/model/measurement.ts';
import type { ReceiverSettings } from '../../core/model/receiver.ts';
import { SweepCsv } from '../../core/analysers/sweep/csv.ts';
import { formatHz, formatRate, formatSeconds } from '../../core/units.ts';
import { RADIO_USAGE } from '../../drivers/registry.ts';
import type { Source } from '../../drivers/source.ts';
import { channelWarnings } from '../receiver/warnings.ts';
import { addFlags, RADIO_FLAGS, readConfig, SWEEP_FLAGS, WELCH_FLAGS } from './options.ts';
import { writeNote, writeOut } from './output.ts';

interface SweepOptions {
  count?: number;
  json?: true;
}

/** Output that a slow reader has not taken yet. Beyond it, sweeps are skipped: the radio cannot wait. */
const MAX_BACKLOG_BYTES = 16 * 2 ** 20;
const MAX_LOST_RANGES = 8;

export function sweepCommand(): Command {
  const command = new Command('sweep')
    .description('sweep a range, and print it as CSV in the layout of rtl_power')
    .argument('[source]', `${RADIO_USAGE}, demo or auto`)
    .option('--count <n>', 'stop after this many sweeps; those faster than --window are averaged into one', parseCount)
    .option('--json', 'print one Measurement a line, with intervals, in place of CSV');
  addFlags(command, [...SWEEP_FLAGS, 'window', ...WELCH_FLAGS, 'calibration', 'workers', 'name']);
  const radioFlags = RADIO_FLAGS.filter((name) => name !== 'freq');
  return addFlags(command, radioFlags, 'Radio:').action(runSweep);
}

function parseCount(text: string): number {
  if (/^[1-9]\d*$/.test(text)) return Number(text);
  throw new InvalidArgumentError('Give a whole number from 1.');
}

async function runSweep(spec: string | undefined, options: SweepOptions, command: Command): Promise<void> {
  const config = await readConfig(command, spec);
  if (config.receivers.length > 1)
    throw new UsageError('bad-usage', 'The config has several receivers. Choose one with --name.');
  const [{ name, settings, calibration, ...receiver }] = config.receivers;
  if (!settings.sweep)
    throw new UsageError('bad-usage', 'There is no range to sweep. Give one, like --range 88M:108M.');
  if (!options.json && (settings.windowSeconds ?? 0) < 1) {
    throw new UsageError('bad-usage', 'The CSV has whole seconds. Use a --window of 1s or more, or --json.');
  }
  const [{ selectSource }, { analyseSource }, { WorkerPool }, { watchedSource }] = await Promise.all([
    import('../../drivers/select.ts'),
    import('../pipeline/analyse-source.ts'),
    import('../pipeline/pool.ts'),
    import('../../drivers/radio/watched-source.ts'),
  ]);
  const source = await selectSource(receiver.source, { onWarning: writeNote });

  const stopping = new AbortController();
  const stop = (): void => stopping.abort();
  const print = printer(source, settings, options);
  let left = options.count ?? Infinity;
  const listener = ({ tuning }: Plan): AnalysisListener => {
    const unwatched = channelWarnings({ ...settings, ...tuning }).map(({ message }) => message);
    for (const message of calibration?.warnings(tuning) ?? []) writeNote(`warning: ${message}`);
    if (options.json) for (const message of unwatched) writeNote(`warning: ${message}`);
    return {
      window({ measurement }) {
        if (left > 0 && print(calibration?.measurement(measurement, tuning) ?? measurement) && --left === 0) stop();
      },
    };
  };
  const pool = new WorkerPool(config.workers);
  process.once('SIGINT', stop).once('SIGTERM', stop);
  try {
    const { signal } = stopping;
    const referred = { ...settings, reference: calibration?.reference };
    await analyseSource({ name, source: watchedSource(source), settings: referred, pool, listener, signal });
  } finally {
    process.off('SIGINT', stop).off('SIGTERM', stop);
    await pool.close();
  }
}

/** Makes a function that prints a window, and says whether it did. */
function printer(source: Source, asked: ReceiverSettings, options: SweepOptions): (window: Measurement) => boolean {
  const csv = new SweepCsv();
  const noted = new Set<string>();
  const noteOnce = (note: string): void => {
    if (!noted.has(note)) writeNote(note);
    noted.add(note);
  };
  return (measurement) => {
    if (noted.size === 0) noteOnce(describeSweep(source, measurement));
    if (measurement.quality.flags.includes('overload')) noteOnce('the receiver is overloaded. Lower --gain.');
    if (asked.gainDb === 'auto') noteOnce('with automatic gain, levels jump from one hop to the next.');
    if (measurement.quality.droppedSamples > 0) lostRanges(measurement).forEach(noteOnce);
    const text = options.json ? `${JSON.stringify(measurement)}\n` : csv.rows(measurement);
    if (text === null) writeNote('a sweep is left out, because part of it was lost.');
    else if (process.stdout.writableLength > MAX_BACKLOG_BYTES)
      noteOnce('sweeps are left out: the output is not read.');
    else {
      void writeOut(text);
      return true;
    }
    return false;
  };
}

function lostRanges({ spectrum: { db, startHz, stepHz } }: Measurement): string[] {
  const at = (bin: number): string => formatHz(startHz + bin * stepHz);
  const firsts = [...db.keys()].filter((bin) => db[bin] === null && db[bin - 1] !== null);
  const lasts = [...db.keys()].filter((bin) => db[bin] === null && db[bin + 1] !== null);
  return firsts.slice(0, MAX_LOST_RANGES).map((first, k) => `${at(first)} to ${at(lasts[k])} was not received.`);
}

function describeSweep({ info }: Source, { sweep, spectrum, sampleRateHz, unit }: Measurement): string {
  if (!sweep) return info.label;
  return [
    `${info.label}: ${formatHz(sweep.lowHz)} to ${formatHz(sweep.highHz)} in bins of ${formatHz(spectrum.stepHz)}`,
    `${sweep.hops} hops at ${formatRate(sampleRateHz, 7)}`,
    `revisited every ${formatSeconds(sweep.revisitSeconds)}`,
    `observed ${Number((100 * sweep.observedFraction).toPrecision(2))}% of the time. Levels are in ${unit}/Hz.`,
  ].join(', ');
}
