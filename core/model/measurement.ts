import { z } from 'zod';
import { activitySchema } from './activity.ts';
import { calibrationFiguresSchema } from './calibration.ts';
import { unitSchema } from './estimate.ts';
import { levelTracesSchema, statisticsSchema } from './statistics.ts';

const sweepFiguresSchema = z
  .object({
    lowHz: z.number(),
    highHz: z.number(),
    sweeps: z.number().describe('Passes over the range in this window.'),
    hops: z.number().describe('Tunings in one pass.'),
    revisitSeconds: z.number().describe('From one look at a frequency to the next.'),
    observedFraction: z.number().describe('The share of time for which a frequency is watched, from 0 to 1.'),
  })
  .describe('Present only in a sweep, which has no APD, covariance, sparse power or cyclic means.');

export const measurementSchema = z
  .object({
    receiver: z.string(),
    start: z.string().nullable().describe('ISO 8601 in UTC; null for a recording without a date.'),
    offsetSeconds: z.number().describe('From the start of the stream.'),
    durationSeconds: z.number(),
    samples: z.number().describe('How many were analysed.'),
    centerHz: z.number().describe('0 if unknown.'),
    sampleRateHz: z.number(),
    unit: unitSchema,
    confidence: z.number(),
    calibration: calibrationFiguresSchema.optional(),
    ...statisticsSchema.shape,
    ...activitySchema.shape,
    bins: activitySchema.shape.bins
      .extend({ levels: levelTracesSchema })
      .describe(activitySchema.shape.bins.description ?? ''),
    sweep: sweepFiguresSchema.optional(),
    quality: z.object({
      clippedFraction: z.number(),
      droppedSamples: z.number(),
      flags: z.array(z.string()).describe('Such as overload, gap, nonstationary, few-samples and simulated.'),
    }),
  })
  .describe('Everything measured in one window.');

export type Measurement = z.infer<typeof measurementSchema>;
