import type { EventEmitter } from 'node:events';
import type { WindowResult } from '../../core/analysers/window-result.ts';
import type { Register } from '../../core/emitters/register/register.ts';
import type { Emitter, Picture } from '../../core/model/emitter.ts';
import type { Calibration } from '../../core/calibration/calibration.ts';
import type { Turn } from '../../core/model/bands.ts';
import type { SpectrumEvent } from '../../core/model/event.ts';
import type { Frame } from '../../core/model/frame.ts';
import type { Measurement } from '../../core/model/measurement.ts';
import type { ReceiverSettings, ReceiverStatus, SettingsPatch } from '../../core/model/receiver.ts';
import type { Backlog } from '../pipeline/epoch.ts';
import type { SampleTotals } from '../pipeline/remote-analyser.ts';
import type { RingSpan, SampleChunk } from '../pipeline/taps.ts';
import type { NoiseBaseline } from './noise-baseline.ts';

export type { SampleChunk };

/** Listeners must be quick, and must not change what they are given. Frames are made only while one listens. */
export interface ReceiverEvents {
  status: [status: ReceiverStatus];
  /** After a change: all that is now asked for, which may differ from what was achieved. */
  asked: [settings: ReceiverSettings, changedKeys: (keyof ReceiverSettings)[]];
  frame: [frame: Frame];
  /** `measurement` is in dBm while a calibration applies; `window.measurement` is always in dBFS. */
  measurement: [measurement: Measurement, window: WindowResult];
  /** When an event opens (`isNew`), about once a second while it is open, and when it ends. */
  event: [event: SpectrumEvent, isNew: boolean];
  /** Once, when an emitter is first listed, as known or as new. */
  emitter: [emitter: Emitter];
  'band-learned': [];
}

/** Totals since the daemon started, and the pipeline's present load. */
export interface ReceiverCounters extends SampleTotals, Backlog {
  reconnects: number;
  analysisRestarts: number;
}

/** A band's part in a radio that it shares. */
export interface Turns {
  turn(): Turn;
  /** Keeps the radio on this band for so long. With 0, it ends any hold. */
  hold(seconds: number): void;
  on(event: 'turn', listener: () => void): unknown;
}

/** A named source with its analysis, as the rest of the daemon sees it. */
export interface Receiver extends EventEmitter<ReceiverEvents> {
  readonly name: string;
  readonly emitters: Register;
  readonly noiseBaseline: NoiseBaseline;
  readonly calibration?: Calibration | null;
  /** Present if it is a band. */
  readonly turns?: Turns;
  status(): ReceiverStatus;
  counters(): ReceiverCounters;
  /** Null if there is none yet, or it is stale, or of an earlier tuning, or the receiver is down. A band's stays while it waits. */
  latest(): { measurement: Measurement; window: WindowResult } | null;
  /** Resolves when the analysis has caught up with the samples that have come so far. */
  analysed(): Promise<void>;
  openEvents(): SpectrumEvent[];
  /** Only the latest events have one. */
  pictureOf(eventId: string): Picture | undefined;
  /** Resolves with what was achieved. Rejects with a UsageError, and changes nothing, if a setting is refused. */
  update(patch: SettingsPatch): Promise<ReceiverStatus>;
  /** Starts the running totals and the baseline of the noise afresh. */
  resetTotals(): void;
  /** Watches the band for this long, and then makes what it saw the limit mask. */
  learnMask(seconds: number): void;
  /**
   * Hands over every sample from `offsetSeconds` on, or from the oldest that the ring still holds, until the returned
   * function is called. `now` starts at the newest. A sweep yields none.
   */
  tap(offsetSeconds: number | 'now', listener: (chunk: SampleChunk) => void): () => void;
  /** Tells where each new sample goes, and copies none, until the returned function is called. A sweep yields none. */
  followRing(follower: (span: RingSpan) => void): () => void;
}
