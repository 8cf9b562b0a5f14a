import { z } from 'zod';
import { messageOf, UsageError } from '../../core/errors.ts';
import { parseHz, parseSeconds } from '../../core/units.ts';

const ZONED_TIME = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d(?::\d\d(?:\.\d+)?)?)(Z|[+ -]\d\d:?\d\d))?$/i;
const LAST_TIME_MS = Date.UTC(9999, 0);
const TIME_FORMS = 'ISO 8601 with a zone, a date in UTC, Unix seconds, now, or a time ago such as -6h';

/** Reads a moment in any of `TIME_FORMS`. A time of day with no zone is refused, not guessed at. */
export function parseTimeMs(text: string, nowMs: number): number {
  const timeMs = Math.round(readTimeMs(text.trim(), nowMs));
  if (Math.abs(timeMs) <= LAST_TIME_MS && timeMs > Date.UTC(1900, 0)) return timeMs;
  throw new UsageError('bad-time', `${JSON.stringify(text)} is not a time. Give ${TIME_FORMS}.`);
}

function readTimeMs(text: string, nowMs: number): number {
  if (text === 'now') return nowMs;
  if (/^(?:now)?-/.test(text)) return nowMs - 1000 * parseSeconds(text.slice(text.indexOf('-') + 1));
  if (/^\d+(?:\.\d+)?$/.test(text)) return 1000 * Number(text);
  const [, date = '', time = '00:00', zone = 'Z'] = ZONED_TIME.exec(text) ?? [];
  // Date.parse would take 30 February for a day in March.
  if (!z.iso.date().safeParse(date).success) return NaN;
  // A plus sign that was not escaped in the URL arrives as a space.
  return Date.parse(`${date}T${time}${zone.toUpperCase().replace(' ', '+')}`);
}

/** A query parameter that is read by one of our own parsers. */
function parsed<Value>(parse: (text: string) => Value): z.ZodType<Value, string> {
  return z
    .string()
    .max(100)
    .transform((text, context) => {
      try {
        return parse(text);
      } catch (error) {
        context.addIssue({ code: 'custom', message: messageOf(error) });
        return z.NEVER;
      }
    });
}

export const hertzParameter = parsed(parseHz);
export const secondsParameter = parsed(parseSeconds);
const timeParameter = parsed((text) => parseTimeMs(text, Date.now()));

export const cursorParameter = z.string().max(1000).optional().describe('The `next` of the page before.');

export const rangeShape = {
  from: timeParameter.optional().describe(`${TIME_FORMS}.`),
  to: timeParameter.optional().describe('In the same forms.'),
  cursor: cursorParameter,
  format: z.enum(['json', 'csv']).default('json').describe('CSV gives the whole range as one file, not in pages.'),
};

export const timeZoneParameter = z.string().max(100).default('UTC').describe('An IANA name, such as Europe/Berlin.');

export const channelParameter = z
  .union([z.string().transform((name) => [name]), z.array(z.string())])
  .optional()
  .describe('The name of a channel to give; may repeat. Without it, all are given.');

/** Fills in a range that ends now and lasts `defaultSeconds`, as far as the caller left it open. */
export function resolveRange(
  query: { from?: number; to?: number },
  defaultSeconds: number,
): { fromMs: number; toMs: number } {
  const toMs = query.to ?? Date.now();
  const fromMs = query.from ?? toMs - 1000 * defaultSeconds;
  if (fromMs <= toMs) return { fromMs, toMs };
  throw new UsageError('bad-range', '"from" lies after "to", which is now unless it is given. Swap them.');
}
