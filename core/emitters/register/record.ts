import { z } from 'zod';
import { emitterSchema, modulationSchema, pictureSchema } from '../../model/emitter.ts';
import { estimateSchema } from '../../model/estimate.ts';

/** A place where an emitter is heard. The middles of its events lie from `fromHz` to `toHz`. */
const placeSchema = z.object({
  fromHz: z.number(),
  toHz: z.number(),
  widthHz: z.number(),
  peakHz: z.number(),
  /** Of the spectrum in which it was last heard. */
  binHz: z.number(),
});

/** Its times are watched time at `anchorHz`, which stands still while the receiver is elsewhere or off. */
const timelineSchema = z.object({
  anchorHz: z.number(),
  sinceSeconds: z.number(),
  firstSeconds: z.number(),
  untilSeconds: z.number(),
  stepSeconds: z.number().positive(),
  steps: z.array(z.tuple([z.int(), z.number(), z.number()])),
});

const tallySchema = z.object({ count: z.number(), evidence: z.array(z.string()) });

/** All that is kept of an emitter from one run to the next. */
export const recordSchema = emitterSchema
  .pick({ id: true, name: true, note: true, spacingHz: true, events: true, usualSeconds: true })
  .extend({
    ...emitterSchema.pick({ unit: true, peakDb: true, snrDb: true }).shape,
    /** Null while it is a candidate: too young or too faint to be listed. */
    status: emitterSchema.shape.status.nullable(),
    /** The ids of those that turned out to be parts of it. Their events keep them. */
    aliases: z.array(z.string()),
    kind: z.enum(['single', 'hopper', 'comb', 'impulses']),
    places: z.array(placeSchema).min(1),
    /** Set where it shares its place with another, and only the length of its bursts tells them apart. */
    ownSeconds: z.number().nullable(),
    /** It was beyond doubt before its band had been learned. */
    isLearned: z.boolean(),
    isClear: z.boolean(),
    firstMs: z.number().nullable(),
    lastMs: z.number().nullable(),
    usualDb: z.number(),
    timeline: timelineSchema,
    hourlySeconds: z.record(z.string(), z.number().optional()),
    periodSeconds: estimateSchema.nullable(),
    impulsesPerSecond: z.number().nullable(),
    verdicts: z.partialRecord(z.enum([...modulationSchema.options, 'unsure']), tallySchema),
    picture: pictureSchema.nullable(),
  });

/** A range of frequencies that have all been watched alike. */
export const coverageSchema = z.array(
  z.object({
    lowHz: z.number(),
    highHz: z.number(),
    watchedSeconds: z.number(),
    /** The watched time at which its learning began, and how it was watched then. */
    learningFromSeconds: z.number(),
    binHz: z.number(),
    isSweep: z.boolean(),
    /** Bit h is set if it was watched in hour h of the day. */
    hours: z.int(),
  }),
);

export type Place = z.infer<typeof placeSchema>;
export type Timeline = z.infer<typeof timelineSchema>;
export type EmitterRecord = z.infer<typeof recordSchema>;
export type CoveredRange = z.infer<typeof coverageSchema>[number];
