import type { Hop } from '../core/plan/cell.ts';
import type { LoggedPass, LogMethod } from '../core/plan/logged-pass.ts';
import type { RadioSettings, Tuning } from '../core/model/radio-settings.ts';
import type { SourceInfo } from '../core/model/receiver.ts';
import type { SampleFormat } from '../core/model/sample-format.ts';

/** Describes the bytes that follow it. */
export interface Capture {
  format: SampleFormat;
  tuning: Tuning;
  /** Unix time of the first sample: `live` to follow the wall clock, null if unknown. */
  startMs: number | 'live' | null;
  /** The length of a recording that is replayed in a loop. */
  loopSamples?: number;
  /** The floats were wide integers, so 1 is the limit of a converter. */
  isFromIntegers?: boolean;
  /** What follows is no bytes, but the passes of a sweep log. */
  log?: LogMethod;
}

/** Where a source puts its samples. The bytes are copied, so the source may reuse its buffer; they may split anywhere. */
export interface SampleSink {
  /** Call it before the first bytes, and whenever the description changes. It ends the open window. */
  begin(capture: Capture): void;
  /** For a live source. Never waits: what does not fit is dropped and counted. */
  offer(bytes: Uint8Array): void;
  /** For a source that can wait. Loses nothing, and resolves once the bytes are copied. */
  write(bytes: Uint8Array): Promise<void>;
  /** Reports samples lost before the next bytes. With 0, it marks a break that no estimate may span, and no loss. */
  skip(sampleCount: number, certainty?: 'counted' | 'inferred'): void;
  /** While `tuning.sweep` is set, takes the place of `offer`: all the settled samples of one stop of the sweep. */
  offerHop(hop: Hop, bytes: Uint8Array): void;
  /** While `log` is set, takes the place of `write`. A sink that only a radio feeds has neither this nor `keepAlive`. */
  writePass?(pass: LoggedPass): Promise<void>;
  /** The radio is lent elsewhere until the next `begin`. The time between is neither observed nor lost. */
  pause?(): void;
  /** Says that the source is sound, though its next delivery is far off. */
  keepAlive?(): void;
}

/** One opening of a source. */
export interface Stream {
  /** Resolves at the end of the data or after `close`, and rejects with the reason if the source fails. */
  readonly done: Promise<void>;
  /**
   * Applies complete new settings, and resolves once it has called `begin` with what was achieved.
   * No sample of the old tuning follows that call. If it rejects, the caller closes the stream.
   */
  retune(settings: RadioSettings): Promise<void>;
  /** Leaves the device idle with its bias tee off. Never rejects, ends within seconds, and may be called twice. */
  close(): Promise<void>;
}

/** Anything that yields IQ samples. Its user watches for stalls, and reopens it with back-off. */
export interface Source {
  /** May grow more exact once the device has been opened. */
  readonly info: SourceInfo;
  /** Throws a UsageError that gives the valid range, if this source cannot have these settings. */
  check(settings: RadioSettings): void;
  /** Resolves after the first `begin`. Rejects with an SdrmonError that names the cause and the remedy. */
  open(settings: RadioSettings, sink: SampleSink): Promise<Stream>;
}
