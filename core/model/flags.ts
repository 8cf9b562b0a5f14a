/** Every entry that `quality.flags` can hold, with what it tells the reader. */
export const FLAG_MEANINGS = {
  overload: 'The receiver is overloaded, so levels read low and some signals may be false. Lower the gain.',
  gap: 'Some samples were lost, and are in none of these figures.',
  'inferred-loss': 'The size of a loss was worked out from the clock, not counted.',
  'invalid-samples': 'Some samples were NaN, infinite or beyond ±1e9, and were taken as zero.',
  'no-signal': 'Every sample is zero, or the same constant.',
  nonstationary: 'The power changes within the window, so the figures describe this stretch only.',
  drifting:
    'Recent windows differ by more than their intervals allow, so an interval describes its own window and not the long run.',
  'few-samples': 'There are too few independent samples to trust every interval.',
  'few-sweeps': 'There are few sweeps in a window, so the intervals hold only for steady signals.',
  'stride-lock': 'Uniform sampling has locked onto a period, so the sparse mean is biased. Use random sampling.',
  'repeated-samples': 'A looped recording is seen more than once, so the intervals are too narrow. Use analyze.',
  'floor-uncertain':
    'The data do not show where the noise lies, or it moved. The intervals of floor and occupancy hold either reading.',
  'floor-raised':
    "The floor lies over the receiver's own noise. That is taken for external noise, but a signal that fills the band looks the same.",
  'under-reference':
    "The floor lies well under the receiver's own noise, so the reference no longer fits it. Calibrate again.",
  'reference-unused': 'The reference was taken with other settings, so it is not used.',
  uncalibrated: 'The calibration table does not cover this tuning, so levels are in dBFS.',
  'gain-interpolated': 'The calibration is interpolated between two gains.',
  simulated: 'None of this is on the air.',
} as const;

export type QualityFlag = keyof typeof FLAG_MEANINGS;

/** The same for `channels[].flags`. */
const CHANNEL_FLAG_MEANINGS = {
  'not-observed': 'It is not wholly inside the band, or nothing of it was heard.',
  'partly-observed': 'Some passes of the sweep missed it. The interval allows for what they may have held.',
  image: 'It may be busy with the IQ image of a far stronger signal opposite the centre. Retune to tell.',
  leakage: 'It may be busy with the skirt of a far stronger neighbour. A larger FFT may tell.',
  spur: 'It may be busy with a spur of the receiver, which is known from the reference.',
} as const;

export type ChannelFlag = keyof typeof CHANNEL_FLAG_MEANINGS;

/** Empty for a flag of a later release. */
export function meaningOf(flag: string): string {
  const meanings: Record<string, string> = { ...FLAG_MEANINGS, ...CHANNEL_FLAG_MEANINGS };
  return Object.hasOwn(meanings, flag) ? meanings[flag] : '';
}

/** Why an APD has bounds that are open or wide, other than in its thin tail. */
export const APD_CAVEATS = {
  'no-power': 'There are no samples with any power.',
  'too-short': 'The window is too short to show how its levels scatter. Lengthen it.',
  zeros: 'Many samples are exactly zero, which has no level in dB. Raise the gain.',
  'few-bursts': 'Some levels are reached in too few separate bursts to bound them. Lengthen the window.',
} as const;

export type ApdCaveat = keyof typeof APD_CAVEATS;
