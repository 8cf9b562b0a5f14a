import { z } from 'zod';
import { estimateSchema } from './estimate.ts';
import { eventSchema } from './event.ts';

export const MAX_EMITTERS = 10_000;
export const DEFAULT_LEARN_SECONDS = 3600;

export const emitterStatusSchema = z.enum(['new', 'known', 'ignored']);
export const modulationSchema = z.enum(['carrier', 'ook', 'am', 'ssb', 'fm', 'fsk', 'psk', 'chirp', 'noise-like']);

export const pictureSchema = z
  .object({
    lowHz: z.number(),
    highHz: z.number(),
    durationSeconds: z.number(),
    columns: z.int(),
    rangeDb: z.number().describe('From the darkest pixel to the brightest.'),
    pixels: z
      .string()
      .describe('One byte each, in base64: row by row from the earliest, each from the lowest frequency.'),
  })
  .describe('A small spectrogram.');

export const emitterSchema = z.object({
  id: z.string(),
  receiver: z.string(),
  name: z.string().nullable().describe("The user's, or that of the channel it lies in."),
  note: z.string().nullable(),
  status: emitterStatusSchema,
  centerHz: z.number(),
  lowHz: z.number().describe("Of a hopper's or a comb's whole extent."),
  highHz: z.number(),
  bandwidthHz: z.number().describe('Of one transmission, hop or tooth.'),
  spacingHz: z.number().nullable().describe("Between a comb's teeth."),
  firstSeen: z.string().nullable().describe('ISO 8601 in UTC; null for a recording without a date.'),
  lastSeen: z.string().nullable(),
  onAir: z.boolean().describe('One of its events is open.'),
  events: z.number(),
  onAirSeconds: z.number(),
  dutyCycle: estimateSchema.describe('The share of the watched time in which it was on the air, from 0 to 1.'),
  usualSeconds: z.number().nullable().describe('The median length of its latest transmissions that were heard whole.'),
  unit: eventSchema.shape.unit,
  peakDb: z.number().describe('Of its strongest event.'),
  snrDb: z.number().describe('The mean over its latest events.'),
  pattern: z.enum(['continuous', 'periodic', 'intermittent', 'hopping', 'comb', 'impulses']),
  periodSeconds: estimateSchema.nullable().describe('From one transmission, hop or impulse to the next.'),
  modulation: modulationSchema.nullable().describe('Null: not sure. Morse is ook, and OFDM is noise-like.'),
  evidence: z.array(z.string()).describe('The measured facts behind pattern and modulation, in plain words.'),
  summary: z.string().describe('Such as "433.92 MHz, on-off keyed, 56 ms every 30.0 s".'),
});

const activitySchema = z
  .object({
    stepSeconds: z.number(),
    shares: z.array(z.number()).describe('The share of each step in which it was on the air.'),
    peakDb: z.array(z.number().nullable()).describe('Its level in each step; null where it was silent.'),
  })
  .describe('The time for which its frequency was watched, in up to 64 steps, the oldest first.');

export const emitterDetailSchema = emitterSchema.extend({
  activity: activitySchema,
  hourlySeconds: z
    .array(z.number().nullable())
    .describe('Time on the air by hour of the day in UTC; null if never watched.'),
  picture: pictureSchema.nullable(),
});

const text = (maxLength: number) =>
  z
    .string()
    .trim()
    .max(maxLength)
    .nullable()
    .transform((given) => (given === '' ? null : given));

export const emitterPatchSchema = z
  .strictObject({ name: text(100), status: emitterStatusSchema, note: text(2000) })
  .partial();

const learningSchema = z.object({
  receiver: z.string(),
  secondsLeft: z.number().describe('Until all of its band has been learned; 0 if it has.'),
});

/** `GET /api/v1/emitters?receiver&status&lowHz&highHz&order&detailed&limit&cursor` */
export const emitterPageSchema = z.object({
  emitters: z.array(emitterDetailSchema.partial({ activity: true, hourlySeconds: true, picture: true })),
  counts: z.record(emitterStatusSchema, z.number()).describe('Of all that pass the filters other than status.'),
  learning: z.array(learningSchema),
  next: z.string().nullable().describe('Pass it as `cursor` for the next page. Null on the last.'),
});

export type Picture = z.infer<typeof pictureSchema>;
export type Modulation = z.infer<typeof modulationSchema>;
export type EmitterStatus = z.infer<typeof emitterStatusSchema>;
export type Emitter = z.infer<typeof emitterSchema>;
export type EmitterDetail = z.infer<typeof emitterDetailSchema>;
export type EmitterPatch = z.infer<typeof emitterPatchSchema>;
export type EmitterPage = z.infer<typeof emitterPageSchema>;
