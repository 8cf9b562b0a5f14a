import { Command } from 'commander';
import { UsageError } from '../../core/errors.ts';
import type { Config } from '../config/config.ts';
import type { PreparedReceiver } from '../config/prepare-receiver.ts';
import { ConfigError } from '../config/problems.ts';
import { readConfig } from './options.ts';
import { printable, writeNote, writeOut } from './output.ts';
import { addServeFlags } from './serve.ts';

export function configCommand(): Command {
  const check = new Command('check')
    .description('check the settings that serve would run with, and list every fault')
    .argument('[file]', 'YAML file of settings, as for --config')
    .option('--json', 'print the settings in full, with tokens hidden')
    .action(async (file: string | undefined, { json }: { json?: boolean }) => {
      if (file !== undefined) check.setOptionValue('config', file);
      try {
        await report(await readConfig(check), json === true);
      } catch (error) {
        if (!(error instanceof ConfigError)) throw error;
        error.problems.forEach(writeNote);
        process.exitCode = 2;
      }
    });
  return new Command('config').description('check a configuration').addCommand(addServeFlags(check));
}

async function report(config: Config, asJson: boolean): Promise<void> {
  const { checkExposure } = await import('../config/access-settings.ts');
  const { prepareReceiver } = await import('../config/prepare-receiver.ts');
  const { channelWarnings } = await import('../receiver/warnings.ts');
  const onWarning = (warning: string): void => writeNote(`warning: ${warning}`);
  const problems: string[] = [];
  const receivers: PreparedReceiver[] = [];
  const checks: (() => unknown)[] = [
    () => checkExposure(config.host, config),
    ...config.receivers.map((receiver) => async () => receivers.push(await prepareReceiver(receiver, { onWarning }))),
  ];
  for (const check of checks) {
    try {
      await check();
    } catch (error) {
      if (!(error instanceof UsageError)) throw error;
      problems.push(error.message);
    }
  }
  if (problems.length > 0) throw new ConfigError(problems);
  for (const { name, settings } of receivers) {
    for (const { message } of channelWarnings(settings)) onWarning(`${name}: ${message}`);
  }
  await writeOut(
    asJson ? asJsonText(config, receivers) : `The settings are valid.\n${receivers.map(describe).join('')}`,
  );
}

function describe({ name, source, settings, calibration }: PreparedReceiver): string {
  const channels = `${settings.channels.length} ${settings.channels.length === 1 ? 'channel' : 'channels'}`;
  return `  ${name}: ${printable(source.info.label)}, ${channels}${calibration ? ', with a calibration' : ''}\n`;
}

/** In the form of a config file. */
function asJsonText(config: Config, prepared: readonly PreparedReceiver[]): string {
  const entryOf = ({ name, settings, learnSeconds, calibration }: PreparedReceiver): object => ({
    name,
    ...settings,
    learnSeconds,
    calibration: config.receivers.find((other) => other.name === name)?.referencePath ?? calibration?.points,
  });
  const receivers = prepared.flatMap((receiver, index) => {
    const { name, source, format, swapIq, band } = config.receivers[index];
    if (!band) return { name, source, format, swapIq, ...entryOf(receiver) };
    const bands = prepared.filter((other) => other.band?.radio === band.radio);
    return receiver === bands[0]
      ? { name, source, bands: bands.map((each) => ({ ...entryOf(each), ...each.band?.schedule })) }
      : [];
  });
  const hidden = { token: config.token && '(hidden token)', readToken: config.readToken && '(hidden token)' };
  // Whoever knows a webhook's address or topic can post to it.
  const webhook = config.webhook && Object.fromEntries(Object.keys(config.webhook).map((key) => [key, '(hidden)']));
  return `${JSON.stringify({ ...config, ...hidden, webhook, receivers }, null, 2)}\n`;
}
