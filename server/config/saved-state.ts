import { createHash } from 'node:crypto';
import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { z } from 'zod';
import { messageOf } from '../../core/errors.ts';
import { mergeRadioSettings } from '../../core/model/radio-settings.ts';
import { type MaskBasis, maskBasisSchema } from '../../core/model/receiver.ts';
import { type ReceiverSettings, receiverSettingsSchema, settingsPatchSchema } from '../../core/model/receiver.ts';
import type { Log } from '../logging/log.ts';
import { splitSettings } from '../pipeline/settings.ts';
import type { Receiver } from '../receiver/receiver.ts';
import type { PreparedReceiver } from './prepare-receiver.ts';
import { StateFile } from './state-file.ts';

type Key = keyof ReceiverSettings;

const LISTS = ['channels', 'ignore', 'mask'] as const;
const isList = (key: Key): key is (typeof LISTS)[number] => (LISTS as readonly Key[]).includes(key);
/** Each of these overrides or follows from another of its group, so they are kept and overridden together. */
const TIED: Key[][] = [
  ['centerHz', 'sweep'],
  ['gainDb', 'lnaDb', 'vgaDb'],
  ['sampleRateHz', 'basebandFilterHz'],
  ['fftSize', 'autoFft'],
];
const KEYS = receiverSettingsSchema.keyof().options;
const GROUPS = [...TIED, ...KEYS.filter((key) => !TIED.flat().includes(key)).map((key) => [key])];
/** For how many different configured values of one list an edit is kept. */
const EDITS_KEPT = 5;

const entrySchema = z.object({
  receiver: z.string(),
  /** So that what was set on the demo never lands on the radio that later takes its name. */
  sourceKind: z.string(),
  changed: settingsPatchSchema,
  /** For a list, a digest of the configured one that it was edited from. */
  replaces: z.record(z.string(), z.string()),
  maskLearnedWith: maskBasisSchema.optional(),
});

const stateSchema = z.object({ version: z.literal(1), receivers: z.array(entrySchema) });

type Entry = z.infer<typeof entrySchema>;

interface Restored {
  settings: ReceiverSettings;
  maskLearnedWith: MaskBasis | null;
}

/**
 * Keeps the settings that were changed while the daemon ran, in `state.json`. A single value returns unless a flag or
 * the config states it. A list returns if the configured one is that from which it was edited. What is overridden stays.
 */
export class SavedState {
  readonly #file: StateFile<z.infer<typeof stateSchema>>;
  readonly #log: Log;
  /** Each holds one group. Oldest first. */
  #entries: Entry[] = [];

  static async open(dataDir: string, log: Log): Promise<SavedState> {
    const state = new SavedState(dataDir, log);
    const entries = (await state.#file.read(stateSchema))?.receivers ?? [];
    state.#entries = entries.flatMap((entry) =>
      GROUPS.filter((group) => holds(entry, group)).map((group) => ({ ...entry, changed: pick(entry.changed, group) })),
    );
    return state;
  }

  private constructor(dataDir: string, log: Log) {
    this.#file = new StateFile(join(dataDir, 'state.json'), log);
    this.#log = log;
  }

  restore(prepared: PreparedReceiver): Restored {
    const { name: receiver, source, settings: configured, statedKeys } = prepared;
    const applying = GROUPS.flatMap((group) => {
      const entries = this.#entries.filter((entry) => isOf(entry, prepared, group));
      const isStated = !isList(group[0]) && group.some((key) => statedKeys.includes(key));
      const entry = isStated ? undefined : entries.find((other) => fits(other, configured, group));
      const fields = { receiver, setting: Object.keys((entry ?? entries.at(-1))?.changed ?? {}).join() };
      if (entry) this.#log.info(fields, 'restored a setting that was changed through the API');
      else if (entries.length > 0)
        this.#log.warn(fields, 'a flag or the config overrides what was set through the API, which is kept');
      return entry ?? [];
    });
    const settings = applying.reduce((sum, { changed }) => mergeRadioSettings(sum, changed), configured);
    const maskLearnedWith = applying.find(({ changed }) => changed.mask)?.maskLearnedWith ?? null;
    const { radio, analysis, detection } = splitSettings(settings);
    try {
      source.check(radio);
      return { settings, maskLearnedWith };
    } catch (error) {
      this.#log.warn(
        { receiver, reason: messageOf(error) },
        'the saved tuning does not suit the config, which applies',
      );
      return { settings: { ...configured, ...analysis, ...detection }, maskLearnedWith };
    }
  }

  follow(receiver: Receiver, prepared: PreparedReceiver): void {
    receiver.on('asked', (settings, changedKeys) => {
      for (const group of GROUPS.filter((keys) => keys.some((key) => changedKeys.includes(key)))) {
        this.#keep(prepared, group, settings, receiver.status().maskLearnedWith);
      }
      this.#file.write({ version: 1, receivers: this.#entries });
    });
  }

  flush(): Promise<void> {
    return this.#file.flush();
  }

  #keep(prepared: PreparedReceiver, group: Key[], settings: ReceiverSettings, learnedWith: MaskBasis | null): void {
    const [[key], configured] = [group, prepared.settings];
    const earlier = this.#entries.filter((entry) => isOf(entry, prepared, group));
    const stillKept = earlier.filter((entry) => !fits(entry, configured, group)).slice(1 - EDITS_KEPT);
    this.#entries = [...this.#entries.filter((entry) => !earlier.includes(entry)), ...stillKept];
    if (isList(key) && isDeepStrictEqual(settings[key], configured[key])) return;
    this.#entries.push({
      receiver: prepared.name,
      sourceKind: prepared.source.info.kind,
      changed: pick(settings, group),
      replaces: isList(key) ? { [key]: digest(configured[key]) } : {},
      ...(key === 'mask' && learnedWith && { maskLearnedWith: learnedWith }),
    });
  }
}

function pick(settings: Entry['changed'], keys: Key[]): Entry['changed'] {
  return Object.fromEntries(keys.filter((key) => key in settings).map((key) => [key, settings[key]]));
}

function holds({ changed }: Entry, group: Key[]): boolean {
  return group.some((key) => key in changed);
}

function isOf(entry: Entry, { name, source }: PreparedReceiver, group: Key[]): boolean {
  return entry.receiver === name && entry.sourceKind === source.info.kind && holds(entry, group);
}

function fits({ replaces }: Entry, configured: ReceiverSettings, [key]: Key[]): boolean {
  return !isList(key) || replaces[key] === digest(configured[key]);
}

function digest(list: readonly object[]): string {
  const sorted = list.map((item) => Object.entries(item).sort());
  return createHash('sha256').update(JSON.stringify(sorted)).digest('base64url');
}
