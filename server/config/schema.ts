import { z } from 'zod';
import { BAND_PLAN_NAMES } from '../../core/model/band-plans.ts';
import { scheduleSchema } from '../../core/model/bands.ts';
import { calibrationPointSchema } from '../../core/model/calibration.ts';
import { MAX_DETAILED_CHANNELS } from '../../core/model/channel-detail.ts';
import { DEFAULT_HISTORY, historySettingsSchema } from '../../core/model/history.ts';
import { sweepRangeSchema } from '../../core/model/radio-settings.ts';
import { receiverSettingsSchema } from '../../core/model/receiver.ts';
import { DEFAULT_RECORDER, recorderSettingsSchema } from '../../core/model/recording.ts';
import { accessSettingsSchema, DEFAULT_ACCESS } from './access-settings.ts';
import { webhookSettingsSchema } from './webhook-settings.ts';

const pathSchema = z.string().min(1).max(4096).meta({ format: 'path' });

export const calibrationPointsSchema = z.array(calibrationPointSchema).min(1).max(20_000);

const rasterSchema = z.strictObject({
  name: z.string().min(1).max(90).describe('Its channels are called NAME-1, NAME-2 and so on.'),
  startHz: z.number().describe('The centre of the first channel.'),
  spacingHz: z.number().positive().describe('From one centre to the next.'),
  count: z.int().min(1).max(2000).describe('How many channels.'),
  widthHz: z.number().positive().optional().describe('Of each channel. The spacing, if left out.'),
  firstNumber: z.int().optional().describe('The number of the first channel. 1, if left out.'),
});

const settingsEntrySchema = z
  .strictObject({
    name: z
      .string()
      .max(64)
      .regex(
        /^[\p{L}\p{N}][\p{L}\p{M}\p{N}_. -]*$/u,
        'must be letters and digits, which "-", "_", "." or a space may join',
      )
      .describe('Appears in addresses, metrics and history.'),
    source: z.string().min(1).max(4096).describe('Where the samples come from: a SOURCE of `sdrmon serve`.'),
    format: z.string().max(20).describe('The sample format of raw input.'),
    swapIq: z.boolean().describe('Swap I and Q of a recording or of stdin.'),
    ...receiverSettingsSchema.shape,
    sweep: sweepRangeSchema.partial().nullable().describe('The range to sweep, or null to dwell on centerHz.'),
    channelFiles: z.array(pathSchema).max(100).describe('CSV files of further channels.'),
    rasters: z.array(rasterSchema).max(100).describe('Evenly spaced channels.'),
    bandPlans: z.array(z.enum(BAND_PLAN_NAMES)).max(100).describe('Built-in sets of channels.'),
    detailed: z
      .array(z.string())
      .max(MAX_DETAILED_CHANNELS)
      .describe('Names of channels to down-convert and measure in detail.'),
    learnSeconds: z
      .number()
      .min(0)
      .max(366 * 86_400)
      .describe(
        'What is heard this early in a new band is known, and what comes later is new. 1 h; 30 s for the demo.',
      ),
    calibration: z
      .union([pathSchema, calibrationPointsSchema])
      .nullable()
      .describe('A file from `sdrmon calibrate`, or a CSV file or a list of points that turn dBFS into dBm.'),
  })
  .partial();

const bandEntrySchema = z.strictObject({
  ...settingsEntrySchema.omit({ source: true, format: true, swapIq: true }).shape,
  name: settingsEntrySchema.shape.name.unwrap(),
  ...scheduleSchema.partial().shape,
});

/** What can be said of one receiver. At the top of the file, it is said of them all. */
export const receiverEntrySchema = settingsEntrySchema.extend({
  bands: z
    .array(bandEntrySchema)
    .min(1)
    .max(16)
    .optional()
    .describe('The radio takes these in turn. Each is a receiver, and may have any key above but those of its source.'),
});

export const daemonSettingsSchema = z.strictObject({
  host: z.string().min(1).max(253).describe('The address to listen on.'),
  port: z.int().min(0).max(65_535).describe('0 takes any free port.'),
  ...accessSettingsSchema.shape,
  dataDir: pathSchema.optional().describe('Holds history, recordings and state. By default, `~/.local/share/sdrmon`.'),
  disk: z.boolean().describe('Off, nothing at all is written to disk.'),
  workers: z
    .int()
    .min(1)
    .max(64)
    .optional()
    .describe('The most threads that help the analysis. By default, from the cores.'),
  logLevel: z.enum(['debug', 'info', 'warn', 'error']).describe('The least that is logged.'),
  logFormat: z.enum(['auto', 'json', 'text']).describe('`auto` is text on a terminal, and JSON lines elsewhere.'),
  history: historySettingsSchema,
  recorder: recorderSettingsSchema,
  webhook: webhookSettingsSchema.optional(),
});

/** The YAML file, once the defaults below have been filled in. Flags and variables set the same keys. */
export const configSchema = z.strictObject({
  ...daemonSettingsSchema.shape,
  ...receiverEntrySchema.shape,
  receivers: z.array(receiverEntrySchema).min(1).max(32).optional().describe('One entry for each receiver.'),
});

export type ReceiverEntry = z.infer<typeof receiverEntrySchema>;
export type DaemonSettings = z.infer<typeof daemonSettingsSchema>;

export const DEFAULT_DAEMON: DaemonSettings = {
  host: '127.0.0.1',
  port: 8073,
  ...DEFAULT_ACCESS,
  disk: true,
  logLevel: 'info',
  logFormat: 'auto',
  history: DEFAULT_HISTORY,
  recorder: DEFAULT_RECORDER,
};
