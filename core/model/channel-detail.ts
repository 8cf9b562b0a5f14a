import { z } from 'zod';
import { apdSchema, cyclicSchema, periodsSchema, powerSchema } from './statistics.ts';

/** Each down-converts every sample of the band. */
export const MAX_DETAILED_CHANNELS = 8;

export const channelDetailSchema = z
  .object({
    bandwidthHz: z.number().describe("The filter's noise bandwidth: the channel's width, unless that is too narrow."),
    sampleRateHz: z.number().describe('After down-conversion.'),
    power: powerSchema,
    apd: apdSchema,
    cyclic: cyclicSchema.nullable(),
    periods: periodsSchema,
    flags: z.array(z.string()),
  })
  .describe(
    'The statistics of a detailed channel, down-converted and filtered. Absent in a sweep or outside the band.',
  );

export type ChannelDetail = z.infer<typeof channelDetailSchema>;
