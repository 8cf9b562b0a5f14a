import { z } from 'zod';
import { messageOf, UsageError } from '../../core/errors.ts';
import { MAX_CENTER_HZ } from './layout.ts';

export const MAX_METADATA_BYTES = 16 << 20;
const MAX_DEPTH = 64;
const MAX_CONTAINERS = 1_000_000;
export const MAX_CAPTURES = 100_000;
const MAX_CHANNELS = 1024;
const CHANNEL_RANGE = `must be from 1 to ${MAX_CHANNELS}`;

/** Python writes these, although JSON has no such words. */
const NOT_FINITE = /(?:NaN|-?Infinity)(?=\s*[,\]}])/g;

/** Real files hold numbers in quotes, and null for what is unknown. */
function lenient<Schema extends z.ZodType>(schema: Schema): z.ZodOptional<z.ZodType<z.output<Schema> | undefined>> {
  const unquote = (value: unknown): unknown =>
    typeof value === 'string' && /^\s*[\d.]+(e\+?\d+)?\s*$/i.test(value) ? Number(value) : (value ?? undefined);
  return z.preprocess(unquote, schema.optional()).optional();
}

const number = z.number('must be a number');
const count = lenient(z.int('must be a whole number below 2^53').nonnegative('must not be negative'));
const remark = z.string().optional().catch(undefined);

const captureSchema = z.object(
  {
    'core:sample_start': count,
    // Beyond 2^53, rounding would look like lost samples.
    'core:global_index': count.catch(undefined).optional(),
    'core:header_bytes': count,
    'core:frequency': lenient(number.max(MAX_CENTER_HZ, 'is too high to be in Hz')),
    'core:datetime': remark,
    'sdrangel:sample_rate': lenient(number),
  },
  'must be an object',
);

const metadataSchema = z.object(
  {
    global: z.object(
      {
        'core:datatype': z.string('must be text, such as "ci16_le"').optional(),
        'core:sample_rate': lenient(number),
        'core:num_channels': lenient(
          z.int('must be a whole number').min(1, CHANNEL_RANGE).max(MAX_CHANNELS, CHANNEL_RANGE),
        ),
        'core:offset': count,
        'core:trailing_bytes': count,
        'core:dataset': remark,
        'sdrangel:version': remark,
        'core:extensions': z.array(z.object({ name: z.string(), optional: z.boolean().optional() })).catch([]),
      },
      'must be an object',
    ),
    captures: z.array(captureSchema, 'must be a list').nullish(),
  },
  'must be a JSON object',
);

export type SigmfMetadata = z.infer<typeof metadataSchema>;
/** SigMF has one rate for a whole recording, but other headers state one with each capture. */
export type SigmfCapture = z.infer<typeof captureSchema> & { sampleRateHz?: number };

/** Measures the JSON before it is built, since a small text can stand for a huge structure. */
function checkStructure(text: string, name: string): void {
  let [depth, containers, inString] = [0, 0, false];
  for (let k = 0; k < text.length; k++) {
    const character = text[k];
    if (character === '"') inString = !inString;
    else if (inString) k += character === '\\' ? 1 : 0;
    else if (character === ']' || character === '}') depth--;
    else if ((character === '[' || character === '{') && (++depth > MAX_DEPTH || ++containers > MAX_CONTAINERS)) {
      const excess = depth > MAX_DEPTH ? `is nested over ${MAX_DEPTH} deep` : `has over ${MAX_CONTAINERS} objects`;
      throw new UsageError('too-large', `${name} ${excess}, which is the limit for metadata. Simplify it.`);
    }
  }
}

function parseJson(text: string, name: string): unknown {
  checkStructure(text, name);
  try {
    return JSON.parse(text.replace(NOT_FINITE, 'null'));
  } catch (error) {
    const cause = messageOf(error).replace(/\s+/g, ' ');
    throw new UsageError('bad-metadata', `${name} is not valid JSON (${cause}). Mend it, or copy it again.`);
  }
}

export function parseSigmfMetadata(text: string, name: string): SigmfMetadata {
  const json = parseJson(text, name);
  const captures = json instanceof Object && 'captures' in json ? json.captures : undefined;
  if (Array.isArray(captures) && captures.length > MAX_CAPTURES) {
    throw new UsageError('too-large', `${name} has over ${MAX_CAPTURES} captures, which is the limit. Split it.`);
  }
  const result = metadataSchema.safeParse(json);
  if (result.success) return result.data;
  const [{ path, message }] = result.error.issues;
  throw new UsageError('bad-metadata', `${name} is not valid SigMF: ${path.join('.') || 'it'} ${message}. Mend it.`);
}
