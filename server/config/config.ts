import { dirname, resolve } from 'node:path';
import { Calibration } from '../../core/calibration/calibration.ts';
import { DEFAULT_ANALYSIS } from '../../core/model/analysis-settings.ts';
import type { CalibrationPoint } from '../../core/model/calibration.ts';
import { DEFAULT_DETECTION } from '../../core/model/detection-settings.ts';
import { radioSettingsSchema } from '../../core/model/radio-settings.ts';
import { type ReceiverSettings, receiverSettingsSchema } from '../../core/model/receiver.ts';
import { defaultBinHz } from '../../core/plan/sweep-grid.ts';
import { quote } from '../../core/text/suggest.ts';
import { kindOf } from '../../drivers/registry.ts';
import { type BandConfig, bandsOf } from './bands.ts';
import { gatherChannels } from './channels.ts';
import { FLAGS } from './flags.ts';
import { Interpreter, isGroup, mergeValues, type Values } from './interpret.ts';
import { describeIssue } from './issues.ts';
import { openList } from './lists/list-file.ts';
import { isReferenceFile, parseReference } from './lists/reference-file.ts';
import { located, locating, problemAt, type Written } from './problems.ts';
import { configSchema, type DaemonSettings, daemonSettingsSchema, DEFAULT_DAEMON } from './schema.ts';
import { type ReceiverEntry, receiverEntrySchema } from './schema.ts';
import { shapeOf } from './shape.ts';
import { readSmallFile, readTextFile } from './text-file.ts';

export const DEFAULT_RECEIVER = { name: 'main', source: 'auto', ...DEFAULT_ANALYSIS, ...DEFAULT_DETECTION };

const ALIASES = new Map(Object.entries(FLAGS).map(([name, { key }]) => [name, key]));
/** Any other source is a file. */
export const isNamedSource = (source: string): boolean =>
  /^(?:-|auto|demo)$/.test(source) || kindOf(source) !== undefined;

export interface ReceiverConfig {
  name: string;
  source: string;
  /** For raw input. */
  format?: string;
  swapIq?: boolean;
  settings: ReceiverSettings;
  /** The keys that a flag, a variable or the file gives, as against a default. */
  statedKeys: string[];
  /** With none, the demo brings its own channels, and `detailed` names some of those. */
  namesChannels: boolean;
  detailed: string[];
  calibration?: Calibration;
  /** The file of its reference, if it has one. */
  referencePath?: string;
  learnSeconds?: number;
  /** Set if it takes turns on its source. */
  band?: BandConfig;
  /** Where it was defined, for messages. Empty if by flags alone. */
  where: string;
}

export type Config = DaemonSettings & { receivers: ReceiverConfig[] };

type Warn = (warning: string) => void;

export interface ConfigSources {
  /** The path of the YAML file. */
  file?: string;
  /** Variables, then flags. Each overrides the file and those before it. */
  overrides?: readonly Written[];
  /** The defaults of an installation. They give way to all of the above. */
  fallbacks?: readonly Written[];
  /** A command's own defaults. */
  defaults?: ReceiverEntry;
  /** The recording to be analysed. What the file says of another source's tuning must not override its metadata. */
  recording?: string;
  /** For the command that makes a calibration: the file that the config names may not be there yet. */
  skipsCalibration?: boolean;
  /** Told of what was read, but perhaps not as it was meant. */
  warn?: Warn;
}

/** Throws a UsageError that names the place of the fault and the fix. Opens no radio, and writes nothing. */
export async function loadConfig({
  file,
  overrides = [],
  fallbacks = [],
  defaults = {},
  recording,
  skipsCalibration = false,
  warn = () => undefined,
}: ConfigSources = {}): Promise<Config> {
  const interpreter = new Interpreter(warn);
  const shape = shapeOf(configSchema);
  const read = (written: Written, folder?: string): Values => {
    const values = interpreter.read(written, shape, { aliases: ALIASES, folder });
    return isGroup(values) ? values : {};
  };
  const folder = resolve(dirname(file ?? '.'));
  const readAll = (all: readonly Written[]): Values => all.map((written) => read(written)).reduce(mergeValues, {});
  const fallback = readAll(fallbacks);
  const inFile = file === undefined ? {} : read(await readYaml(file), folder);
  const overridden = readAll(overrides);
  const valid = interpreter.validate(
    configSchema,
    [DEFAULT_DAEMON, fallback, inFile, overridden].reduce(mergeValues, {}),
  );

  const shared = pick(inFile, receiverEntrySchema.shape);
  const entries = (valid.receivers ?? [{}]).map((own, index) => {
    const entry: ReceiverEntry = mergeValues(shared, own);
    if (entry.source !== undefined) entry.source = resolveSource(entry.source, folder);
    const isOtherSource = recording !== undefined && ![undefined, recording, resolve(recording)].includes(entry.source);
    return {
      entry: isOtherSource ? omitTuning(entry) : entry,
      where: valid.receivers ? interpreter.whereIs(['receivers', index]) : (file ?? ''),
    };
  });
  const overriding: ReceiverEntry = pick(overridden, receiverEntrySchema.shape);
  const receivers: ReceiverConfig[] = [];
  for (const [radio, { entry, where }] of choose(entries, overriding).entries()) {
    try {
      const { bands, ...common } = entry;
      // A recording has no turns, but may take the settings of a band that is named.
      const isPlain = recording !== undefined && overriding.name === undefined;
      for (const { own, band } of bandsOf(isPlain ? common : entry, radio, overriding)) {
        const ownEntry: ReceiverEntry = mergeValues(
          yieldingTo(own, common),
          recording === undefined ? own : omitTuning(own),
        );
        const stated: ReceiverEntry = {
          ...mergeValues(yieldingTo(overriding, ownEntry), overriding),
          ...(band && { name: own.name }),
          ...(skipsCalibration && { calibration: null }),
        };
        const base = yieldingTo(stated, mergeValues(defaults, pick(fallback, receiverEntrySchema.shape)));
        const receiver = await resolveReceiver(mergeValues(base, stated), where, warn);
        if (receivers.some(({ name }) => name === receiver.name))
          throw problemAt(where, `two receivers are called ${quote(receiver.name)}. Rename one.`);
        receivers.push({ ...receiver, statedKeys: Object.keys(stated), ...(band && { band }) });
      }
    } catch (error) {
      throw located(where, error);
    }
  }
  return { ...(pick(valid, daemonSettingsSchema.shape) as DaemonSettings), receivers };
}

/** The parsers of files load on demand, because most runs of `analyze` need none and would wait for them. */
async function readYaml(file: string): Promise<Written> {
  const { parseYaml } = await import('./yaml.ts');
  return parseYaml(readTextFile(file), file);
}

function pick(values: Values, shape: object): Values {
  return Object.fromEntries(Object.entries(values).filter(([key]) => key in shape));
}

/** A source's name may be in any letter case. Anything else is a path. */
function resolveSource(source: string, folder: string): string {
  const lowered = source.replace(/^[^:]*/, (kind) => kind.toLowerCase());
  return isNamedSource(lowered) ? lowered : resolve(folder, source);
}

/** The file's sweep would outrank a frequency given as a flag, and its gain stages a gain. */
function yieldingTo(overriding: ReceiverEntry, entry: ReceiverEntry): ReceiverEntry {
  return {
    ...entry,
    ...(overriding.centerHz !== undefined && !overriding.sweep && { sweep: undefined }),
    ...(overriding.gainDb !== undefined && { lnaDb: undefined, vgaDb: undefined }),
  };
}

function omitTuning({ format, swapIq, ...entry }: ReceiverEntry): ReceiverEntry {
  return Object.fromEntries(Object.entries(entry).filter(([key]) => !(key in radioSettingsSchema.shape)));
}

/** Of several receivers, a name given as a flag chooses one. */
function choose<T extends { entry: ReceiverEntry; where: string }>(entries: T[], overriding: ReceiverEntry): T[] {
  if (entries.length === 1) return entries;
  const names = entries.map(({ entry }) => entry.name);
  entries.forEach(({ entry: { name, source }, where }, index) => {
    if (name === undefined) throw problemAt(where, 'name is missing. Each of several receivers needs one.');
    if (names.indexOf(name) < index) throw problemAt(where, `two receivers are called ${quote(name)}. Rename one.`);
    if (source === undefined) throw problemAt(where, 'source is missing. Each of several receivers needs one.');
    if (source === '-' && entries.findIndex(({ entry }) => entry.source === '-') < index) {
      throw problemAt(where, 'two receivers read stdin. Give one another source.');
    }
  });
  if (overriding.name === undefined && overriding.source === undefined) return entries;
  const chosen = entries.filter(({ entry }) => entry.name === overriding.name);
  if (chosen.length > 0) return chosen;
  throw problemAt('', `The config has several receivers. Choose one with --name: ${names.join(', ')}.`);
}

async function resolveReceiver(
  entry: ReceiverEntry,
  where: string,
  warn: Warn,
): Promise<Omit<ReceiverConfig, 'statedKeys'>> {
  const { name = DEFAULT_RECEIVER.name, source = DEFAULT_RECEIVER.source, format, swapIq, detailed = [] } = entry;
  if (entry.sweep && (entry.sweep.lowHz === undefined || entry.sweep.highHz === undefined)) {
    throw problemAt(where, 'A sweep needs a range. Give --range LOW:HIGH, or lowHz and highHz.');
  }
  const channels = await gatherChannels(entry, warn);
  const { lowHz = 0, highHz = 0 } = entry.sweep ?? {};
  const sweep = entry.sweep && { binHz: defaultBinHz(lowHz, highHz), ...entry.sweep };
  const asked = mergeValues(DEFAULT_RECEIVER, { autoFft: entry.fftSize === undefined, ...entry, channels, sweep });
  const result = receiverSettingsSchema.safeParse(pick(asked, receiverSettingsSchema.shape), { reportInput: true });
  if (!result.success) throw problemAt(where, describeIssue(result.error.issues[0]));
  const calibration = entry.calibration ? await loadCalibration(entry.calibration, entry.gainDb, warn) : undefined;
  const namesChannels = channels !== undefined;
  return {
    name,
    source,
    format,
    swapIq,
    settings: result.data,
    namesChannels,
    detailed,
    calibration,
    referencePath: calibration?.reference && typeof entry.calibration === 'string' ? entry.calibration : undefined,
    learnSeconds: entry.learnSeconds,
    where,
  };
}

export async function loadCalibration(
  table: string | CalibrationPoint[],
  gainDb: ReceiverEntry['gainDb'],
  warn: Warn,
): Promise<Calibration> {
  if (typeof table !== 'string') return new Calibration(table, gainDb);
  const file = openList(table, readSmallFile(table), warn);
  const basis = isReferenceFile(file)
    ? parseReference(file)
    : (await import('./lists/calibration-table.ts')).parseCalibrationTable(file);
  return locating(table, () => new Calibration(basis, gainDb));
}
