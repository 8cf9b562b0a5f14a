import { SdrmonError } from '../../core/errors.ts';
import type { RadioSettings } from '../../core/model/radio-settings.ts';
import type { Capture, SampleSink, Stream } from '../source.ts';
import { deferred } from './deferred.ts';

/** What a source that never waits needs of a sink. */
export type LiveSink = Omit<SampleSink, 'write'>;

/** An open receiver. Its calls never overlap. */
export interface Radio {
  /**
   * Applies the settings, calls `begin`, and delivers samples until it is aborted or fails.
   * It delivers none that were taken before the settings held, and none once it has returned.
   */
  receive(settings: RadioSettings, sink: LiveSink, signal: AbortSignal): Promise<void>;
  /**
   * Leaves it idle, with its bias tee off, as far as it can still be reached. Never rejects.
   * A radio that leaves alone a bias tee that it did not switch on makes an exception for `isParking`.
   */
  close(isParking?: boolean): Promise<void>;
}

/** Passes every call on, for a wrapper that replaces one of them. */
export function forwarding(sink: LiveSink): LiveSink {
  return {
    begin: (capture) => sink.begin(capture),
    offer: (bytes) => sink.offer(bytes),
    offerHop: (hop, bytes) => sink.offerHop(hop, bytes),
    skip: (sampleCount, certainty) => sink.skip(sampleCount, certainty),
  };
}

/** Runs a radio as a Stream, in which a retune is the end of one `receive` and the start of the next. */
export async function startStream(radio: Radio, settings: RadioSettings, sink: LiveSink): Promise<Stream> {
  const end = deferred();
  let abort = new AbortController();
  /** The latest `receive`. Never rejects. */
  let receiving = Promise.resolve();
  let closing: Promise<void> | undefined;

  function retune(next: RadioSettings): Promise<void> {
    if (closing) return Promise.reject(closedError());
    abort.abort();
    const { signal } = (abort = new AbortController());
    const begun = deferred();
    const begin = (capture: Capture): void => {
      sink.begin(capture);
      begun.resolve();
    };
    receiving = receiving
      .then(() => (signal.aborted ? undefined : radio.receive(next, { ...forwarding(sink), begin }, signal)))
      .then(
        () => begun.reject(closedError()),
        (error: unknown) => {
          begun.reject(error);
          if (!signal.aborted) end.reject(error);
        },
      );
    return begun.promise;
  }

  function close(): Promise<void> {
    abort.abort();
    return (closing ??= receiving.then(() => radio.close()).then(end.resolve));
  }

  await retune(settings).catch((error: unknown) => close().then(() => Promise.reject(error as Error)));
  return { done: end.promise, retune, close };
}

function closedError(): SdrmonError {
  return new SdrmonError('closed', 'The radio was closed or retuned before the settings were applied.');
}
