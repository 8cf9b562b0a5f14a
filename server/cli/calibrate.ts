import { Command, Option } from 'commander';
import { AUTOMATIC_GAIN, makeReference } from '../../core/analysers/reference/make-reference.ts';
import { checkResolved, measureYFactor } from '../../core/analysers/reference/y-factor.ts';
import { UsageError } from '../../core/errors.ts';
import { parseSeconds } from '../../core/units.ts';
import { RADIO_USAGE } from '../../drivers/registry.ts';
import type { ReceiverConfig } from '../config/config.ts';
import { addFlags, INPUT_FLAGS, parseDb, RADIO_FLAGS, readConfig, within } from './options.ts';
import { writeNote, writeOut } from './output.ts';

interface CalibrateOptions {
  out: string;
  enr?: number;
  enrUncertainty: number;
  hot?: string;
  table?: string;
  duration?: number;
  force?: boolean;
}

/** What a warm radio's gain is allowed to do between the two readings. Neither reading can show it. */
const DRIFT_DB = 0.2;

export function calibrateCommand(): Command {
  const command = new Command('calibrate')
    .description("measure the receiver's own noise and spurs, and with a noise source its gain and noise figure")
    .argument('[source]', `${RADIO_USAGE}, auto, or a recording of the terminated input`)
    .requiredOption('--out <file>', 'the file to write, for --calibration')
    .option('--enr <db>', 'excess noise ratio of a noise source, such as 15.2dB', within(parseDb, [-5, 70], 'dB'))
    .option('--enr-uncertainty <db>', 'how far that may be off', within(parseDb, [0, 10], 'dB'), 0.2)
    .option('--hot <file>', 'a recording of the noise source, if the source is a recording')
    .addOption(new Option('--table <file>', 'a CSV table of dBm to keep with it, in place of --enr').conflicts('enr'))
    .option('--duration <time>', 'of each reading; 5s for a radio', within(parseSeconds, [0.1, 600], 's'))
    .option('--force', 'replace an earlier calibration');
  addFlags(command, ['name']);
  addFlags(command, RADIO_FLAGS, 'Radio:');
  return addFlags(command, INPUT_FLAGS, 'What a file does not say:').action(runCalibrate);
}

async function runCalibrate(spec: string | undefined, options: CalibrateOptions, command: Command): Promise<void> {
  const [{ isNamedSource, loadCalibration }, { WorkerPool }, { radioBench, recordingBench }, file] = await Promise.all([
    import('../config/config.ts'),
    import('../pipeline/pool.ts'),
    import('./calibration-bench.ts'),
    import('./calibration-file.ts'),
  ]);
  const { out, enr: enrDb, enrUncertainty: enrUncertaintyDb, hot = '', force = false } = options;
  const recording = spec === undefined || isNamedSource(spec) ? undefined : spec;
  const { receivers } = await readConfig(command, spec, { recording, skipsCalibration: true });
  const [receiver] = receivers;
  const isRadio = receiver.source !== '-' && isNamedSource(receiver.source);
  const gainDb = checkUsage(receivers, options, isRadio);
  file.checkOut(out, force);
  const own = options.table === undefined ? undefined : await loadCalibration(options.table, gainDb, writeNote);
  if (own?.reference) throw new UsageError('bad-usage', `${options.table} is no CSV table. Check --table.`);

  const job = { receiver, seconds: options.duration, pool: new WorkerPool() };
  let bench;
  try {
    bench = isRadio ? await radioBench(job) : recordingBench(job, { cold: receiver.source, hot });
    const cold = await bench.read('cold');
    const reference = { ...makeReference(cold, bench.label(), gainDb), table: own && [...own.points] };
    if (enrDb !== undefined) {
      checkResolved(cold);
      const source = { enrDb, enrUncertaintyDb, driftDb: DRIFT_DB };
      reference.yFactor = measureYFactor(cold, await bench.read('hot'), source);
    }
    file.checkOut(out, force);
    file.writeReference(out, reference);
    await writeOut(file.describeReference(reference));
    writeNote(`wrote ${out}. ${isRadio ? 'Put the antenna back, and give' : 'Give'} it as --calibration.`);
  } finally {
    await bench?.close();
    await job.pool.close();
  }
}

/** Refuses what cannot be calibrated, before anything is opened. Returns the gain that was asked for. */
function checkUsage(receivers: ReceiverConfig[], { enr, hot }: CalibrateOptions, isRadio: boolean): number | undefined {
  const refuse = (message: string): UsageError => new UsageError('bad-usage', message);
  const [{ gainDb, sweep }, names] = [receivers[0].settings, receivers.map(({ name }) => name)];
  if (names.length > 1) throw refuse(`Each receiver needs its own file. Choose one with --name: ${names.join(', ')}.`);
  if (sweep) throw refuse('A sweep cannot have a reference. Give --freq for a dwell, or use a CSV table for dBm.');
  if (gainDb === 'auto') throw refuse(AUTOMATIC_GAIN);
  if (hot !== undefined && isRadio) throw refuse('--hot goes with a recording of the terminated input. Leave it out.');
  if (hot !== undefined && enr === undefined) throw refuse("--hot needs the noise source's ENR. Give --enr.");
  if (hot === undefined && enr !== undefined && !isRadio)
    throw refuse('--enr needs a recording of the noise source as well. Give it with --hot.');
  return gainDb;
}
