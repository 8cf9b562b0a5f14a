// What can be listened to, and how. The dashboard reads these tables too, so they need no schema library.
import type { FrequencyRange } from './detection-settings.ts';

interface ModeKind {
  label: string;
  bandwidthHz: { usual: number; least: number; most: number };
  /** The time constant that is applied unless another is asked for. */
  deemphasisSeconds: number;
}

export const AUDIO_MODES = {
  nfm: { label: 'Narrow FM', bandwidthHz: { usual: 12_500, least: 4e3, most: 50e3 }, deemphasisSeconds: 75e-6 },
  wfm: { label: 'Wide FM', bandwidthHz: { usual: 200e3, least: 40e3, most: 300e3 }, deemphasisSeconds: 50e-6 },
  am: { label: 'AM', bandwidthHz: { usual: 9e3, least: 1e3, most: 1e6 }, deemphasisSeconds: 0 },
  usb: { label: 'Upper sideband', bandwidthHz: { usual: 2700, least: 500, most: 6000 }, deemphasisSeconds: 0 },
  lsb: { label: 'Lower sideband', bandwidthHz: { usual: 2700, least: 500, most: 6000 }, deemphasisSeconds: 0 },
  cw: { label: 'CW', bandwidthHz: { usual: 500, least: 100, most: 1000 }, deemphasisSeconds: 0 },
} as const satisfies Record<string, ModeKind>;

export type AudioMode = keyof typeof AUDIO_MODES;

export const MODE_NAMES = Object.keys(AUDIO_MODES) as AudioMode[];

export const AUDIO_LIMITS = { squelchDb: [0, 100], gainDb: [-60, 120], deemphasisSeconds: [0, 0.002] } as const;

/** A carrier on the frequency sounds at this pitch in `cw`. */
export const CW_PITCH_HZ = 700;
/** A sideband begins this far from its suppressed carrier. */
export const SIDEBAND_GAP_HZ = 300;

export interface AudioSettings {
  /** Of the carrier, whether it is sent or suppressed. */
  frequencyHz: number;
  mode: AudioMode;
  bandwidthHz: number;
  /** It is silent unless the power in the passband is this far over that of the floor. Null is never silent. */
  squelchDb: number | null;
  gainDb: number | 'auto';
  /** 0 for none. */
  deemphasisSeconds: number;
}

export type AudioRequest = Pick<AudioSettings, 'frequencyHz' | 'mode'> & Partial<AudioSettings>;

/** The frequencies that are heard. */
export function passbandOf(settings: Pick<AudioSettings, 'frequencyHz' | 'mode' | 'bandwidthHz'>): FrequencyRange {
  const { frequencyHz, mode, bandwidthHz } = settings;
  let lowHz = frequencyHz - bandwidthHz / 2;
  if (mode === 'usb') lowHz = frequencyHz + SIDEBAND_GAP_HZ;
  if (mode === 'lsb') lowHz = frequencyHz - SIDEBAND_GAP_HZ - bandwidthHz;
  return { lowHz, highHz: lowHz + bandwidthHz };
}

export interface AudioLevel {
  /** The power in the passband over that of the floor. Null until the floor is known. */
  aboveFloorDb: number | null;
  isSquelched: boolean;
}
