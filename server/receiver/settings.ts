import { isDeepStrictEqual } from 'node:util';
import { UsageError } from '../../core/errors.ts';
import { mergeRadioSettings, radioSettingsSchema } from '../../core/model/radio-settings.ts';
import type { ReceiverSettings, SettingsPatch, SourceInfo } from '../../core/model/receiver.ts';

/** Shorter windows would come faster than they can be closed, and swamp the daemon. */
const MIN_LIVE_WINDOW_SECONDS = 0.01;

export function checkLiveWindow(windowSeconds: number | null): void {
  if (windowSeconds !== null && windowSeconds >= MIN_LIVE_WINDOW_SECONDS) return;
  const need = `a window of finite length, and of ${1000 * MIN_LIVE_WINDOW_SECONDS} ms or more`;
  throw new UsageError('bad-window', `A live receiver needs ${need}. Set windowSeconds or --window, such as 1.`);
}

/** The settings to ask for after a patch. A value that only repeats what was achieved is no change. */
export function applyPatch(
  asked: ReceiverSettings,
  achieved: ReceiverSettings,
  patch: SettingsPatch,
  { label, adjustable }: SourceInfo,
): ReceiverSettings {
  if (patch.windowSeconds !== undefined) checkLiveWindow(patch.windowSeconds);
  // Naming a frequency ends a sweep, even if it is the middle of the range.
  const isRepeat = (key: keyof ReceiverSettings, value: unknown): boolean =>
    isDeepStrictEqual(value, achieved[key]) && !(key === 'centerHz' && achieved.sweep && !patch.sweep);
  const changes: SettingsPatch = Object.fromEntries(
    Object.entries<unknown>(patch).filter(
      ([key, value]) => value !== undefined && !isRepeat(key as keyof ReceiverSettings, value),
    ),
  );
  const fixed = radioSettingsSchema.keyof().options.find((key) => key in changes && !adjustable.includes(key));
  if (fixed) {
    const remedy = adjustable.length > 0 ? `It can change ${adjustable.join(', ')}.` : 'Its tuning is fixed.';
    throw new UsageError('not-adjustable', `${label} cannot change ${fixed}. ${remedy}`);
  }
  if (changes.fftSize !== undefined) changes.autoFft ??= false;
  // A mask is for the bins that were in use when it was set.
  else if (changes.mask?.length && achieved.fftSize !== asked.fftSize) changes.fftSize = achieved.fftSize;
  return mergeRadioSettings(asked, changes);
}
