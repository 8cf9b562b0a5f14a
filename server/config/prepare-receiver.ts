import { existsSync } from 'node:fs';
import { basename } from 'node:path';
import { UsageError } from '../../core/errors.ts';
import type { ReceiverSettings } from '../../core/model/receiver.ts';
import { quote, suggest } from '../../core/text/suggest.ts';
import { DEMO_CHANNELS, DEMO_LEARN_SECONDS } from '../../drivers/demo/scene.ts';
import { RADIO_KINDS } from '../../drivers/registry.ts';
import { selectSource, type SourceOptions } from '../../drivers/select.ts';
import type { Source } from '../../drivers/source.ts';
import { splitSettings } from '../pipeline/settings.ts';
import { checkLiveWindow } from '../receiver/settings.ts';
import { markDetailed } from './channels.ts';
import { isNamedSource, type ReceiverConfig } from './config.ts';
import { located } from './problems.ts';

export type SourceNotices = Pick<SourceOptions, 'onWarning' | 'onRecording'>;

export interface PreparedReceiver extends Pick<
  ReceiverConfig,
  'name' | 'calibration' | 'statedKeys' | 'learnSeconds' | 'band'
> {
  source: Source;
  settings: ReceiverSettings;
}

/** Finds a receiver's source, and checks the settings against it. No radio is opened, and an absent one is no fault. */
export async function prepareReceiver(config: ReceiverConfig, notices: SourceNotices): Promise<PreparedReceiver> {
  const { name, calibration, statedKeys, band, format, swapIq, settings } = config;
  const { centerHz, sampleRateHz, windowSeconds } = settings;
  try {
    checkLiveWindow(windowSeconds);
    refuseMisspelt(config.source);
    const source = await selectSource(config.source, {
      format,
      swapIq,
      centerHz,
      sampleRateHz,
      isCalibrated: Boolean(calibration),
      ...notices,
    });
    if (band && !source.info.adjustable.includes('centerHz')) {
      throw new UsageError(
        'cannot-retune',
        `${source.info.label} cannot be retuned, so it cannot have bands. Name a radio.`,
      );
    }
    source.check(splitSettings(settings).radio);
    const takesDemoChannels = source.info.kind === 'demo' && !config.namesChannels && !band;
    const channels = markDetailed(takesDemoChannels ? DEMO_CHANNELS : settings.channels, config.detailed);
    const learnSeconds = config.learnSeconds ?? (source.info.kind === 'demo' ? DEMO_LEARN_SECONDS : undefined);
    return { name, calibration, statedKeys, learnSeconds, band, source, settings: { ...settings, channels } };
  } catch (error) {
    throw located(band ? `${config.where}, band ${quote(name)}` : config.where, error);
  }
}

/** Any word that is no source's name is taken for a file, and "no such file" would not help with `rtl-sdr`. */
function refuseMisspelt(source: string): void {
  const word = basename(source).split(':')[0];
  if (isNamedSource(source) || word.includes('.') || existsSync(source)) return;
  const likely = suggest(word, [...RADIO_KINDS.map(({ name }) => name), 'demo', 'auto']);
  if (likely === undefined) return;
  throw new UsageError('bad-source', `${quote(word)} is neither a source nor a file. Did you mean "${likely}"?`);
}
