import { AUDIO_MODES, type AudioMode, type AudioRequest, SIDEBAND_GAP_HZ } from '../model/audio.ts';

/** What is known of a signal. An Emitter has all of it. */
export interface Clues {
  centerHz: number;
  /** Of one transmission; null if none was seen. */
  bandwidthHz: number | null;
  modulation?: string | null;
  pattern?: string;
}

const SHORT_WAVE_TOP_HZ = 30e6;
const AIR_BAND_HZ = [108e6, 137e6];
const BROADCAST_BAND_HZ = [87.5e6, 108e6];
/** By custom, amateurs use the lower sideband below this. */
const LOWER_SIDEBAND_TOP_HZ = 10e6;
/** Sparks are heard best through a wide filter. */
const IMPULSE_BANDWIDTH_HZ = 200e3;
/** On-off keying that is narrower than this is Morse. */
const MORSE_TOP_HZ = 2000;
/** A passband is this much wider than the signal was measured to be. */
const MARGIN = 1.15;

function modeOf({ centerHz, bandwidthHz, modulation }: Clues): AudioMode {
  const isWithin = ([lowHz, highHz]: number[]): boolean => centerHz >= lowHz && centerHz < highHz;
  const isWide = (bandwidthHz ?? 0) > AUDIO_MODES.nfm.bandwidthHz.most;
  const fm = isWide || isWithin(BROADCAST_BAND_HZ) ? 'wfm' : 'nfm';
  const isShortWave = isWithin([1, SHORT_WAVE_TOP_HZ]);
  if (!modulation) return isShortWave || isWithin(AIR_BAND_HZ) ? 'am' : fm;
  if (modulation === 'fm' || modulation === 'fsk' || modulation === 'chirp') return fm;
  if (modulation === 'ssb') return isWithin([1, LOWER_SIDEBAND_TOP_HZ]) ? 'lsb' : 'usb';
  if (modulation === 'carrier') return 'cw';
  return modulation === 'ook' && (isShortWave || (bandwidthHz ?? Infinity) < MORSE_TOP_HZ) ? 'cw' : 'am';
}

/** How best to listen to a signal: in `mode` if that is given. No passband is wider than `roomHz`. */
export function guessAudio(clues: Clues, roomHz: number, mode?: AudioMode): AudioRequest {
  const isImpulses = clues.pattern === 'impulses';
  mode ??= isImpulses ? 'am' : modeOf(clues);
  const { usual, least, most } = AUDIO_MODES[mode].bandwidthHz;
  // A measured centre is no surer than this, and a round number is easier to read.
  const stepHz = usual > 5000 ? 100 : 1;
  const frequencyHz = stepHz * Math.round(clues.centerHz / stepHz);
  if (mode === 'cw') return { frequencyHz, mode };
  if (mode === 'usb' || mode === 'lsb') {
    // Only a signal that is known to be a sideband has its carrier off to one side.
    const asideHz = clues.modulation === 'ssb' ? SIDEBAND_GAP_HZ + Math.min(usual, clues.bandwidthHz ?? usual) / 2 : 0;
    return { frequencyHz: Math.round(frequencyHz + (mode === 'usb' ? -asideHz : asideHz)), mode };
  }
  const neededHz = isImpulses ? IMPULSE_BANDWIDTH_HZ : MARGIN * (clues.bandwidthHz ?? 0);
  const bandwidthHz = Math.min(most, Math.floor(roomHz), Number(neededHz.toPrecision(2)));
  return bandwidthHz > Math.max(usual, least) ? { frequencyHz, mode, bandwidthHz } : { frequencyHz, mode };
}
