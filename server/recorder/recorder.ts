import { join } from 'node:path';
import { SdrmonError, UsageError } from '../../core/errors.ts';
import type {
  RecorderSettings,
  RecorderStatus,
  Recording,
  RecordingPage,
  RecordingRequest,
} from '../../core/model/recording.ts';
import { readCursor, writeCursor } from '../history/query/cursor.ts';
import type { Log } from '../logging/log.ts';
import type { Receiver } from '../receiver/receiver.ts';
import { ReceiverRecorder } from './receiver-recorder.ts';
import { type RecordingFile, RecordingFolder } from './folder.ts';
import { storageFault } from './writer.ts';

export interface RecorderOptions {
  dataDir: string;
  settings: RecorderSettings;
  log: Log;
  /** Why it is off, if that was not the user's choice. */
  offReason?: string;
}

export interface RecordingQuery {
  receiver?: string;
  /** The id of an event that it must hold. */
  event?: string;
  limit: number;
  cursor?: string;
}

const OFF = 'Recording is turned off. Set recorder.enabled to use it.';
/** How often the folder is checked, so that a fault shows before the recording that mattered is lost. */
const CHECK_MS = 30_000;

/** Never rejects: a folder that cannot be used shows in `status()`. */
export async function openRecorder({ dataDir, settings, log, offReason = OFF }: RecorderOptions): Promise<Recorder> {
  const folder = new RecordingFolder(join(dataDir, 'recordings'), settings);
  const recorder = new Recorder(folder, settings, log, offReason);
  if (settings.enabled) await Promise.all([folder.load(log), recorder.watchFolder()]);
  return recorder;
}

/** Makes SigMF recordings, on request and on events, and keeps them within a quota. */
export class Recorder {
  readonly #folder: RecordingFolder;
  readonly #settings: RecorderSettings;
  readonly #log: Log;
  readonly #offReason: string;
  readonly #byReceiver = new Map<string, ReceiverRecorder>();
  /** Why the last recording failed. */
  #obstacle: string | null = null;
  #folderFault: string | null = null;
  #checkTimer: NodeJS.Timeout | undefined;
  #skippedTriggers = 0;

  constructor(folder: RecordingFolder, settings: RecorderSettings, log: Log, offReason: string) {
    this.#offReason = offReason;
    this.#folder = folder;
    this.#settings = settings;
    this.#log = log;
  }

  watchFolder(): Promise<void> {
    this.#checkTimer = setInterval(() => void this.#checkFolder(), CHECK_MS).unref();
    return this.#checkFolder();
  }

  follow(receiver: Receiver): void {
    if (!this.#settings.enabled) return;
    const recorder = new ReceiverRecorder(receiver, this.#folder, this.#settings, {
      skipped: () => this.#skippedTriggers++,
      ended: (fault) => this.#noteEnd(fault),
    });
    this.#byReceiver.set(receiver.name, recorder);
  }

  status(): RecorderStatus {
    const { enabled, trigger, maxSeconds, maxBytes } = this.#settings;
    const fault = this.#folderFault ?? this.#obstacle;
    return {
      state: !enabled ? 'off' : fault === null ? 'ready' : 'blocked',
      reason: enabled ? fault : this.#offReason,
      triggered: enabled && trigger.enabled,
      maxSeconds,
      bytes: this.#folder.bytes,
      maxBytes,
      skippedTriggers: this.#skippedTriggers,
    };
  }

  /** Resolves as soon as the recording has begun. */
  async record(receiver: string, request: RecordingRequest): Promise<Recording> {
    const recorder = this.#byReceiver.get(receiver);
    if (!recorder) throw new SdrmonError('recorder-off', this.#offReason);
    const { maxSeconds } = this.#settings;
    if (request.seconds > maxSeconds) {
      throw new UsageError(
        'too-long',
        `A recording lasts at most ${maxSeconds} s. Ask for less, or raise recorder.maxSeconds.`,
      );
    }
    return { ...(await recorder.record(request)) };
  }

  list({ receiver, event, limit, cursor }: RecordingQuery): RecordingPage {
    const lastId = cursor === undefined ? undefined : readCursor(cursor, { id: '' }).id;
    const found = this.#folder
      .all()
      .filter((recording) => lastId === undefined || recording.id < lastId)
      .filter((recording) => receiver === undefined || recording.receiver === receiver)
      .filter((recording) => event === undefined || recording.eventIds.includes(event))
      .sort((a, b) => (a.id < b.id ? 1 : -1));
    const next = found.length > limit ? writeCursor({ id: found[limit - 1].id }) : null;
    return { recordings: found.slice(0, limit), next, status: this.status() };
  }

  get(id: string): Recording | undefined {
    return this.#folder.get(id);
  }

  /** Takes a recording and not an id, so that no text from outside becomes part of a path. */
  path(recording: Recording, file: RecordingFile): string {
    return this.#folder.path(recording, file);
  }

  async delete(recording: Recording): Promise<void> {
    await this.#folder.remove(recording);
    this.#obstacle = null;
  }

  /** Ends the recordings under way, and keeps what they hold. */
  async close(): Promise<void> {
    clearInterval(this.#checkTimer);
    await Promise.all([...this.#byReceiver.values()].map((recorder) => recorder.close()));
  }

  async #checkFolder(): Promise<void> {
    const fault = await this.#folder.checkWritable().then(() => null, storageFault);
    if (fault && this.#folderFault === null) this.#log.warn({ code: fault.code }, fault.message);
    // Whatever failed meanwhile had this cause.
    if (!fault && this.#folderFault !== null) this.#obstacle = null;
    this.#folderFault = fault?.message ?? null;
  }

  #noteEnd(fault: SdrmonError | null): void {
    if (fault?.code === 'no-samples') return;
    if (fault && fault.message !== this.status().reason) this.#log.warn({ code: fault.code }, fault.message);
    this.#obstacle = fault?.message ?? null;
  }
}
