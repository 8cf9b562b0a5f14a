import { type FileHandle, open } from 'node:fs/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf, SdrmonError } from '../../core/errors.ts';
import type { SpectrumEvent } from '../../core/model/event.ts';
import type { Recording } from '../../core/model/recording.ts';
import { SAMPLE_FORMATS } from '../../core/model/sample-format.ts';
import { deferred } from '../../drivers/radio/deferred.ts';
import type { Receiver, SampleChunk } from '../receiver/receiver.ts';
import { newRecordingId, type RecordingFolder } from './folder.ts';
import { type Contents, locate, type Run, writeMeta } from './sigmf.ts';

export interface RecordingOrder {
  /** Both are on the clock of events. The recording begins later if the ring no longer holds its start. */
  startSeconds: number;
  endSeconds: number;
  maxSeconds: number;
  /** Null for a manual recording. */
  triggerId: string | null;
  note: string | null;
}

/** What may wait for a slow disk. Beyond it, samples are left out, and the file marks the gap. */
const MOST_QUEUED_BYTES = 32 * 2 ** 20;
const MOST_RUNS = 500;
const MOST_ANNOTATIONS = 500;
const MOST_LISTED_EVENTS = 20;
const WRITE_EVERY_MS = 100;
export const STALL_MS = 5000;
/** Events are found a little after their samples have passed. */
const DETECTION_DELAY_SECONDS = 0.2;

/** One recording while it is being made. The tap only queues samples; a loop of its own writes them. */
export class RecordingWriter {
  /** Resolves once its files exist. Rejects with the reason if they never will. */
  readonly begun: Promise<Recording>;
  /** Resolves, once its files are final, with the fault in storage that ended it, if one did. */
  readonly done: Promise<SdrmonError | null>;
  /** May be moved while it runs. */
  endSeconds: number;
  readonly #receiver: Receiver;
  readonly #folder: RecordingFolder;
  readonly #order: RecordingOrder;
  readonly #events = new Map<string, SpectrumEvent>();
  readonly #runs: Run[] = [];
  #first: Omit<SampleChunk, 'bytes'> | null = null;
  #queue: Uint8Array[] = [];
  #queuedBytes = 0;
  #metaBytes = 0;
  #writtenBytes = 0;
  #lostSamples = false;
  #idleMs = 0;
  readonly #abandoned = deferred();
  /** Set once no more samples are wanted. */
  #ending: { reason: string | null } | null = null;

  constructor(receiver: Receiver, folder: RecordingFolder, order: RecordingOrder) {
    this.#receiver = receiver;
    this.#folder = folder;
    this.#order = order;
    this.endSeconds = order.endSeconds;
    const untap = receiver.tap(order.startSeconds, (chunk) => this.#accept(chunk));
    const opened = this.#begin();
    this.begun = opened.then(({ recording }) => recording);
    this.done = Promise.all([opened, this.begun])
      .then(([{ recording, file }]) => this.#record(recording, file))
      .catch(storageFault)
      .finally(untap);
  }

  get wantsSamples(): boolean {
    return this.#ending === null;
  }

  /** Whether it holds the end of this event already, and can still say so in its metadata. */
  covers({ open, offsetSeconds, durationSeconds }: SpectrumEvent): boolean {
    const last = this.#runs.at(-1);
    if (open || !last || !this.#first || offsetSeconds < this.#first.offsetSeconds) return false;
    return offsetSeconds + durationSeconds <= last.offsetSeconds + last.sampleCount / this.#first.tuning.sampleRateHz;
  }

  /** Marks an event in the file, if it turns out to overlap it. */
  annotate(event: SpectrumEvent): void {
    if (event.offsetSeconds + event.durationSeconds < this.#order.startSeconds && !event.open) return;
    if (this.#events.size < MOST_ANNOTATIONS || this.#events.has(event.id)) this.#events.set(event.id, event);
  }

  /** With a reason, it is marked as cut short. */
  stop(reason: string | null): void {
    this.#ending ??= { reason };
  }

  /** Ends it now, with the events that are known so far. */
  abandon(reason: string): void {
    this.stop(reason);
    this.#abandoned.resolve();
  }

  #accept({ bytes, ...chunk }: SampleChunk): void {
    if (this.#ending) return;
    this.#idleMs = 0;
    const first = (this.#first ??= chunk);
    if (chunk.format !== first.format || JSON.stringify(chunk.tuning) !== JSON.stringify(first.tuning)) {
      this.stop('The receiver was retuned.');
      return;
    }
    const { bytesPerSample } = SAMPLE_FORMATS[chunk.format];
    const endSeconds = Math.min(this.endSeconds, first.offsetSeconds + this.#order.maxSeconds);
    const wanted = Math.round((endSeconds - chunk.offsetSeconds) * chunk.tuning.sampleRateHz);
    const sampleCount = Math.min(wanted, bytes.length / bytesPerSample);
    if (this.#queuedBytes > MOST_QUEUED_BYTES) this.#lostSamples = true;
    else if (sampleCount > 0) this.#enqueue(chunk, bytes.subarray(0, sampleCount * bytesPerSample), sampleCount);
    if (sampleCount === wanted) this.stop(this.#lostSamples ? 'The disk was too slow for its last samples.' : null);
  }

  #enqueue(chunk: Omit<SampleChunk, 'bytes'>, bytes: Uint8Array, sampleCount: number): void {
    const last = this.#runs.at(-1);
    if (last && !chunk.afterGap && !this.#lostSamples) {
      last.sampleCount += sampleCount;
    } else if (this.#runs.length >= MOST_RUNS) {
      this.stop('Its samples had too many gaps.');
      return;
    } else {
      const sampleStart = last ? last.sampleStart + last.sampleCount : 0;
      this.#runs.push({ sampleStart, sampleCount, offsetSeconds: chunk.offsetSeconds });
    }
    this.#lostSamples = false;
    this.#queue.push(bytes);
    this.#queuedBytes += bytes.length;
  }

  /** Counts its own waits and not the clock, so that a process that was paused does not blame the source. */
  async #wait(): Promise<void> {
    await sleep(WRITE_EVERY_MS);
    this.#idleMs += WRITE_EVERY_MS;
    if (this.#idleMs > STALL_MS) this.stop('The receiver stopped delivering samples.');
  }

  async #begin(): Promise<{ recording: Recording; file: FileHandle }> {
    while (this.#runs.length === 0 && !this.#ending) await this.#wait();
    if (!this.#first || this.#runs.length === 0) {
      throw new SdrmonError(
        'no-samples',
        this.#ending?.reason ?? 'The samples had left the ring before they could be kept.',
      );
    }
    const { tuning } = this.#first;
    const startMs = this.#first.startMs ?? Date.now();
    const { triggerId, note } = this.#order;
    const recording: Recording = {
      id: newRecordingId(startMs),
      receiver: this.#receiver.name,
      state: 'recording',
      reason: null,
      trigger: triggerId === null ? 'manual' : 'event',
      eventIds: triggerId === null ? [] : [triggerId],
      note,
      simulated: this.#receiver.status().source.simulated,
      start: new Date(startMs).toISOString(),
      durationSeconds: 0,
      centerHz: tuning.centerHz,
      sampleRateHz: tuning.sampleRateHz,
      bytes: 0,
      gaps: 0,
    };
    await this.#folder.checkRoom(this.#queuedBytes);
    const file = await open(this.#folder.path(recording, 'data'), 'ax');
    this.#folder.add(recording);
    return { recording, file };
  }

  async #record(recording: Recording, file: FileHandle): Promise<SdrmonError | null> {
    let fault: SdrmonError | null = null;
    try {
      while (!this.#ending || this.#queue.length > 0) {
        if (this.#queue.length > 0) await this.#writeQueue(recording, file);
        // A backlog is written without a pause; a trickle is gathered first.
        if (!this.#ending && this.#queuedBytes < MOST_QUEUED_BYTES / 8) await this.#wait();
      }
      await file.datasync();
    } catch (error) {
      fault = storageFault(error);
      this.#ending = { reason: fault.message };
      this.#queue = [];
      await file.truncate(this.#writtenBytes).catch(() => undefined);
    }
    await file.close().catch(() => undefined);
    if (this.#writtenBytes === 0) await this.#folder.remove(recording);
    else await this.#finish(recording);
    return fault;
  }

  async #writeQueue(recording: Recording, file: FileHandle): Promise<void> {
    const chunks = this.#queue.splice(0);
    const bytes = chunks.reduce((total, chunk) => total + chunk.length, 0);
    // A gap is in the metadata before the samples behind it are in the file, so that no crash can hide it.
    if (this.#metaBytes === 0 || recording.gaps < this.#runs.length - 1) await this.#saveMeta(recording, this.#runs);
    await this.#folder.claim(recording, bytes);
    const { bytesWritten } = await file.writev(chunks);
    if (bytesWritten < bytes) throw new Error('the disk took only part of the samples');
    this.#queuedBytes -= bytes;
    this.#writtenBytes += bytes;
    recording.durationSeconds = this.#writtenSamples() / recording.sampleRateHz;
  }

  /** Until the analysis has passed the end of the recording, or a daemon that is stopping can wait no longer. */
  async #awaitEvents(): Promise<void> {
    await sleep(1000 * DETECTION_DELAY_SECONDS);
    await Promise.race([this.#receiver.analysed(), this.#abandoned.promise]);
  }

  async #finish(recording: Recording): Promise<void> {
    const reason = this.#ending?.reason ?? null;
    if (reason === null) await this.#awaitEvents();
    const written = this.#writtenSamples();
    const runs = this.#runs
      .filter((run) => run.sampleStart < written)
      .map((run) => ({ ...run, sampleCount: Math.min(run.sampleCount, written - run.sampleStart) }));
    const contents = this.#contents(runs);
    // What is still on the air was last reported up to a second ago.
    const isHeard = (event: SpectrumEvent): boolean =>
      locate(event.open ? { ...event, durationSeconds: Infinity } : event, contents) !== null;
    const heard = contents.events.filter(isHeard).map((event) => event.id);
    const eventIds = [...new Set([...recording.eventIds, ...heard])].slice(0, MOST_LISTED_EVENTS);
    const final: Recording = { ...recording, eventIds, reason, state: reason === null ? 'complete' : 'cut-short' };
    try {
      await this.#saveMeta(final, runs);
    } finally {
      Object.assign(recording, final, { bytes: this.#writtenBytes + this.#metaBytes });
    }
  }

  async #saveMeta(recording: Recording, runs: readonly Run[]): Promise<void> {
    recording.gaps = runs.length - 1;
    const text = writeMeta(recording, this.#contents(runs));
    await this.#folder.saveMeta(recording, text);
    this.#metaBytes = Buffer.byteLength(text);
    recording.bytes = this.#writtenBytes + this.#metaBytes;
  }

  #contents(runs: readonly Run[]): Contents {
    if (!this.#first) throw new Error('A recording has no contents before its first samples.');
    const { format, tuning } = this.#first;
    return { format, tuning, hardware: this.#receiver.status().source.label, runs, events: [...this.#events.values()] };
  }

  #writtenSamples(): number {
    return this.#first ? this.#writtenBytes / SAMPLE_FORMATS[this.#first.format].bytesPerSample : 0;
  }
}

export function storageFault(error: unknown): SdrmonError {
  if (error instanceof SdrmonError) return error;
  const remedy = 'Check that the data folder is writable and has room.';
  return new SdrmonError('no-room', `Recordings cannot be written (${messageOf(error)}). ${remedy}`);
}
