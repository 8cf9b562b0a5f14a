import { z } from 'zod';

const isWebAddress = (text: string): boolean => URL.canParse(text) && /^https?:$/.test(new URL(text).protocol);

export const webhookSettingsSchema = z.strictObject({
  url: z
    .string()
    .max(2000)
    .refine(isWebAddress, 'must be an address that starts with http:// or https://')
    .describe('Gets new emitters, broken masks and receivers going down and coming back, as JSON.'),
  topic: z
    .string()
    .min(1)
    .max(64)
    .optional()
    .describe("For ntfy: the topic, with the server's own address as the url."),
  token: z
    .string()
    .regex(/^[\x21-\x7e]{1,1000}$/, 'must be printable ASCII, with no spaces')
    .optional()
    .describe('Sent as a bearer token.'),
});

export type WebhookSettings = z.infer<typeof webhookSettingsSchema>;
