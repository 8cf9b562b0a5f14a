import { z } from 'zod';
import { calibrationPointSchema } from './calibration.ts';
import { radioSettingsSchema } from './radio-settings.ts';

export const REFERENCE_FORMAT = 'sdrmon-reference';
export const REFERENCE_VERSION = 1;
export const MAX_SPURS = 500;

const levelDb = z.number().min(-300).max(300);
const boundedDb = z.object({ value: levelDb, low: levelDb, high: levelDb });

const spurSchema = z.object({
  frequencyHz: z.number(),
  widthHz: z.number().positive().describe('Holds nine tenths of its power.'),
  powerDb: levelDb.describe('In dBFS.'),
});

const yFactorSchema = z.object({
  enrDb: levelDb,
  confidence: z.number(),
  points: z
    .array(z.object({ frequencyHz: z.number().nonnegative(), offsetDb: boundedDb, noiseFigureDb: boundedDb }))
    .min(1),
});

/** What `sdrmon calibrate` writes. Nothing in it depends on the size of an FFT or on its taper. */
export const referenceSchema = z.object({
  format: z.literal(REFERENCE_FORMAT),
  version: z.literal(REFERENCE_VERSION),
  source: z.string(),
  start: z.string().nullable(),
  tuning: radioSettingsSchema.omit({ sweep: true }).required({ centerHz: true, sampleRateHz: true }),
  noiseDb: z.array(levelDb).min(16).max(4096).describe('In dBFS/Hz, without the spurs, in equal parts of the band.'),
  spurs: z.array(spurSchema).max(MAX_SPURS),
  yFactor: yFactorSchema.optional(),
  table: z.array(calibrationPointSchema).min(1).optional().describe("The user's own, which holds at any tuning."),
});

export type Reference = z.infer<typeof referenceSchema>;
export type Spur = z.infer<typeof spurSchema>;
export type YFactor = z.infer<typeof yFactorSchema>;

/** As it is given to a receiver. The stated gain holds for a source that reports none, such as a recording. */
export type GivenReference = Reference & { statedGainDb?: number | 'auto' };
