import { z } from 'zod';
import { estimateSchema } from './estimate.ts';

export const calibrationPointSchema = z.strictObject({
  frequencyHz: z.number().nonnegative().describe('At the antenna.'),
  gainDb: z.number().min(-200).max(200).optional().describe('As achieved. Leave it out for a source with no gain.'),
  offsetDb: z.number().min(-300).max(300).describe('Added to a level in dBFS, it gives dBm.'),
  uncertaintyDb: z.number().min(0).max(100).optional().describe('Of the offset.'),
});

export const calibrationFiguresSchema = z
  .object({
    offsetDb: z
      .number()
      .describe('What was added to dBFS. In a sweep, each bin has its own, and this is their median.'),
    uncertaintyDb: z.number().nullable().describe('As the table states it. No confidence interval includes it.'),
    floorAboveKtbDb: estimateSchema.describe('The noise floor over thermal noise at 290 K.'),
    externalNoiseDb: estimateSchema
      .optional()
      .describe("The same less the receiver's own noise, while a reference is in use. A termination reads 0."),
  })
  .describe('Present while the levels are in dBm.');

export type CalibrationPoint = z.infer<typeof calibrationPointSchema>;
