import { type Command, InvalidArgumentError, Option } from 'commander';
import { messageOf } from '../../core/errors.ts';
import { suggest } from '../../core/text/suggest.ts';
import type { Config, ConfigSources } from '../config/config.ts';
import { type Flag, FLAG_NAMES, type FlagName, FLAGS, variableOf } from '../config/flags.ts';
import { nest, type Written } from '../config/problems.ts';
import { writeNote } from './output.ts';

function flagsFrom(first: FlagName, last: FlagName): FlagName[] {
  return FLAG_NAMES.slice(FLAG_NAMES.indexOf(first), FLAG_NAMES.indexOf(last) + 1);
}

export const DAEMON_FLAGS = flagsFrom('host', 'log-format');
export const ACCESS_FLAGS = flagsFrom('token', 'max-clients');
export const RADIO_FLAGS = flagsFrom('freq', 'baseband-filter');
export const SWEEP_FLAGS = flagsFrom('range', 'bin');
export const INPUT_FLAGS = flagsFrom('format', 'swap-iq');
export const ANALYSIS_FLAGS = flagsFrom('window', 'calibration');
export const WELCH_FLAGS = flagsFrom('taper', 'confidence');
export const DETECTION_FLAGS = flagsFrom('channel', 'min-duration');

const MAX_WARNINGS = 20;
const CONFIG_VARIABLE = variableOf('config');
const defaultVariableOf = (name: string): string => variableOf(`default-${name}`);
const VARIABLES = [
  CONFIG_VARIABLE,
  ...['source', ...FLAG_NAMES].flatMap((name) => [variableOf(name), defaultVariableOf(name)]),
];

export const parseDb = (text: string): number => Number(text.replace(/db$/i, '').trim() || NaN);

/** An option's parser, which also holds its value to a range. */
export function within(parse: (text: string) => number, [least, most]: readonly [number, number], unit: string) {
  return (text: string): number => {
    let value;
    try {
      value = parse(text);
    } catch (error) {
      throw new InvalidArgumentError(messageOf(error));
    }
    if (value >= least && value <= most) return value;
    throw new InvalidArgumentError(`Give from ${least} to ${most} ${unit}.`);
  };
}

/** Adds flags that set config keys, and `--config` with the first of them. `readConfig` reads them all. */
export function addFlags(command: Command, names: readonly FlagName[], heading = 'Options:'): Command {
  if (!optionOf(command, 'config')) command.option('-c, --config <file>', 'YAML file of settings');
  for (const name of names) {
    const { value, help, repeats = false, negated = false }: Flag = FLAGS[name];
    const add = (option: Option): Command => command.addOption(option.helpGroup(heading));
    if (value === undefined) {
      add(new Option(`--${name}`, help).hideHelp(negated));
      add(new Option(`--no-${name}`, help).hideHelp(!negated));
    } else if (repeats) {
      const collect = (item: string, before: string[] = []): string[] => [...before, item];
      add(new Option(`--${name} <${value}>`, `${help}; may repeat`).argParser(collect));
    } else {
      add(new Option(`--${name} <${value}>`, help));
    }
  }
  return command;
}

/** The settings for a command: its flags and SOURCE, over the variables for those flags, over the YAML file, over SDRMON_DEFAULT_*. */
export async function readConfig(
  command: Command,
  source?: string,
  own: Pick<ConfigSources, 'defaults' | 'recording' | 'skipsCalibration'> = {},
): Promise<Config> {
  const { loadConfig } = await import('../config/config.ts');
  const names = FLAG_NAMES.filter((name) => optionOf(command, name));
  const file = command.opts<{ config?: string }>().config ?? variable(CONFIG_VARIABLE);
  warnOfMisspeltVariables();
  const overrides = [
    ...fromVariables(names, variableOf),
    ...names.flatMap((name) => fromFlag(command, name)),
    ...setting('source', 'SOURCE', source),
  ];
  const fallbacks = fromVariables(names, defaultVariableOf);
  // A file that several receivers share is read for each of them.
  const warnings = new Set<string>();
  const config = await loadConfig({ file, overrides, fallbacks, ...own, warn: (warning) => warnings.add(warning) });
  for (const warning of [...warnings].slice(0, MAX_WARNINGS)) writeNote(`warning: ${warning}`);
  if (warnings.size > MAX_WARNINGS) writeNote(`warning: and ${warnings.size - MAX_WARNINGS} more.`);
  return config;
}

function fromVariables(names: readonly FlagName[], nameOf: (flagName: string) => string): Written[] {
  const flagged = names.flatMap((name) => {
    const { key, repeats = false }: Flag = FLAGS[name];
    const text = variable(nameOf(name));
    const items = text?.split(',').map((item) => item.trim());
    return setting(key, nameOf(name), repeats ? items : text);
  });
  return [...setting('source', nameOf('source'), variable(nameOf('source'))), ...flagged];
}

function fromFlag(command: Command, name: FlagName): Written[] {
  const value = command.getOptionValue(optionOf(command, name)?.attributeName() ?? '') as
    string | string[] | boolean | undefined;
  // An empty value mostly comes of an unset shell variable. Passed over, it would leave a daemon without its token.
  if ([value].flat().includes('')) command.error(`--${name} is empty. Give it a value, or leave it out.`);
  return setting(FLAGS[name].key, `--${name}`, typeof value === 'boolean' ? String(value) : value);
}

function setting(key: string, where: string, value: string | string[] | undefined): Written[] {
  if (value === undefined) return [];
  return [nest(key, { where, value: Array.isArray(value) ? value.map((item) => ({ where, value: item })) : value })];
}

function optionOf(command: Command, name: string): Option | undefined {
  return command.options.find((option) => option.long === `--${name}`);
}

/** An empty variable counts as unset, which is how Compose passes one that is. */
function variable(name: string): string | undefined {
  const value = process.env[name]?.trim();
  return value === '' ? undefined : value;
}

/** Only near misses are named: Kubernetes, for one, adds variables of its own that start alike. */
function warnOfMisspeltVariables(): void {
  const stem = (name: string): string => name.slice('SDRMON_'.length);
  for (const name of Object.keys(process.env)) {
    if (!/^SDRMON_[^\d]*$/i.test(name) || VARIABLES.includes(name)) continue;
    const likely = suggest(stem(name), VARIABLES.map(stem));
    if (likely !== undefined) writeNote(`${name} is ignored. Did you mean SDRMON_${likely}?`);
  }
}
