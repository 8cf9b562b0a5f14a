import { z } from 'zod';
import { AUDIO_LIMITS, MODE_NAMES } from '../../core/model/audio.ts';
import type { AccessSettings } from '../config/access-settings.ts';
import { HttpError } from './errors.ts';
import { hertzParameter, secondsParameter } from './range-query.ts';

const { squelchDb, gainDb, deemphasisSeconds } = AUDIO_LIMITS;

/** A level in dB, or the word that stands for none. */
function levelParameter<const Word>(word: string, meaning: Word, [least, most]: readonly [number, number]) {
  const isValid = (text: string): boolean => text === word || (parseFloat(text) >= least && Number(text) <= most);
  return z
    .string()
    .refine(isValid, `must be ${word}, or from ${least} to ${most} dB`)
    .transform((text) => (text === word ? meaning : Number(text)))
    .optional();
}

export const audioQuerySchema = z.strictObject({
  frequencyHz: hertzParameter.describe('Of the carrier. For usb and lsb, of the suppressed carrier.'),
  mode: z.enum(MODE_NAMES),
  bandwidthHz: hertzParameter.optional().describe('By default, what is usual for the mode.'),
  squelchDb: levelParameter('off', null, squelchDb).describe('How far over the floor a signal must be, or off.'),
  gainDb: levelParameter('auto', 'auto', gainDb).describe('A fixed gain, or auto.'),
  deemphasisSeconds: secondsParameter
    .refine((seconds) => seconds >= 0 && seconds <= deemphasisSeconds[1], 'must be from 0 to 2ms, such as 75us')
    .optional()
    .describe('Such as 75us; 0 for none.'),
});

export function checkAudioAllowed({ audio }: Pick<AccessSettings, 'audio'>): void {
  if (audio) return;
  throw new HttpError(403, 'audio-off', 'Audio is turned off on this daemon. Set "audio: true" in its config.');
}
