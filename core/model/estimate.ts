import { z } from 'zod';

export const unitSchema = z.enum(['dBFS', 'dBm', 'dB']).describe('dB: the levels of a sweep log, as it has them.');
import { mapTraces, type TraceKind } from './traces.ts';

export const estimateSchema = z
  .object({ value: z.number().nullable(), low: z.number().nullable(), high: z.number().nullable() })
  .describe('A figure and its confidence interval. A null bound means that the data cannot bound that side.');

export type Estimate = z.infer<typeof estimateSchema>;

/** One level for each bin of the spectrum; null where it is not finite. */
export const traceSchema = z.array(z.number().nullable());

export function traceSchemas<Name extends string>(table: Record<Name, TraceKind>): Record<Name, typeof traceSchema> {
  return mapTraces(table, (_, { description }) => traceSchema.describe(description));
}
