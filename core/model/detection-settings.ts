import { z } from 'zod';
import { MAX_DETAILED_CHANNELS } from './channel-detail.ts';
import type { GivenReference } from './reference.ts';

export const MAX_CHANNELS = 2000;

const edges = { lowHz: z.number(), highHz: z.number() };
const ascends = (range: { lowHz: number; highHz: number }): boolean => range.lowHz < range.highHz;
const MUST_ASCEND = 'the low edge must lie below the high edge';
const levelDb = z.number().min(-300).max(100);

export const rangeSchema = z.strictObject(edges).refine(ascends, MUST_ASCEND);

export const channelSchema = z
  .strictObject({
    name: z.string().min(1).max(100),
    ...edges,
    detailed: z.boolean().optional().describe('Down-convert it, and measure its own mean power, APD and period.'),
    thresholdDb: levelDb.optional().describe('It is busy while its power is over this, in dBFS.'),
    expectCarrier: z
      .boolean()
      .optional()
      .describe('It should always be busy: alert when it is not, and not when it is.'),
  })
  .refine(ascends, MUST_ASCEND);

const maskSegmentSchema = z
  .strictObject({ ...edges, limitDb: levelDb.describe('In dBFS/Hz.') })
  .refine(ascends, MUST_ASCEND);

export const detectionSettingsSchema = z.strictObject({
  channels: z
    .array(channelSchema)
    .max(MAX_CHANNELS)
    .refine(
      (all) => all.filter(({ detailed }) => detailed).length <= MAX_DETAILED_CHANNELS,
      `at most ${MAX_DETAILED_CHANNELS} channels can be detailed`,
    )
    .refine((all) => new Set(all.map(({ name }) => name)).size === all.length, 'each channel needs a name of its own'),
  ignore: z.array(rangeSchema).max(1000).describe('Ranges that raise no events and break no mask.'),
  thresholdDb: levelDb.nullable().describe('A fixed threshold in dBFS/Hz, or null to follow the noise floor.'),
  marginDb: z.number().min(1).max(100).describe('The least that a threshold which follows the floor lies above it.'),
  falseOccupancy: z.number().min(1e-12).max(0.1).describe('The occupancy that noise alone may show.'),
  falseEventsPerHour: z.number().min(1e-6).max(3600).describe('The most events that noise alone may raise.'),
  floorSeconds: z.number().min(0.1).max(3600).describe('How far back the noise floor looks.'),
  hysteresisDb: z.number().min(0).max(40).describe('How far under the threshold an open event may fall.'),
  holdSeconds: z.number().min(0).max(3600).describe('A pause shorter than this does not end an event.'),
  minDurationSeconds: z.number().min(0).max(3600).describe('Shorter emissions raise no event.'),
  mask: z.array(maskSegmentSchema).max(2000).describe('Limits on the spectrum. Where two overlap, the lower holds.'),
  maskMarginDb: z.number().min(0).max(60).describe('How far a learned mask lies above all that its baseline held.'),
});

export type FrequencyRange = z.infer<typeof rangeSchema>;
export type Channel = z.infer<typeof channelSchema>;
export type MaskSegment = z.infer<typeof maskSegmentSchema>;
/** The reference is no setting: it comes with the calibration. */
export type DetectionSettings = z.infer<typeof detectionSettingsSchema> & { reference?: GivenReference };

export const DEFAULT_DETECTION: DetectionSettings = {
  channels: [],
  ignore: [],
  thresholdDb: null,
  marginDb: 3,
  falseOccupancy: 1e-4,
  falseEventsPerHour: 0.1,
  floorSeconds: 10,
  hysteresisDb: 3,
  holdSeconds: 0.025,
  minDurationSeconds: 0,
  mask: [],
  maskMarginDb: 3,
};
