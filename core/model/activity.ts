import { z } from 'zod';
import { channelDetailSchema } from './channel-detail.ts';
import { estimateSchema, traceSchemas } from './estimate.ts';
import { BIN_TRACES } from './traces.ts';

export const channelFiguresSchema = z
  .object({
    name: z.string(),
    lowHz: z.number(),
    highHz: z.number(),
    power: estimateSchema.describe('Mean power between the edges, in dB.'),
    peakDb: z.number().nullable().describe('Its power in the strongest slice.'),
    thresholdDb: z.number().nullable().describe('The power over which it is busy.'),
    occupancy: estimateSchema.describe('The share of observed time over the threshold, from 0 to 1.'),
    busySeconds: z.number(),
    observedSeconds: z.number(),
    flags: z
      .array(z.string())
      .describe('Why its figures need care: not-observed, partly-observed, image, leakage or spur.'),
    detail: channelDetailSchema.optional(),
  })
  .describe('A channel that is not wholly inside the band has null figures, and no observed time.');

const binActivitySchema = z
  .object(traceSchemas(BIN_TRACES))
  .describe('One value for each bin of the spectrum, or none if nothing was observed. Levels are in unit/Hz.');

const maskStateSchema = z.object({
  state: z.enum(['none', 'learning', 'clear', 'broken']),
  learningSecondsLeft: z.number().nullable(),
  brokenSeconds: z.number().describe('For how long some bin was over its limit.'),
  worstExcessDb: z.number().nullable().describe('The most that a bin was over its limit; null if none was.'),
  worstHz: z.number().nullable(),
});

/** What detection makes of one window. */
export const activitySchema = z.object({
  noiseFloor: estimateSchema.describe('The median over the band, in unit/Hz.'),
  channels: z.array(channelFiguresSchema),
  bandOccupancy: estimateSchema.describe('The share of all time-frequency cells over the threshold, from 0 to 1.'),
  resolutionSeconds: z.number().nullable().describe('The length of a slice; in a sweep, the time between visits.'),
  bins: binActivitySchema,
  mask: maskStateSchema,
  reference: z
    .object({
      floorAboveOwnDb: estimateSchema.describe(
        "The floor over the receiver's own noise. The interval allows for a drift of the gain.",
      ),
    })
    .optional()
    .describe('Present while a reference is in use.'),
});

export type Activity = z.infer<typeof activitySchema>;
export type BinActivity = z.infer<typeof binActivitySchema>;
export type ChannelFigures = z.infer<typeof channelFiguresSchema>;
export type MaskState = z.infer<typeof maskStateSchema>;
