import { z } from 'zod';
import type { FrequencyRange } from './detection-settings.ts';
import { unitSchema } from './estimate.ts';

/** One event, as the detector found it. */
export const detectedEventSchema = z.object({
  sequence: z.number().describe('Counts the events of one detector.'),
  start: z.string().nullable().describe('ISO 8601 in UTC; null for a recording without a date.'),
  offsetSeconds: z.number().describe('From the start of the stream.'),
  durationSeconds: z.number(),
  lowHz: z.number(),
  highHz: z.number(),
  peakHz: z.number(),
  peakDb: z.number().describe('Its power in its strongest slice, in dBFS or dBm: not a density.'),
  snrDb: z.number().describe('Its mean power while on, over that of the noise between its edges.'),
  occupiedBandwidthHz: z.number().describe('Holds 99% of the power, after the noise is subtracted.'),
  open: z.boolean().describe('Still on the air: the figures are those so far.'),
  tags: z.array(z.string()).describe('Such as over-mask, likely-image, by-product, broadband and truncated.'),
});

const emitterId = z
  .string()
  .nullable()
  .describe("Its emitter's id; null for an artefact, or if it is too faint or too young to have one.");

/** An event as the daemon publishes it. It is published again, under the same id, as it grows and when it ends. */
export const eventSchema = detectedEventSchema
  .omit({ sequence: true })
  .extend({ id: z.string(), receiver: z.string(), emitter: emitterId, unit: unitSchema });

export type DetectedEvent = z.infer<typeof detectedEventSchema> & {
  /** What lies within 10 dB of its peak. It is for the register of emitters, and is not published. */
  body?: FrequencyRange;
};
export type SpectrumEvent = z.infer<typeof eventSchema>;
