import { z } from 'zod';

const CLOCK = String.raw`(?:[01]?\d|2[0-3]):[0-5]\d`;
export const MAX_HOLD_SECONDS = 3600;

/** When a band has the radio. */
export const scheduleSchema = z.strictObject({
  seconds: z.number().min(1).max(86_400).describe('How long its turn lasts, on average. 10 s, if left out.'),
  hours: z
    .string()
    .regex(new RegExp(`^${CLOCK} *[-–] *(?:${CLOCK}|24:00)$`), 'must be like 08:00-18:00')
    .optional()
    .describe("It has turns only between these times, such as 22:00-06:00, on the machine's clock."),
});

export const turnSchema = z
  .object({
    isOn: z.boolean().describe('It has the radio now.'),
    share: z.number().describe('Of the time since the daemon started, from 0 to 1.'),
    heldBy: z.string().nullable().describe('The band on which the radio is held, if any.'),
    heldUntil: z.string().nullable(),
  })
  .describe('Present for a band that takes turns on a radio with others.');

export type Schedule = z.infer<typeof scheduleSchema>;
export type Turn = z.infer<typeof turnSchema>;
