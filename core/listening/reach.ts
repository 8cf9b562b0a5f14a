// Whether a receiver hears what is asked of it.
import { UsageError } from '../errors.ts';
import { AUDIO_MODES, type AudioRequest, type AudioSettings, passbandOf } from '../model/audio.ts';
import type { FrequencyRange } from '../model/detection-settings.ts';
import type { Tuning } from '../model/radio-settings.ts';
import { formatHz } from '../units.ts';

export type Band = Pick<Tuning, 'centerHz' | 'sampleRateHz'> & { sweep?: object | null };

/** Rounding in a caller's sums must not put the band's own edge outside it. */
const SLACK_HZ = 0.01;

/** A radio is best tuned this share of its rate away from a signal, which keeps that clear of the DC offset. */
const OFF_CENTRE = 0.1;

/** A centre frequency from which to hear this one. */
export function centerFor(frequencyHz: number, sampleRateHz: number): number {
  const offsetHz = Number((OFF_CENTRE * sampleRateHz).toPrecision(1));
  return Math.round(frequencyHz + offsetHz);
}

/** Why the range cannot be had from this band, with the remedy; or null. A recording `isFixed`. */
export function obstacleTo({ lowHz, highHz }: FrequencyRange, band: Band, isFixed: boolean): UsageError | null {
  const { centerHz, sampleRateHz, sweep } = band;
  const middleHz = (lowHz + highHz) / 2;
  const [bandLowHz, bandHighHz] = [centerHz - sampleRateHz / 2, centerHz + sampleRateHz / 2];
  if (!sweep && lowHz >= bandLowHz - SLACK_HZ && highHz <= bandHighHz + SLACK_HZ) return null;
  const retune = `tune the receiver to ${formatHz(centerFor(middleHz, sampleRateHz))}`;
  if (sweep && isFixed) {
    return new UsageError('sweeping', 'A log of sweeps holds levels, and no samples. Use a radio or an IQ recording.');
  }
  if (sweep) {
    const cause = 'The receiver is sweeping, so it stays on no frequency long enough.';
    return new UsageError('sweeping', `${cause} Turn the sweep off, and ${retune}.`);
  }
  const asked = `${formatHz(lowHz)} to ${formatHz(highHz)}`;
  const cause = `${asked} reaches outside the band, which is ${formatHz(bandLowHz)} to ${formatHz(bandHighHz)}.`;
  const isTooWide = highHz - lowHz > sampleRateHz;
  const choice = isTooWide || (middleHz > bandLowHz && middleHz < bandHighHz) ? 'a smaller width' : 'a frequency in it';
  const otherwise = isFixed ? '' : `, or ${isTooWide ? 'raise the sample rate' : retune}`;
  return new UsageError('outside-band', `${cause} Choose ${choice}${otherwise}.`);
}

/** Fills in what was left open. Throws a UsageError if the settings cannot be had. */
export function settleAudio(request: AudioRequest, band: Band, isFixed: boolean): AudioSettings {
  const { frequencyHz, mode, squelchDb = null, gainDb = 'auto' } = request;
  const { label, bandwidthHz: widths, deemphasisSeconds } = AUDIO_MODES[mode];
  // The usual width gives way to the edge of the band, as for a recording that holds just one channel.
  const roomHz = band.sampleRateHz - 2 * Math.abs(frequencyHz - band.centerHz);
  const isCentred = mode !== 'usb' && mode !== 'lsb';
  const { bandwidthHz = isCentred && roomHz >= widths.least ? Math.min(widths.usual, roomHz) : widths.usual } = request;
  if (!(bandwidthHz >= widths.least && bandwidthHz <= widths.most)) {
    const range = `${formatHz(widths.least)} to ${formatHz(widths.most)}`;
    throw new UsageError('bad-bandwidth', `${label} cannot be ${formatHz(bandwidthHz)} wide. Choose from ${range}.`);
  }
  const settings = { frequencyHz, mode, bandwidthHz, squelchDb, gainDb };
  const obstacle = obstacleTo(passbandOf(settings), band, isFixed);
  if (obstacle) throw obstacle;
  return { ...settings, deemphasisSeconds: request.deemphasisSeconds ?? deemphasisSeconds };
}
