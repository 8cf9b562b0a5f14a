import { z } from 'zod';
import { analysisSettingsSchema } from './analysis-settings.ts';
import { turnSchema } from './bands.ts';
import { channelSchema, detectionSettingsSchema } from './detection-settings.ts';
import { radioSettingsSchema } from './radio-settings.ts';

export const receiverSettingsSchema = z.strictObject({
  ...radioSettingsSchema.shape,
  ...analysisSettingsSchema.shape,
  ...detectionSettingsSchema.shape,
});

export const settingsPatchSchema = receiverSettingsSchema.partial();

/** What moves the levels or the frequencies of a spectrum in dBFS/Hz. */
export const maskBasisSchema = radioSettingsSchema
  .extend(analysisSettingsSchema.pick({ fftSize: true, taper: true, overlap: true }).shape)
  .partial();

const warningSchema = z.object({
  code: z
    .string()
    .describe(
      'Such as mask-suspended, reference-unused, channel-unresolved, channel-out-of-band and carrier-out-of-band.',
    ),
  message: z.string().describe('The cause and the remedy, for people.'),
});

const limitsSchema = z.object({ min: z.number(), max: z.number() });

const sourceInfoSchema = z.object({
  kind: z.enum(['rtlsdr', 'hackrf', 'rtltcp', 'soapy', 'recording', 'stdin', 'demo']),
  label: z.string().describe('For people, such as "RTL-SDR 00000001".'),
  simulated: z.boolean(),
  adjustable: z.array(radioSettingsSchema.keyof()).describe('The radio settings that can be changed while it runs.'),
  limits: z.object({ centerHz: limitsSchema, sampleRateHz: limitsSchema, gainDb: limitsSchema }).partial(),
});

export const receiverStatusSchema = z.object({
  name: z.string(),
  state: z.enum(['starting', 'running', 'down', 'ended']),
  reason: z.string().nullable().describe('Why it is not running, and what to do.'),
  source: sourceInfoSchema,
  settings: receiverSettingsSchema.describe('As achieved; as asked for until the source has opened.'),
  maskLearnedWith: maskBasisSchema.nullable().describe('A learned mask holds only with these. Null for any other.'),
  warnings: z.array(warningSchema).describe('What was asked for and is not being watched.'),
  turn: turnSchema.optional(),
});

export type ReceiverSettings = z.infer<typeof receiverSettingsSchema>;
export type SettingsPatch = z.infer<typeof settingsPatchSchema>;
export type MaskBasis = z.infer<typeof maskBasisSchema>;
export type ReceiverWarning = z.infer<typeof warningSchema>;
export type SourceInfo = z.infer<typeof sourceInfoSchema>;
export type ReceiverStatus = z.infer<typeof receiverStatusSchema>;

export const channelImportSchema = z.object({
  added: z.array(channelSchema).describe('Those that the receiver had already are left out.'),
  warnings: z.array(z.string()).describe('What may not have been read as it was meant.'),
});

export type ChannelImport = z.infer<typeof channelImportSchema>;
