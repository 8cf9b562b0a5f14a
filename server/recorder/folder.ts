import { randomBytes } from 'node:crypto';
import { constants, existsSync } from 'node:fs';
import { access, mkdir, readdir, readFile, rename, rm, stat, statfs, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { messageOf, SdrmonError } from '../../core/errors.ts';
import type { RecorderSettings, Recording } from '../../core/model/recording.ts';
import { freeBytes } from '../history/free-space.ts';
import type { Log } from '../logging/log.ts';
import { readMeta } from './sigmf.ts';

export type RecordingFile = 'meta' | 'data';

const META_NAME = /^(\d{8}T\d{9}Z-[0-9a-f]{6})\.sigmf-meta$/;
const MOST_RECORDINGS = 10_000;
/** Samples leave this much of the quota for the metadata that is written after them. */
const META_HEADROOM_BYTES = 400_000;

/** Ids sort by time, and are the stems of the files. */
export function newRecordingId(startMs: number): string {
  return `${new Date(startMs).toISOString().replace(/[-:.]/g, '')}-${randomBytes(3).toString('hex')}`;
}

/** The folder of recordings, and its quota. A file that it does not recognise is neither listed nor deleted. */
export class RecordingFolder {
  readonly #path: string;
  readonly #settings: RecorderSettings;
  /** Oldest first. Those under way are changed in place as they grow. */
  readonly #recordings = new Map<string, Recording>();

  constructor(path: string, settings: RecorderSettings) {
    this.#path = path;
    this.#settings = settings;
  }

  async load(log: Log): Promise<void> {
    const names = await readdir(this.#path).catch(() => []);
    for (const id of names.sort().flatMap((name) => META_NAME.exec(name)?.[1] ?? [])) {
      try {
        const { size } = await stat(this.path({ id }, 'data'));
        const recording = { ...readMeta(await readFile(this.path({ id }, 'meta'), 'utf8'), size), id };
        const unfinished = { state: 'cut-short', reason: 'The daemon ended before the recording did.' } as const;
        this.add(recording.state === 'recording' ? { ...recording, ...unfinished } : recording);
      } catch (error) {
        log.warn({ id, cause: messageOf(error).slice(0, 200) }, 'a recording cannot be read, and is left alone');
      }
    }
  }

  get bytes(): number {
    return this.all().reduce((total, recording) => total + recording.bytes, 0);
  }

  all(): Recording[] {
    return [...this.#recordings.values()];
  }

  get(id: string): Recording | undefined {
    return this.#recordings.get(id);
  }

  add(recording: Recording): void {
    this.#recordings.set(recording.id, recording);
  }

  path({ id }: Pick<Recording, 'id'>, file: RecordingFile): string {
    return join(this.#path, `${id}.sigmf-${file}`);
  }

  async remove(recording: Recording): Promise<void> {
    this.#recordings.delete(recording.id);
    for (const file of ['data', 'meta'] as const) await rm(this.path(recording, file), { force: true });
  }

  /** Replaces the metadata at one stroke, so that a crash leaves the old or the new. */
  async saveMeta(recording: Recording, text: string): Promise<void> {
    const path = this.path(recording, 'meta');
    try {
      await writeFile(`${path}.new`, text, { flush: true });
      await rename(`${path}.new`, path);
    } finally {
      await rm(`${path}.new`, { force: true });
    }
  }

  /** Throws if no recording at all could be written. It writes nothing itself. */
  async checkWritable(): Promise<void> {
    const folder = existsSync(this.#path) ? this.#path : dirname(this.#path);
    // The dot makes it fail for a file in the folder's place.
    await access(`${folder}/.`, constants.W_OK);
    await this.#checkFreeSpace(folder, 0);
  }

  /** Throws, and deletes nothing, if this many more bytes could not be given room. */
  async checkRoom(bytes: number): Promise<void> {
    const { maxBytes } = this.#settings;
    const kept = this.all().filter((recording) => !isDisposable(recording));
    const keptBytes = kept.reduce((total, recording) => total + recording.bytes, 0);
    if (keptBytes + bytes + META_HEADROOM_BYTES > maxBytes || kept.length > MOST_RECORDINGS) {
      const remedy = 'Delete some manual recordings, record for less time, or raise recorder.maxBytes.';
      throw new SdrmonError('no-room', `The recording does not fit in the quota of ${maxBytes / 1e6} MB. ${remedy}`);
    }
    await mkdir(this.#path, { recursive: true });
    await this.#checkFreeSpace(this.#path, bytes);
  }

  async #checkFreeSpace(folder: string, bytes: number): Promise<void> {
    const { minFreeBytes } = this.#settings;
    if (freeBytes(await statfs(folder)) - bytes < minFreeBytes) {
      const shortage = `has no room for the recording beside the ${minFreeBytes / 1e6} MB of recorder.minFreeBytes`;
      throw new SdrmonError('no-room', `The disk of ${this.#path} ${shortage}. Free some space.`);
    }
  }

  /** Adds these bytes to a recording's size, deleting the oldest triggered recordings as the quota demands. */
  async claim(recording: Recording, bytes: number): Promise<void> {
    await this.checkRoom(bytes);
    recording.bytes += bytes;
    const mostBytes = this.#settings.maxBytes - META_HEADROOM_BYTES;
    while (this.bytes > mostBytes || this.#recordings.size > MOST_RECORDINGS) {
      const oldest = this.all().find(isDisposable);
      if (!oldest) return;
      await this.remove(oldest);
    }
  }
}

function isDisposable(recording: Recording): boolean {
  return recording.trigger === 'event' && recording.state !== 'recording';
}
