import type { AnalysisSettings } from '../model/analysis-settings.ts';
import type { Channel, DetectionSettings } from '../model/detection-settings.ts';
import type { Tuning } from '../model/radio-settings.ts';
import { quote } from '../text/suggest.ts';
import { formatHz } from '../units.ts';

type Resolution = Tuning & Pick<AnalysisSettings, 'fftSize' | 'autoFft'> & Pick<DetectionSettings, 'channels' | 'mask'>;

/** With this many bins to a channel, the taper spreads little of a neighbour into it. Under the least, it spreads much. */
const BINS_PER_CHANNEL = { wanted: 8, least: 6 };
/** A longer segment would blur bursts, and cost more than a narrow channel is worth unasked. */
const MAX_AUTO_FFT = 16_384;

function narrowestIn({ centerHz, sampleRateHz, sweep }: Tuning, channels: readonly Channel[]): Channel | undefined {
  const { lowHz, highHz } = sweep ?? { lowHz: centerHz - sampleRateHz / 2, highHz: centerHz + sampleRateHz / 2 };
  const inBand = channels.filter((channel) => channel.highHz > lowHz && channel.lowHz < highHz);
  return inBand.sort((a, b) => a.highHz - a.lowHz - (b.highHz - b.lowHz)).at(0);
}

function fftSizeFor({ lowHz, highHz }: Channel, sampleRateHz: number): number {
  return 2 ** Math.ceil(Math.log2((BINS_PER_CHANNEL.wanted * sampleRateHz) / (highHz - lowHz)));
}

/** A mask's limits are densities, which hold for one width of bin, so a mask keeps the size as it is. */
export function resolvingFftSize({ fftSize, autoFft, channels, mask, ...tuning }: Resolution): number {
  const narrowest = autoFft === true && mask.length === 0 && !tuning.sweep ? narrowestIn(tuning, channels) : undefined;
  return narrowest ? Math.max(fftSize, Math.min(MAX_AUTO_FFT, fftSizeFor(narrowest, tuning.sampleRateHz))) : fftSize;
}

/** Null if every channel in the band is resolved. */
export function resolutionWarning({ fftSize, channels, ...tuning }: Resolution): string | null {
  const channel = narrowestIn(tuning, channels);
  if (!channel) return null;
  const [widthHz, binHz] = [channel.highHz - channel.lowHz, tuning.sweep?.binHz ?? tuning.sampleRateHz / fftSize];
  // A sweep's bin is already several of the FFT's.
  if (widthHz >= (tuning.sweep ? 1 : BINS_PER_CHANNEL.least) * binHz) return null;
  const wanted = fftSizeFor(channel, tuning.sampleRateHz);
  const remedy = tuning.sweep
    ? `Use --bin ${Math.floor(widthHz / 2)}`
    : wanted > 65_536
      ? 'Lower the sample rate'
      : `Use --fft ${wanted}`;
  return `Channel ${quote(channel.name)} is ${formatHz(widthHz)} wide, and bins of ${formatHz(binHz, 3)} cannot part it from its neighbours. ${remedy}.`;
}
