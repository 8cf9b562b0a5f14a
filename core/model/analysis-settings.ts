import { z } from 'zod';

const FFT_SIZES = 'must be a power of two from 64 to 65536';

export const analysisSettingsSchema = z.strictObject({
  windowSeconds: z.number().positive().max(86_400).nullable().describe('Of one Measurement; null is the whole stream.'),
  fftSize: z
    .number()
    .min(64, { error: FFT_SIZES, abort: true })
    .max(65_536, { error: FFT_SIZES, abort: true })
    .refine((size) => Number.isInteger(Math.log2(size)), FFT_SIZES),
  autoFft: z
    .boolean()
    .optional()
    .describe('Raise fftSize until it resolves the narrowest channel. On unless fftSize is given.'),
  taper: z.enum(['hann', 'blackman-harris', 'flat-top', 'rectangular']),
  overlap: z.number().min(0).max(0.9),
  dc: z.enum(['remove', 'keep']),
  confidence: z.number().min(0.5).max(0.9999),
  sampling: z.enum(['random', 'uniform', 'phase-stepped']),
  periodSeconds: z.union([z.number().positive(), z.literal('auto')]),
  seed: z.int32().describe('Keys the random sampling.'),
});

export type AnalysisSettings = z.infer<typeof analysisSettingsSchema>;
export type Taper = AnalysisSettings['taper'];

export const DEFAULT_ANALYSIS: AnalysisSettings = {
  windowSeconds: 1,
  fftSize: 1024,
  taper: 'hann',
  overlap: 0.5,
  dc: 'remove',
  confidence: 0.95,
  sampling: 'random',
  periodSeconds: 'auto',
  seed: 1,
};
