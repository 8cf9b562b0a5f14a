import type { AudioLevel, AudioSettings } from './audio.ts';
import type { SpectrumEvent } from './event.ts';
import type { Measurement } from './measurement.ts';
import type { ReceiverStatus } from './receiver.ts';
import type { ApiError } from './service.ts';
import type { Zoom } from './zoom.ts';

/** The text messages of a receiver's WebSocket. Its binary messages are display frames. */
export type StreamMessage =
  | { type: 'status'; data: ReceiverStatus }
  | { type: 'measurement'; data: Measurement }
  | { type: 'event'; data: SpectrumEvent };

/** The text messages of the WebSockets for audio and zoom. An `error` is the last. */
export type ProbeMessage =
  | { type: 'audio'; data: AudioSettings & { sampleRateHz: number } }
  | { type: 'level'; data: AudioLevel }
  | { type: 'zoom'; data: Zoom }
  | { type: 'error'; data: ApiError };
