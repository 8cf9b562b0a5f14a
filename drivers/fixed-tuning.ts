import { UsageError } from '../core/errors.ts';
import type { RadioSettings } from '../core/model/radio-settings.ts';
import { formatHz, formatRate } from '../core/units.ts';

/** For samples that something else took: refuses settings that would need a radio. */
export function checkFixedTuning(
  subject: string,
  settings: RadioSettings,
  sampleRateHz: number,
  centersHz: readonly number[],
): void {
  if (settings.sweep) {
    throw new UsageError('cannot-sweep', `${subject} cannot be swept. Leave out --range, or name a radio.`);
  }
  const keepsRate = (settings.sampleRateHz ?? sampleRateHz) === sampleRateHz;
  if (keepsRate && centersHz.includes(settings.centerHz ?? centersHz[0])) return;
  const tuning = `${formatHz(centersHz[0])} and ${formatRate(sampleRateHz)}`;
  const remedy = 'To describe it otherwise, start again with --freq and --rate.';
  throw new UsageError('cannot-retune', `${subject} is fixed at ${tuning}, and cannot be retuned. ${remedy}`);
}
