import { z } from 'zod';
import { channelFiguresSchema } from './activity.ts';
import { estimateSchema, traceSchema, traceSchemas, unitSchema } from './estimate.ts';
import { eventSchema } from './event.ts';
import { radioSettingsSchema } from './radio-settings.ts';
import { levelTracesSchema } from './statistics.ts';
import { SPECTRUM_TRACES } from './traces.ts';

const DAY_SECONDS = 86_400;
const keepHours = z.number().min(3600, 'must be at least an hour');
const keepDays = z.number().min(2 * DAY_SECONDS, 'must be at least two days');

export const historySettingsSchema = z.strictObject({
  enabled: z.boolean().describe('Off, nothing is written, and only recent events are served, from memory.'),
  flushSeconds: z.number().min(0.1).max(600).describe('Writes are gathered for this long, to spare an SD card.'),
  maxBytes: z.number().min(16e6).describe('The database is kept under this size.'),
  minFreeBytes: z.number().nonnegative().describe('Storage pauses while the disk has less than this free.'),
  maxBins: z.int().min(64).max(16_384).describe('A spectrum with more bins is stored reduced.'),
  retention: z
    .strictObject({
      fineSeconds: keepHours.describe('For the 10-second tier.'),
      minuteSeconds: keepHours.describe('For the 1-minute tier.'),
      fiveMinuteSeconds: keepHours.describe('For the 5-minute tier.'),
      quarterHourSeconds: keepDays.describe('For the 15-minute tier, from which occupancy reports are made.'),
      hourSeconds: keepDays.describe('For the 1-hour tier.'),
      daySeconds: keepDays.describe('For the 1-day tier.'),
      eventSeconds: keepHours.describe('For events.'),
    })
    .describe('How long each tier, and events, are kept. Only time that the daemon has run counts.'),
});

export type HistorySettings = z.infer<typeof historySettingsSchema>;

export const DEFAULT_HISTORY: HistorySettings = {
  enabled: true,
  flushSeconds: 30,
  maxBytes: 1e9,
  minFreeBytes: 50e6,
  maxBins: 2048,
  retention: {
    fineSeconds: DAY_SECONDS,
    minuteSeconds: 7 * DAY_SECONDS,
    fiveMinuteSeconds: 14 * DAY_SECONDS,
    quarterHourSeconds: 180 * DAY_SECONDS,
    hourSeconds: 730 * DAY_SECONDS,
    daySeconds: 3650 * DAY_SECONDS,
    eventSeconds: 180 * DAY_SECONDS,
  },
};

/** `GET /api/v1/history` */
export const historyStatusSchema = z.object({
  state: z.enum(['storing', 'off', 'disk-full', 'failed']),
  reason: z.string().nullable().describe('Why nothing is being stored, and what to do.'),
  warning: z.string().nullable().describe('A past fault, such as a database that was damaged, emptied or missing.'),
  bytes: z.number(),
  maxBytes: z.number(),
  droppedWindows: z.number().describe('Measurements that could not be stored, since the daemon started.'),
  droppedEvents: z.number(),
  writeErrors: z.number(),
});

const setupSchema = z
  .object({
    source: z.string().describe('Its label, such as "RTL-SDR 00000001".'),
    simulated: z.boolean(),
    tuning: radioSettingsSchema.required({ centerHz: true, sampleRateHz: true }),
    unit: unitSchema,
    calibrationDb: z.number().nullable().describe('dBm less dBFS at the middle of the spectrum; null if uncalibrated.'),
    method: z.record(z.string(), z.unknown()).describe('The analysis and threshold settings that bear on the figures.'),
  })
  .describe('How figures were measured. Those of different setups are never merged.');

const setupIndex = z.number().describe('An index into `setups`.');
const next = z.string().nullable().describe('Repeat the request with this as `cursor` for more; null at the end.');
const range = { receiver: z.string(), from: z.string(), to: z.string(), confidence: z.number() };

const storedSpectrumSchema = z
  .object({
    startHz: z.number(),
    stepHz: z.number(),
    db: traceSchema.describe('The mean.'),
    ...traceSchemas(SPECTRUM_TRACES),
    peakDb: traceSchema
      .optional()
      .describe('Where bins were joined: the mean of the strongest, to show narrow carriers.'),
    lowDb: traceSchema.optional().describe('With `include=spectrum-bounds`.'),
    highDb: traceSchema.optional(),
  })
  .describe('Power density in unit/Hz, ascending. Bin k is centred on startHz + k·stepHz.');

const historyPointSchema = z.object({
  start: z.string().describe('Of the step, which is aligned in UTC.'),
  setup: setupIndex,
  first: z.string().describe('When its first window began.'),
  last: z.string().describe('When its last window ended.'),
  measuredSeconds: z.number().describe('Less than the step where there was a gap.'),
  power: estimateSchema,
  peakDb: z.number().nullable(),
  noiseFloor: estimateSchema,
  bandOccupancy: estimateSchema,
  quality: z.object({ clippedFraction: z.number(), droppedSamples: z.number(), flags: z.array(z.string()) }),
  channels: z
    .array(
      channelFiguresSchema.pick({
        name: true,
        lowHz: true,
        highHz: true,
        power: true,
        peakDb: true,
        occupancy: true,
        busySeconds: true,
        observedSeconds: true,
      }),
    )
    .optional(),
  apd: z.object({ quantiles: z.array(estimateSchema.extend({ exceedance: z.number() })) }).optional(),
  spectrum: storedSpectrumSchema.optional(),
});

/**
 * `GET /api/v1/receivers/:name/history?from&to&step&include&bins&channel&limit&cursor&format`. Times are ISO 8601,
 * Unix seconds, `now`, or relative like `-6h`. `include` lists any of channels, apd, spectrum and spectrum-bounds.
 */
export const historyPageSchema = z.object({
  ...range,
  stepSeconds: z.number().describe('As achieved.'),
  setups: z.array(setupSchema),
  points: z
    .array(historyPointSchema)
    .describe('Oldest first. A step has one for each setup and channel list, and none in a gap.'),
  next,
});

/** `GET /api/v1/receivers/:name/levels?from&to&bins` */
export const storedLevelsSchema = z.object({
  receiver: range.receiver,
  from: range.from,
  to: range.to,
  setups: z.array(setupSchema),
  spectra: z
    .array(
      z.object({
        setup: setupIndex,
        measuredSeconds: z.number(),
        startHz: z.number(),
        stepHz: z.number(),
        levels: levelTracesSchema,
      }),
    )
    .describe('One for each setup, that used longest first, up to 16. Joined bins have the highest of their levels.'),
});

/** `GET /api/v1/events?from&to&receiver&lowHz&highHz&minSnrDb&tag&artefacts&limit&cursor&format` */
export const eventPageSchema = z.object({ events: z.array(eventSchema).describe('The latest start first.'), next });

const occupancyShape = { occupancy: estimateSchema, observedSeconds: z.number() };
const channelShape = { name: z.string(), lowHz: z.number(), highHz: z.number(), setup: setupIndex };

/** `GET /api/v1/receivers/:name/occupancy?from&to&channel&cursor&format` */
export const occupancyPageSchema = z.object({
  ...range,
  periodSeconds: z.number(),
  setups: z.array(setupSchema),
  channels: z.array(
    z.object({
      ...channelShape,
      periods: z.array(z.object({ start: z.string(), ...occupancyShape })).describe('Oldest first; none in a gap.'),
    }),
  ),
  next,
});

/** `GET /api/v1/receivers/:name/occupancy/hourly?from&to&timeZone&channel&cursor&format` */
export const hourlyOccupancySchema = z.object({
  ...range,
  timeZone: z.string(),
  setups: z.array(setupSchema),
  channels: z.array(
    z.object({
      ...channelShape,
      ...occupancyShape,
      hours: z.array(z.object({ hour: z.number(), ...occupancyShape })).describe('Local hours 0 to 23.'),
      busyHour: z
        .object({ start: z.string().describe('Local time, such as 17:15.'), ...occupancyShape })
        .nullable()
        .describe('The busiest four adjoining quarter hours of the day; null if none were observed, or none was busy.'),
    }),
  ),
  next,
});

export type HistoryStatus = z.infer<typeof historyStatusSchema>;
export type Setup = z.infer<typeof setupSchema>;
export type StoredSpectrum = z.infer<typeof storedSpectrumSchema>;
export type HistoryPoint = z.infer<typeof historyPointSchema>;
export type StoredLevels = z.infer<typeof storedLevelsSchema>;
export type HistoryPage = z.infer<typeof historyPageSchema>;
export type EventPage = z.infer<typeof eventPageSchema>;
export type OccupancyPage = z.infer<typeof occupancyPageSchema>;
export type HourlyOccupancy = z.infer<typeof hourlyOccupancySchema>;
