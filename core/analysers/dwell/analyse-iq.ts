import { z } from 'zod';
import { analyseSamples } from './analyse-samples.ts';
import { makePlan } from '../../plan/plan.ts';
import { UsageError } from '../../errors.ts';
import { type AnalysisSettings, analysisSettingsSchema, DEFAULT_ANALYSIS } from '../../model/analysis-settings.ts';
import { DEFAULT_DETECTION } from '../../model/detection-settings.ts';
import type { Measurement } from '../../model/measurement.ts';
import type { SampleFormat } from '../../model/sample-format.ts';

/** I and Q in turn. The type gives the format: cu8, cs8, cs16 or cf32. */
export type IqSamples = Uint8Array | Int8Array | Int16Array | Float32Array;

/** The defaults are those of `sdrmon analyze`: all the samples are one window. */
export interface IqOptions extends Partial<AnalysisSettings> {
  sampleRateHz: number;
  centerHz?: number;
}

const optionsSchema = analysisSettingsSchema.extend({
  sampleRateHz: z.number().positive(),
  centerHz: z.number().nonnegative(),
});

/** Runs every estimator on the calling thread, and gives one Measurement for each window, as `sdrmon analyze` does. */
export function analyseIq(samples: IqSamples, options: IqOptions): Measurement[] {
  const format = formatOf(samples);
  if (samples.length % 2 !== 0) {
    throw new UsageError('bad-samples', `${samples.length} values are not whole pairs. Give I and Q in turn.`);
  }
  const given = Object.entries(options).filter(([, value]) => value !== undefined);
  const defaults = { ...DEFAULT_ANALYSIS, windowSeconds: null, centerHz: 0 };
  const { data, error } = optionsSchema.safeParse({ ...defaults, ...Object.fromEntries(given) });
  if (error) {
    const [{ path, message }] = error.issues;
    throw new UsageError('bad-option', `${path.join('.') || 'Options'}: ${message}`);
  }
  const { sampleRateHz, centerHz, ...analysis } = data;
  const measurements: Measurement[] = [];
  analyseSamples(
    new Uint8Array(samples.buffer, samples.byteOffset, samples.byteLength),
    makePlan(format, { centerHz, sampleRateHz }, analysis, DEFAULT_DETECTION),
    { window: ({ measurement }) => measurements.push(measurement) },
  );
  return measurements;
}

function formatOf(samples: unknown): SampleFormat {
  if (samples instanceof Uint8Array) return 'cu8';
  if (samples instanceof Int8Array) return 'cs8';
  if (samples instanceof Int16Array) return 'cs16';
  if (samples instanceof Float32Array) return 'cf32';
  throw new UsageError('bad-samples', 'Give the samples as a Uint8Array, Int8Array, Int16Array or Float32Array.');
}
