import type { Tuning } from '../model/radio-settings.ts';
import type { GivenReference, Reference } from '../model/reference.ts';
import { formatHz, formatRate } from '../units.ts';

/** A radio misses the frequency and the rate that it is asked for by less than this share of the rate. */
const TUNING_TOLERANCE = 1e-4;
/** Radios report gain in tenths of a dB. */
export const GAIN_TOLERANCE_DB = 0.051;

/** How `tuning` differs from the one that a reference was taken with, or null if it does not. */
export function tuningChange(taken: Reference['tuning'], { sweep, ...now }: Tuning): string | null {
  if (sweep) return 'for a dwell, and this is a sweep';
  const { centerHz, sampleRateHz, gainDb, ...others } = taken;
  const isMoved = (from: number, to: number): boolean => Math.abs(to - from) > TUNING_TOLERANCE * sampleRateHz;
  const isSameGain = gainDb === now.gainDb || Math.abs(Number(gainDb) - Number(now.gainDb)) <= GAIN_TOLERANCE_DB;
  const changes = [
    isMoved(centerHz, now.centerHz) && `${formatHz(centerHz)} (now ${formatHz(now.centerHz)})`,
    isMoved(sampleRateHz, now.sampleRateHz) && `${formatRate(sampleRateHz)} (now ${formatRate(now.sampleRateHz)})`,
    !isSameGain && `gain ${gainDb ?? 'unknown'} (now ${now.gainDb ?? 'unknown: state it with --gain'})`,
    // A recording does not tell these, so it is taken on trust.
    ...(Object.keys(others) as (keyof typeof others)[]).map(
      (key) => (now[key] ?? others[key]) !== others[key] && `${key} ${String(others[key])} (now ${String(now[key])})`,
    ),
  ].filter(Boolean);
  return changes.length > 0 ? `at ${changes.join(', ')}` : null;
}

/** Why a reference is not used at this tuning, or null if it is. */
export function referenceObstacle({ tuning: taken, statedGainDb }: GivenReference, tuning: Tuning): string | null {
  const change = tuningChange(taken, { ...tuning, gainDb: tuning.gainDb ?? statedGainDb });
  return change && `the reference was taken ${change}`;
}
