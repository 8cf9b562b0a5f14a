import { z } from 'zod';
import { rangeSchema } from './detection-settings.ts';

export const recorderSettingsSchema = z.strictObject({
  enabled: z.boolean().describe('Off, nothing is recorded, even on request.'),
  preRollSeconds: z.number().min(0).max(10).describe('Kept from before the trigger, as far as the ring reaches.'),
  postRollSeconds: z.number().min(0).max(60).describe('Kept after the event that triggered a recording has ended.'),
  maxSeconds: z.number().positive().max(3600).describe('The longest recording.'),
  maxBytes: z.number().min(1e6).describe('The quota. The oldest triggered recordings make room; manual ones stay.'),
  minFreeBytes: z.number().nonnegative().describe('No recording is begun that would leave less of the disk free.'),
  trigger: z.strictObject({
    enabled: z.boolean().describe('Record events as they happen.'),
    maxPerHour: z.int().min(1).max(3600).describe('For each receiver.'),
    minSnrDb: z.number(),
    ranges: z.array(rangeSchema).max(1000).describe('If any are given, an event must overlap one.'),
    tags: z.array(z.string()).max(100).describe('If any are given, such as over-mask, an event must have one.'),
  }),
});

export type RecorderSettings = z.infer<typeof recorderSettingsSchema>;

export const DEFAULT_RECORDER: RecorderSettings = {
  enabled: true,
  preRollSeconds: 0.25,
  postRollSeconds: 0.25,
  maxSeconds: 30,
  maxBytes: 2e9,
  minFreeBytes: 200e6,
  trigger: { enabled: false, maxPerHour: 12, minSnrDb: 10, ranges: [], tags: [] },
};

/** The body of `POST /api/v1/receivers/:name/recordings`, which answers 202 with the Recording. */
export const recordingRequestSchema = z.strictObject({
  seconds: z.number().positive().default(2).describe('From now on. The pre-roll comes on top.'),
  note: z.string().max(500).optional(),
});

/**
 * `GET` or `DELETE /api/v1/recordings/:id`. Once it is no longer `recording`, add `/archive` for one .sigmf file, or
 * `/meta` and `/data` for the pair.
 */
export const recordingSchema = z.object({
  id: z.string(),
  receiver: z.string(),
  state: z.enum(['recording', 'complete', 'cut-short']),
  reason: z.string().nullable().describe('Why it was cut short.'),
  trigger: z.enum(['manual', 'event']),
  eventIds: z.array(z.string()).describe('The events in it; first the one that triggered it.'),
  note: z.string().nullable(),
  simulated: z.boolean(),
  start: z.string(),
  durationSeconds: z.number().describe('Of the samples that it holds.'),
  centerHz: z.number(),
  sampleRateHz: z.number(),
  bytes: z.number(),
  gaps: z.number().describe('Breaks in its samples. Each begins a new SigMF capture.'),
});

export const recorderStatusSchema = z.object({
  state: z.enum(['ready', 'off', 'blocked']),
  reason: z.string().nullable().describe('Why recordings cannot be made, or the last one could not, and what to do.'),
  triggered: z.boolean().describe('Whether events start recordings.'),
  maxSeconds: z.number(),
  bytes: z.number(),
  maxBytes: z.number(),
  skippedTriggers: z.number().describe('Events not recorded for the rate limit or for want of room, since the start.'),
});

/** `GET /api/v1/recordings?receiver&event&limit&cursor` */
export const recordingPageSchema = z.object({
  recordings: z.array(recordingSchema).describe('Newest first.'),
  next: z.string().nullable().describe('Repeat the request with this as `cursor` for more; null at the end.'),
  status: recorderStatusSchema,
});

export type RecordingRequest = z.infer<typeof recordingRequestSchema>;
export type Recording = z.infer<typeof recordingSchema>;
export type RecorderStatus = z.infer<typeof recorderStatusSchema>;
export type RecordingPage = z.infer<typeof recordingPageSchema>;
