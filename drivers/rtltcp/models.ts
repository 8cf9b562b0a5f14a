import type { RadioSettings } from '../../core/model/radio-settings.ts';
import { SettingsCheck } from '../radio/limits.ts';
import { MODELS } from '../rtlsdr/models.ts';
import { librtlsdrTuner, type Tuner, type TunerName } from '../rtlsdr/tuners.ts';

/** A server names only the tuner chip, so the user has to say whether it is in a Blog V4 or a V4 Lite. */
const CHIPS = { v4: 'R828D', v4l: 'R820T', plain: undefined } as const;

export type RemoteModel = keyof typeof CHIPS;

export const isRemoteModel = (text?: string): text is RemoteModel => Object.hasOwn(CHIPS, text ?? '');

export const WHICH_R828D =
  'its R828D tuner may be in a Blog V4, which an old server mistunes. Add ?model=v4 or ?model=plain to the address.';

export function remoteTuner(chip: TunerName, model: RemoteModel | undefined, sampleRateHz: number): Tuner {
  if (model === 'v4' || model === 'v4l') return MODELS[model === 'v4' ? 'Blog V4' : 'Blog V4L'];
  const blog = chip === 'R828D' ? 'a Blog V4, add ?model=v4' : 'a Blog V4 Lite, add ?model=v4l';
  const belowHint = `If it is ${blog} to the address. Other sticks need direct sampling or an upconverter.`;
  return { ...librtlsdrTuner(chip, sampleRateHz), ...(!model && chip.startsWith('R82') && { belowHint }) };
}

/** Refuses a model that the server's chip rules out, and what would be wrong if the model were guessed. */
export function checkModel(
  chip: TunerName,
  model: RemoteModel | undefined,
  settings: RadioSettings,
  label: string,
): void {
  const check = new SettingsCheck(label);
  const expected = model && CHIPS[model];
  if (expected && chip !== 'unknown' && chip !== expected) {
    check.refuse(`its tuner is an ${chip}, but ?model=${model} has an ${expected}. Correct the address.`);
  }
  if (!model && chip === 'R828D' && (settings.directSampling ?? 'off') !== 'off') {
    check.refuse('direct sampling would silence a Blog V4. Add ?model=v4 or ?model=plain to the address.');
  }
}
