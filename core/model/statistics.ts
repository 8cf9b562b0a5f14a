import { z } from 'zod';
import { estimateSchema, traceSchema, traceSchemas } from './estimate.ts';
import { APD_CAVEATS, type ApdCaveat } from './flags.ts';
import { SPECTRUM_TRACES } from './traces.ts';

/** Levels with their confidence band, point by point. */
const band = { db: traceSchema, lowDb: traceSchema, highDb: traceSchema };

export const powerSchema = z.object({
  dense: estimateSchema.describe('Mean power from every sample, in dB.'),
  sparse: estimateSchema
    .extend({
      scheme: z.string().describe('The one used: phase-stepped sampling needs a period, and is random without one.'),
      spacing: z.number().describe('In samples.'),
      samples: z.number(),
    })
    .describe('Mean power from samples far enough apart to be independent, in dB.'),
  peakDb: z.number().nullable(),
  correlationTimeSeconds: z.number().nullable().describe('Of the instantaneous power; null if that is constant.'),
  effectiveSamples: z.number().nullable().describe('How many independent samples the window is worth.'),
  equivalentBandwidthHz: z.number().nullable().describe('The inverse of the correlation time.'),
});

const spectrumSchema = z
  .object({ startHz: z.number(), stepHz: z.number(), segments: z.number(), ...band, ...traceSchemas(SPECTRUM_TRACES) })
  .describe('Power density in unit/Hz, ascending. Bin k is centred on startHz + k·stepHz.');

export const levelTracesSchema = z
  .array(z.object({ exceedance: z.number(), db: traceSchema }))
  .describe(
    'The level that each bin exceeded in that share of its slices, in unit/Hz: what happened, with no interval.',
  );

export const apdSchema = z.object({
  quantiles: z
    .array(estimateSchema.extend({ exceedance: z.number() }))
    .describe('The level in dB that is exceeded with each probability.'),
  curve: z
    .object({ exceedance: z.array(z.number()), ...band })
    .describe('The same for drawing, by falling exceedance, as far into the tail as the samples reach.'),
  gaussianLevel: estimateSchema.describe('The level in dB exceeded 36.8% of the time: the power of Gaussian noise.'),
  impulsiveShare: estimateSchema.describe('The share of time, 0 to 1, spent over 13 dB above the Gaussian level.'),
  rayleighDepartureDb: estimateSchema.describe(
    'RMS over mean envelope, less the 1.05 dB of Gaussian noise. Impulses and bursts raise it; a carrier lowers it.',
  ),
  caveat: z
    .enum(Object.keys(APD_CAVEATS) as ApdCaveat[])
    .nullable()
    .describe('Why bounds are open, other than in the thin tail; null if none is.'),
});

const complexByLag = { real: z.array(z.number()), imag: z.array(z.number()) };

const covarianceSchema = z
  .object({
    lagSeconds: z.number(),
    ...complexByLag,
    standardError: z.array(z.number()),
    errorCorrelation: z
      .object(complexByLag)
      .describe(
        'Between the estimates at lags m and m + k, by k. Times their standard errors, it is their covariance.',
      ),
    samples: z.number().describe('How many it rests on: in a long window, a random subset.'),
  })
  .describe('The covariance function from lag 0, linear. It is empty if the window is too short to give its error.');

const cyclicMeansSchema = z.array(
  estimateSchema.extend({
    order: z.number(),
    phaseDegrees: estimateSchema.describe(
      'As the window starts, from −180 to 180. Its bounds may lie beyond those, and are open if the harmonic may be absent.',
    ),
  }),
);

const cyclicCovarianceSchema = z.object({
  lagSeconds: z.number().describe('Power is averaged over this time first.'),
  orders: z.array(z.object({ order: z.number(), ...complexByLag, standardError: z.array(z.number()) })),
});

export const periodsSchema = z
  .array(z.object({ periodSeconds: z.number() }))
  .describe('Up to four unrelated periods of power, strongest first. `cyclic` describes the first.');

export const cyclicSchema = z.object({
  periodSeconds: z.number(),
  origin: z.enum(['given', 'found']),
  samples: z.number().describe('How many `means` and `folded` rest on: whole periods, from the start of the window.'),
  means: cyclicMeansSchema.describe('Magnitudes of the cyclic means of power, linear, from order 0.'),
  sparseMeans: cyclicMeansSchema.describe('The same from the sparse samples.'),
  folded: z.object(band).describe('Mean power in equal steps of one period, whose phase is 0 as the window starts.'),
  correlationTimeSeconds: z.number().nullable().describe('Of power less its periodic mean; null with under 4 cycles.'),
  covariance: cyclicCovarianceSchema
    .nullable()
    .describe(
      'The cyclic covariances of power from order 0 and lag 0, in linear power squared; null with under 4 cycles.',
    ),
  strideLocks: z.boolean().describe('A uniform stride at the sparse spacing would meet only some of its phases.'),
});

const stabilitySchema = z.object({
  allanDb: z
    .array(estimateSchema.extend({ seconds: z.number() }))
    .describe('The Allan deviation of power, as 10·log10(1 + deviation/mean), at each doubling of the averaging time.'),
  limit: z
    .object({ seconds: z.number(), db: z.number() })
    .nullable()
    .describe('The averaging time beyond which little is gained, and the deviation there; null while averaging helps.'),
});

const totalsSchema = z
  .object({
    observedSeconds: z.number(),
    samples: z.number(),
    power: estimateSchema.describe('Mean power, in dB.'),
    peakDb: z.number().nullable(),
    apd: apdSchema,
    stability: stabilitySchema,
    bandOccupancy: estimateSchema,
    channels: z.array(z.object({ name: z.string(), occupancy: estimateSchema })),
    flags: z
      .array(z.string())
      .describe('Of nonstationary, drifting, few-samples and repeated-samples, those that hold for the totals.'),
  })
  .describe('Over all windows since the last reset or change of settings, this one included.');

/** The estimators of NTIA TR-09-458, for one window. */
export const statisticsSchema = z.object({
  power: powerSchema,
  spectrum: spectrumSchema,
  apd: apdSchema,
  covariance: covarianceSchema,
  cyclic: cyclicSchema.nullable(),
  periods: periodsSchema,
  totals: totalsSchema.nullable().describe('Null for a sweep.'),
});

export type Statistics = z.infer<typeof statisticsSchema>;
export type Power = Statistics['power'];
export type Spectrum = Statistics['spectrum'];
export type LevelTraces = z.infer<typeof levelTracesSchema>;
export type Apd = Statistics['apd'];
export type Covariance = Statistics['covariance'];
export type Cyclic = z.infer<typeof cyclicSchema>;
export type CyclicCovariance = z.infer<typeof cyclicCovarianceSchema>;
export type Stability = z.infer<typeof stabilitySchema>;
export type Totals = z.infer<typeof totalsSchema>;

/** `stride-lock`: uniform sampling has locked onto a period, so the sparse mean is biased and has no bounds. */
export type StatisticsFlag = 'nonstationary' | 'drifting' | 'few-samples' | 'stride-lock';
