import type { ZoomRequest } from '../../core/listening/zoom-layout.ts';
import type { AudioLevel, AudioRequest, AudioSettings } from '../../core/model/audio.ts';
import type { Frame } from '../../core/model/frame.ts';
import type { ApiError } from '../../core/model/service.ts';
import type { Zoom } from '../../core/model/zoom.ts';
import type { Plan } from '../../core/plan/cell.ts';

/** A probe is a listener or a zoom: one client's own view of a part of the band. */
export type ProbeSpec =
  { kind: 'audio'; settings: AudioSettings } | { kind: 'zoom'; request: ZoomRequest; wantsFrames: boolean };

export type ProbeOutput =
  | { type: 'sound'; samples: Int16Array; level: AudioLevel }
  | { type: 'frame'; frame: Frame }
  | { type: 'zoom'; zoom: Zoom };

/** Adjoining samples for all of a receiver's probes. A probe that is no longer listed has ended. */
export interface ProbeJob {
  /** Sent only when it has changed. Every probe then starts afresh. */
  basis?: { plan: Plan; ring: SharedArrayBuffer };
  position: number;
  byteCount: number;
  startMs: number;
  afterGap: boolean;
  probes: { id: number; spec: ProbeSpec; floorDb: number | null }[];
}

export type ProbeReply = [id: number, output: ProbeOutput][];

export interface PlaybackRequest {
  path: string;
  request: AudioRequest;
  maxSeconds: number;
}

export type PlaybackReply = { wav: Uint8Array } | { refusal: ApiError };
