import { z } from 'zod';
import { statisticsSchema } from './statistics.ts';

export const zoomSchema = z.object({
  spectrum: statisticsSchema.shape.spectrum,
  unit: z.enum(['dBFS', 'dBm']),
  confidence: z.number().describe('The level of its intervals.'),
  durationSeconds: z.number().describe('Of the samples that were averaged.'),
  flags: z
    .array(z.string())
    .describe('few-samples: the segments are too few to show their own scatter, so the intervals assume steady noise.'),
});

/** A fine spectrum of a part of the band. */
export type Zoom = z.infer<typeof zoomSchema>;
