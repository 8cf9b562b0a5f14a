import { SdrmonError } from '../../core/errors.ts';
import type { SpectrumEvent } from '../../core/model/event.ts';
import type { RecorderSettings, Recording, RecordingRequest } from '../../core/model/recording.ts';
import { SAMPLE_FORMATS } from '../../core/model/sample-format.ts';
import type { Receiver, SampleChunk } from '../receiver/receiver.ts';
import type { RecordingFolder } from './folder.ts';
import { STALL_MS, storageFault, RecordingWriter, type RecordingOrder } from './writer.ts';
import { HourlyLimit, isWorthRecording } from './trigger.ts';

interface Listener {
  /** An event deserved a recording, and got none. */
  skipped(): void;
  ended(fault: SdrmonError | null): void;
}

/** For annotating a pre-roll. */
const RECENT_EVENTS = 100;
/** Writers that still write or wait for their last events each hold a queue, so there may be only so many. */
const MOST_WRITERS = 4;

/** The recordings of one receiver: at most one triggered and one manual recording take its samples at a time. */
export class ReceiverRecorder {
  readonly #receiver: Receiver;
  readonly #folder: RecordingFolder;
  readonly #settings: RecorderSettings;
  readonly #listener: Listener;
  readonly #limit: HourlyLimit;
  readonly #writers = new Set<RecordingWriter>();
  #recent: SpectrumEvent[] = [];
  /** Open events that have had their turn: a carrier that never ends is recorded once. */
  readonly #handled = new Set<string>();
  /** It goes on while any of its events is open, and then until the last has had its post-roll. */
  #triggered: { writer: RecordingWriter; openIds: Set<string>; endSeconds: number } | null = null;
  #isRecordingManually = false;
  #isClosed = false;

  constructor(receiver: Receiver, folder: RecordingFolder, settings: RecorderSettings, listener: Listener) {
    this.#receiver = receiver;
    this.#folder = folder;
    this.#settings = settings;
    this.#listener = listener;
    this.#limit = new HourlyLimit(settings.trigger.maxPerHour);
    receiver.on('event', this.#onEvent);
  }

  async record({ seconds, note }: RecordingRequest): Promise<Recording> {
    const { name, state, settings } = this.#receiver.status();
    if (settings.sweep) throw new SdrmonError('sweeping', `${name} is sweeping. Tune it to one frequency to record.`);
    if (state !== 'running')
      throw new SdrmonError('not-running', `${name} delivers no samples. Ask again once it runs.`);
    if (this.#isRecordingManually) {
      throw new SdrmonError('already-recording', `${name} is already recording. Ask again once that has ended.`);
    }
    this.#isRecordingManually = true;
    try {
      const { offsetSeconds, format, tuning } = await nextChunk(this.#receiver);
      const maxSeconds = this.#settings.preRollSeconds + seconds;
      const bytes = maxSeconds * tuning.sampleRateHz * SAMPLE_FORMATS[format].bytesPerSample;
      await this.#folder.checkRoom(bytes);
      const span = { startSeconds: offsetSeconds - this.#settings.preRollSeconds, endSeconds: offsetSeconds + seconds };
      const writer = this.#start({ ...span, maxSeconds, triggerId: null, note: note ?? null });
      void writer.done.then(() => (this.#isRecordingManually = false));
      return await writer.begun;
    } catch (error) {
      this.#isRecordingManually = false;
      throw storageFault(error);
    }
  }

  async close(): Promise<void> {
    this.#isClosed = true;
    this.#receiver.off('event', this.#onEvent);
    for (const writer of this.#writers) writer.abandon('The daemon was stopped.');
    await Promise.all([...this.#writers].map((writer) => writer.done));
  }

  readonly #onEvent = (event: SpectrumEvent): void => {
    for (const writer of this.#writers) writer.annotate(event);
    if (!event.open && this.#recent.push(event) > 2 * RECENT_EVENTS) this.#recent = this.#recent.slice(-RECENT_EVENTS);
    if (this.#triggered?.openIds.has(event.id)) this.#extend(event);
    // An event may earn its recording only as it grows, so every report of it is weighed.
    else if (!this.#handled.has(event.id) && isWorthRecording(event, this.#settings.trigger)) this.#trigger(event);
    if (!event.open) this.#handled.delete(event.id);
  };

  #trigger(event: SpectrumEvent): void {
    this.#handled.add(event.id);
    if (this.#receiver.status().settings.sweep) return;
    const last = this.#triggered?.writer;
    if (last?.wantsSamples) this.#extend(event);
    else if (last && this.#writers.has(last) && last.covers(event)) return;
    else if (this.#writers.size < MOST_WRITERS && this.#limit.admit()) this.#startFor(event);
    else this.#listener.skipped();
  }

  #startFor(event: SpectrumEvent): void {
    const { preRollSeconds, maxSeconds } = this.#settings;
    const span = { startSeconds: event.offsetSeconds - preRollSeconds, endSeconds: this.#endOf(event) };
    const writer = this.#start(
      { ...span, maxSeconds: preRollSeconds + maxSeconds, triggerId: event.id, note: null },
      event,
    );
    this.#triggered = { writer, openIds: new Set(), endSeconds: -Infinity };
    this.#extend(event);
    writer.begun.catch(() => this.#listener.skipped());
  }

  #extend(event: SpectrumEvent): void {
    const triggered = this.#triggered;
    if (!triggered) return;
    if (event.open) {
      triggered.openIds.add(event.id);
    } else {
      triggered.openIds.delete(event.id);
      triggered.endSeconds = Math.max(triggered.endSeconds, this.#endOf(event));
    }
    triggered.writer.endSeconds = triggered.openIds.size > 0 ? Infinity : triggered.endSeconds;
  }

  #endOf({ open, offsetSeconds, durationSeconds }: SpectrumEvent): number {
    return open ? Infinity : offsetSeconds + durationSeconds + this.#settings.postRollSeconds;
  }

  #start(order: RecordingOrder, ...triggers: SpectrumEvent[]): RecordingWriter {
    const writer = new RecordingWriter(this.#receiver, this.#folder, order);
    if (this.#isClosed) writer.abandon('The daemon was stopped.');
    for (const event of [...triggers, ...this.#recent, ...this.#receiver.openEvents()]) writer.annotate(event);
    this.#writers.add(writer);
    void writer.done.then((fault) => {
      this.#writers.delete(writer);
      this.#listener.ended(fault);
    });
    return writer;
  }
}

/** The next samples say what time it is on the clock of events, and how fast they come. */
function nextChunk(receiver: Receiver): Promise<SampleChunk> {
  let untap: () => void;
  let timer: NodeJS.Timeout;
  return new Promise<SampleChunk>((resolve, reject) => {
    const stalled = new SdrmonError('not-running', `${receiver.name} delivers no samples. Ask again once it runs.`);
    timer = setTimeout(() => reject(stalled), STALL_MS);
    untap = receiver.tap('now', resolve);
  }).finally(() => {
    clearTimeout(timer);
    untap();
  });
}
