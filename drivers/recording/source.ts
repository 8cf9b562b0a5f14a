import { basename } from 'node:path';
import { SdrmonError, UsageError } from '../../core/errors.ts';
import type { RadioSettings } from '../../core/model/radio-settings.ts';
import { SAMPLE_FORMATS } from '../../core/model/sample-format.ts';
import { formatSeconds } from '../../core/units.ts';
import { checkFixedTuning } from '../fixed-tuning.ts';
import { Pacer } from '../pacing.ts';
import type { Capture, SampleSink, Source, Stream } from '../source.ts';
import { openByteReader, openPreloaded, type ByteReader } from './byte-reader.ts';
import { createDecoder, deliveredTuning, frameBytesOf } from './decoder.ts';
import type { Segment } from './layout.ts';
import { readSegment } from './read-samples.ts';
import type { Recording } from './recording.ts';

export interface ReplayOptions {
  /** At the recording's own rate, on the live clock. Otherwise as fast as the sink takes it, and nothing is lost. */
  paced?: boolean;
  loop?: boolean;
  /** For what shows only as the file is read, such as gzip that was cut off. */
  onWarning?: (warning: string) => void;
}

const READ_BYTES = 1 << 20;
const MAX_BURST_SAMPLES = 1 << 20;
/** A short loop cannot wait for the disk at every seam. */
const MAX_PRELOAD_BYTES = 16 << 20;
/** A shorter loop would be all seams. */
const MIN_LOOP_SECONDS = 1e-3;

class Replay {
  readonly done: Promise<void>;
  readonly #recording: Recording;
  readonly #options: ReplayOptions;
  readonly #reader: ByteReader;
  readonly #sink: SampleSink;
  #pacer: Pacer | null;
  #capture: Capture;
  /** Released by the pacer and not yet delivered. One turn of the event loop may need several passes of a short loop. */
  #dueSamples = 0;
  #isClosed = false;

  constructor(recording: Recording, options: ReplayOptions, reader: ByteReader, sink: SampleSink) {
    this.#recording = recording;
    this.#options = options;
    this.#reader = reader;
    this.#sink = sink;
    this.#capture = this.#captureOf(recording.segments[0]);
    this.#pacer = options.paced ? new Pacer(this.#capture.tuning.sampleRateHz) : null;
    this.done = this.#run().finally(() => reader.close());
  }

  begin(capture = this.#capture): void {
    this.#capture = capture;
    this.#sink.begin(capture);
  }

  async close(): Promise<void> {
    this.#isClosed = true;
    await Promise.allSettled([this.done]);
  }

  #captureOf({ centerHz = 0, sampleRateHz = this.#recording.sampleRateHz, startMs }: Segment): Capture {
    const { format, encoding, sampleCount } = this.#recording;
    const loop = this.#options.loop && sampleCount !== null ? { loopSamples: sampleCount } : {};
    const tuning = deliveredTuning(encoding, centerHz, sampleRateHz);
    const wide = /^c[su](24|32)/.test(encoding.name) ? { isFromIntegers: true } : {};
    return { format, tuning, startMs: this.#options.paced ? 'live' : (startMs ?? null), ...loop, ...wide };
  }

  async #run(): Promise<void> {
    const recording = this.#recording;
    const frameBytes = frameBytesOf(recording);
    const buffer = new Uint8Array(frameBytes * Math.floor(READ_BYTES / frameBytes));
    const decoder = createDecoder(recording);
    this.begin();
    for (let pass = 0; pass === 0 || this.#options.loop; pass++) {
      let byteCount = 0;
      for (const [index, segment] of recording.segments.entries()) {
        if (pass > 0 || index > 0) this.#enter(segment, index === 0);
        for await (const stored of readSegment(this.#reader, segment, buffer)) {
          byteCount += stored.length;
          await this.#deliver(decoder.decode(stored.subarray(0, stored.length - (stored.length % frameBytes))));
          if (this.#isClosed) return;
        }
        const rest = decoder.finish();
        if (rest.length > 0) await this.#deliver(rest);
      }
      if (byteCount < frameBytes) throw new SdrmonError('no-data', `${recording.path} has been emptied. Restore it.`);
      if (pass === 0) this.#warnOfShortfall(byteCount / frameBytes);
    }
  }

  #enter(segment: Segment, isSeam: boolean): void {
    const capture = this.#captureOf(segment);
    const { centerHz, sampleRateHz } = capture.tuning;
    const isSameRate = sampleRateHz === this.#capture.tuning.sampleRateHz;
    const isSameTuning = isSameRate && centerHz === this.#capture.tuning.centerHz;
    if (this.#pacer && !isSameRate) [this.#pacer, this.#dueSamples] = [new Pacer(sampleRateHz), 0];
    // A replay does not wait out a loss, so to count it would put the samples ahead of the clock.
    if (isSameTuning && (isSeam || this.#pacer)) this.#sink.skip(0);
    else if (segment.lostSamples === undefined) this.begin(capture);
    else this.#sink.skip(Math.ceil(segment.lostSamples / (this.#recording.encoding.isReal ? 2 : 1)), 'counted');
  }

  async #deliver(bytes: Uint8Array): Promise<void> {
    if (!this.#pacer) return this.#isClosed ? undefined : this.#sink.write(bytes);
    const { bytesPerSample } = SAMPLE_FORMATS[this.#recording.format];
    for (let rest = bytes; rest.length > 0;) {
      if (this.#dueSamples === 0) {
        const { lostSamples, sampleCount } = await this.#pacer.next(MAX_BURST_SAMPLES);
        if (this.#isClosed) return;
        if (lostSamples > 0) this.#sink.skip(lostSamples, 'counted');
        this.#dueSamples = sampleCount;
      }
      const part = rest.subarray(0, this.#dueSamples * bytesPerSample);
      if (part.length > 0 && !this.#isClosed) this.#sink.offer(part);
      this.#dueSamples -= part.length / bytesPerSample;
      rest = rest.subarray(part.length);
    }
  }

  #warnOfShortfall(samplesRead: number): void {
    const { sampleCount } = this.#recording;
    const { onWarning } = this.#options;
    if (this.#reader.cutOff) onWarning?.('The gzip stream is cut off. What was there has been read.');
    else if (samplesRead < (sampleCount ?? 0)) onWarning?.('The file shrank while it was being read.');
    else if (sampleCount === null && samplesRead % 1 > 0) onWarning?.('The last sample is cut off, and is left out.');
  }
}

export function recordingSource(recording: Recording, options: ReplayOptions = {}): Source {
  const { path, dataPath, sampleRateHz, durationSeconds, segments } = recording;
  const centersHz = segments.map(({ centerHz = 0 }) => centerHz);

  function check(settings: RadioSettings): void {
    checkFixedTuning(path, settings, sampleRateHz, centersHz);
    const seconds = durationSeconds ?? Infinity;
    if (!options.loop || seconds >= MIN_LOOP_SECONDS) return;
    const cause = `lasts ${formatSeconds(seconds)}, which is too short to replay in a loop`;
    throw new UsageError('too-short', `${path} ${cause}. Use "sdrmon analyze".`);
  }

  return {
    info: { kind: 'recording', label: basename(path), simulated: false, adjustable: [], limits: {} },
    check,
    async open(settings, sink): Promise<Stream> {
      check(settings);
      const isLiveLoop = options.paced && options.loop;
      const reader = await (isLiveLoop ? openPreloaded(dataPath, MAX_PRELOAD_BYTES) : openByteReader(dataPath));
      const replay = new Replay(recording, options, reader, sink);
      return {
        done: replay.done,
        retune: (next) =>
          Promise.resolve().then(() => {
            check(next);
            replay.begin();
          }),
        close: () => replay.close(),
      };
    },
  };
}
