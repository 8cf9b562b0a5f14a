import { Socket } from 'node:net';
import type { Readable } from 'node:stream';
import { SdrmonError, UsageError } from '../core/errors.ts';
import type { RadioSettings } from '../core/model/radio-settings.ts';
import { checkFixedTuning } from './fixed-tuning.ts';
import { isGzip } from './recording/byte-reader.ts';
import { findContainer } from './recording/containers.ts';
import { createDecoder, type Decoder, deliveredTuning, frameBytesOf, type Framing } from './recording/decoder.ts';
import { describeForeign } from './recording/foreign.ts';
import { settleParameters } from './recording/parameters.ts';
import { doubtsAbout } from './recording/plausibility.ts';
import type { RecordingHints } from './recording/recording.ts';
import type { Capture, SampleSink, Source, Stream } from './source.ts';

export interface StdinOptions extends RecordingHints {
  /** Never makes the writer wait, and follows the wall clock. With false, it waits and loses nothing. Default true. */
  live?: boolean;
  onWarning?: (warning: string) => void;
  input?: Readable & { isTTY?: boolean };
}

const SUBJECT = 'Standard input';

function refusalOf(head: Buffer): UsageError | null {
  const isContainer = isGzip(head) || findContainer(head);
  const foreign = isContainer
    ? 'has a header or is compressed, and only raw samples can be piped. Name the file instead of -.'
    : describeForeign(head, true);
  return foreign ? new UsageError('unsupported-format', `${SUBJECT} ${foreign}`) : null;
}

/** Cuts a pipe's bytes into whole samples. It outlives each opening, so that I and Q stay in step after a stall. */
class PipeReader {
  readonly #input: Readable;
  readonly #framing: Framing;
  readonly #decoder: Decoder;
  readonly #warn: (warning: string) => void;
  #partial: Buffer = Buffer.alloc(0);
  #isFirst = true;
  /** Kept, or the next opening would take the rest of a refused file for samples. */
  #refusal: UsageError | null = null;
  #wake = (): void => undefined;

  constructor(input: Readable, framing: Framing, warn: (warning: string) => void) {
    this.#input = input;
    this.#framing = framing;
    this.#decoder = createDecoder(framing);
    this.#warn = warn;
    input.on('error', () => this.#wake());
  }

  /** Hands over samples until the input ends or the signal aborts. */
  async pump(deliver: (samples: Uint8Array) => Promise<void> | void, signal: AbortSignal): Promise<void> {
    if (this.#refusal) throw this.#refusal;
    const input = this.#input;
    const wake = (): void => this.#wake();
    signal.addEventListener('abort', wake);
    if (input instanceof Socket) input.ref();
    input.on('readable', wake).on('end', wake).on('close', wake);
    try {
      while (!signal.aborted) {
        if (input.errored) throw new SdrmonError('read-failed', `${SUBJECT} failed: ${input.errored.message}`);
        const chunk = input.read() as Buffer | null;
        if (chunk) await deliver(this.#samplesOf(chunk));
        else if (input.readableEnded || input.destroyed) break;
        else await new Promise<void>((resolve) => (this.#wake = resolve));
      }
      if (input.readableEnded) await this.#end(deliver);
    } finally {
      input.off('readable', wake).off('end', wake).off('close', wake);
      // An idle pipe must not keep the process alive.
      if (input instanceof Socket) input.unref();
    }
  }

  #samplesOf(chunk: Buffer): Uint8Array {
    if (this.#isFirst) {
      this.#refusal = refusalOf(chunk);
      if (this.#refusal) throw this.#refusal;
      doubtsAbout(chunk, this.#framing).forEach((doubt) => this.#warn(doubt));
      this.#isFirst = false;
    }
    const bytes = this.#partial.length > 0 ? Buffer.concat([this.#partial, chunk]) : chunk;
    const wholeBytes = bytes.length - (bytes.length % frameBytesOf(this.#framing));
    this.#partial = bytes.subarray(wholeBytes);
    return this.#decoder.decode(bytes.subarray(0, wholeBytes));
  }

  async #end(deliver: (samples: Uint8Array) => Promise<void> | void): Promise<void> {
    const rest = this.#decoder.finish();
    if (rest.length > 0) await deliver(rest);
    if (this.#partial.length > 0) this.#warn('The last sample is cut off, and is left out.');
    this.#partial = Buffer.alloc(0);
  }
}

/** Raw samples from a pipe, such as `rtl_sdr -`. Throws a UsageError unless the format and the rate are given. */
export function stdinSource(options: StdinOptions): Source {
  const { live = true, input = process.stdin, centerHz = 0, swapIq = false, onWarning } = options;
  const parameters = settleParameters({ subject: SUBJECT, hints: options });
  if (input.isTTY) throw new UsageError('no-data', `${SUBJECT} is a terminal. Pipe samples in, or name a file.`);
  const [encoding, sampleRateHz] = [parameters.encoding.value, parameters.sampleRateHz.value];
  const capture: Capture = {
    format: encoding.format,
    tuning: deliveredTuning(encoding, centerHz, sampleRateHz),
    startMs: live ? 'live' : null,
  };
  const reader = new PipeReader(input, { encoding, channels: 1, swapIq }, (warning) => onWarning?.(warning));
  const check = (settings: RadioSettings): void => checkFixedTuning(SUBJECT, settings, sampleRateHz, [centerHz]);

  function start(settings: RadioSettings, sink: SampleSink): Stream {
    const begin = (asked: RadioSettings): void => {
      check(asked);
      sink.begin(capture);
    };
    begin(settings);
    const closing = new AbortController();
    const done = reader.pump((samples) => (live ? sink.offer(samples) : sink.write(samples)), closing.signal);
    return {
      done,
      retune: (next) => Promise.resolve(next).then(begin),
      async close() {
        closing.abort();
        await Promise.allSettled([done]);
      },
    };
  }

  return {
    info: { kind: 'stdin', label: SUBJECT, simulated: false, adjustable: [], limits: {} },
    check,
    open: (settings, sink) => Promise.resolve().then(() => start(settings, sink)),
  };
}
