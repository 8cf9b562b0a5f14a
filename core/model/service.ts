import { z } from 'zod';
import { historyStatusSchema } from './history.ts';
import { recorderStatusSchema } from './recording.ts';

export const apiErrorSchema = z
  .object({
    code: z.string().describe('Stable and machine-readable, such as unknown-receiver.'),
    message: z.string().describe('The cause and the remedy, for people.'),
  })
  .describe('Why a request was refused.');

export const sessionSchema = z.object({
  canControl: z.boolean().describe('Whether this caller may change anything.'),
  signInRequired: z.boolean().describe('Whether the daemon has a token set.'),
});

export const serviceStatusSchema = z.object({
  version: z.string(),
  startedAt: z.string().describe('ISO 8601 in UTC.'),
  storage: z.object({ history: historyStatusSchema, recorder: recorderStatusSchema }),
  audio: z.boolean().describe('Whether the config allows listening.'),
});

export type ApiError = z.infer<typeof apiErrorSchema>;
export type Session = z.infer<typeof sessionSchema>;
export type ServiceStatus = z.infer<typeof serviceStatusSchema>;
