import { statSync } from 'node:fs';
import { Command, Option } from 'commander';
import { UsageError } from '../../core/errors.ts';
import { centerFor } from '../../core/listening/reach.ts';
import { AUDIO_LIMITS, AUDIO_MODES, type AudioMode, MODE_NAMES } from '../../core/model/audio.ts';
import { formatHz, formatSeconds, parseHz, parseSeconds } from '../../core/units.ts';
import { RADIO_USAGE } from '../../drivers/registry.ts';
import type { ReceiverConfig } from '../config/config.ts';
import type { RenderJob } from '../listening/render.ts';
import { MAX_WAV_SAMPLES } from '../listening/wav.ts';
import { addFlags, INPUT_FLAGS, parseDb, RADIO_FLAGS, readConfig, within } from './options.ts';
import { writeNote } from './output.ts';
import { WavFile } from './wav-file.ts';

interface ListenOptions {
  at: number;
  mode: AudioMode;
  out: string;
  bandwidth?: number;
  squelch?: number;
  audioGain?: number;
  deemphasis?: number;
  duration?: number;
}

/** What a WAV file holds at the higher of the two rates: over 12 hours. */
const MAX_SECONDS = Math.floor(MAX_WAV_SAMPLES / 48_000);
/** For choosing a centre before the radio has said what its rate is. */
const LOW_RADIO_RATE_HZ = 2e6;

export function listenCommand(): Command {
  const { squelchDb, gainDb, deemphasisSeconds } = AUDIO_LIMITS;
  const hertz = within(parseHz, [-Infinity, Infinity], 'Hz');
  const command = new Command('listen')
    .description('demodulate one signal into a WAV file')
    .argument('[source]', `a recording, - for raw samples on stdin, ${RADIO_USAGE}, demo or auto`)
    .requiredOption('--at <hz>', 'frequency of the carrier, such as 145.5M', hertz)
    .addOption(new Option('--mode <mode>', 'how it is modulated').choices(MODE_NAMES).makeOptionMandatory())
    .requiredOption('--out <file>', 'the WAV file to write, or - for stdout')
    .option('--bandwidth <hz>', 'width of the passband; by default, what is usual for the mode', hertz)
    .option('--squelch <db>', 'be silent unless it is this far over the floor', within(parseDb, squelchDb, 'dB'))
    .option('--audio-gain <db>', 'a fixed gain, in place of the automatic one', within(parseDb, gainDb, 'dB'))
    .option('--deemphasis <time>', 'such as 75us, or 0 for none', within(parseSeconds, deemphasisSeconds, 's'))
    .option('--duration <time>', 'stop after this long, such as 30s', within(parseSeconds, [0.001, MAX_SECONDS], 's'));
  addFlags(command, ['name']);
  addFlags(command, RADIO_FLAGS, 'Radio:');
  return addFlags(command, INPUT_FLAGS, 'What a file does not say:').action(runListen);
}

async function runListen(spec: string | undefined, options: ListenOptions, command: Command): Promise<void> {
  const { isNamedSource } = await import('../config/config.ts');
  const config = await readConfig(command, spec, spec === undefined || isNamedSource(spec) ? {} : { recording: spec });
  if (config.receivers.length > 1) {
    throw new UsageError('bad-usage', 'The config has several receivers. Choose one with --name.');
  }
  if (options.out === '-' && process.stdout.isTTY) {
    throw new UsageError('bad-usage', 'Sound cannot go to a terminal. Pipe it to a player, or name a file with --out.');
  }
  const { at: frequencyHz, mode, out, duration: maxSeconds = MAX_SECONDS } = options;
  const { bandwidth: bandwidthHz, squelch: squelchDb, audioGain: gainDb, deemphasis: deemphasisSeconds } = options;
  const [receiver] = config.receivers;
  const [input, { renderAudio }] = await Promise.all([
    openSource(receiver, options, receiver.source !== '-' && isNamedSource(receiver.source)),
    import('../listening/render.ts'),
  ]);

  const wav = new WavFile(out);
  const stopping = new AbortController();
  const stop = (): void => stopping.abort();
  process.once('SIGINT', stop).once('SIGTERM', stop);
  try {
    const { seconds, missingSeconds } = await renderAudio({
      ...input,
      request: { frequencyHz, mode, bandwidthHz, squelchDb, gainDb, deemphasisSeconds },
      maxSeconds,
      signal: stopping.signal,
      begin(settings, sampleRateHz) {
        wav.sampleRateHz = sampleRateHz;
        const heard = `${AUDIO_MODES[mode].label} at ${formatHz(frequencyHz)}, ${formatHz(settings.bandwidthHz)} wide`;
        writeNote(`${input.source.info.label}: ${heard}.`);
      },
      sound: (samples) => wav.append(samples),
    });
    if (missingSeconds > 0) {
      writeNote(`warning: ${formatSeconds(missingSeconds)} is silent: its samples were lost, or lacked the frequency.`);
    }
    if (seconds >= MAX_SECONDS) writeNote('warning: it stopped at the most that a WAV file holds.');
    writeNote(`wrote ${formatSeconds(seconds, 4)} of sound at ${formatHz(wav.sampleRateHz)}.`);
  } finally {
    process.off('SIGINT', stop).off('SIGTERM', stop);
    wav.close();
  }
}

/** A recording is read once, as fast as it can be. A radio that was given no frequency is tuned beside the signal. */
async function openSource(
  receiver: ReceiverConfig,
  { at, out }: ListenOptions,
  isRadio: boolean,
): Promise<Pick<RenderJob, 'source' | 'radio' | 'retunes'>> {
  const { splitSettings } = await import('../pipeline/settings.ts');
  const { radio } = splitSettings(receiver.settings);
  const warn = (warning: string): void => writeNote(`warning: ${warning}`);
  if (!isRadio) {
    const { openInput } = await import('./analysis-input.ts');
    const { source, provenance, warnings, recording } = await openInput(receiver.source, receiver, warn);
    if (recording && [recording.path, recording.dataPath].some((path) => isSameFile(path, out))) {
      throw new UsageError('bad-usage', `${out} is the recording itself. Choose another --out.`);
    }
    writeNote(provenance);
    warnings.forEach(warn);
    return { source, radio, retunes: new Set(recording?.segments.map(({ centerHz }) => centerHz)).size > 1 };
  }
  const [{ selectSource }, { watchedSource }] = await Promise.all([
    import('../../drivers/select.ts'),
    import('../../drivers/radio/watched-source.ts'),
  ]);
  const source = watchedSource(await selectSource(receiver.source, { onWarning: warn }));
  const { centerHz = centerFor(at, radio.sampleRateHz ?? LOW_RADIO_RATE_HZ) } = radio;
  return { source, radio: { ...radio, centerHz, sweep: null } };
}

function isSameFile(first: string, second: string): boolean {
  const [one, other] = [first, second].map((path) => statSync(path, { throwIfNoEntry: false }));
  return one !== undefined && one.dev === other?.dev && one.ino === other.ino;
}
