import { isDeepStrictEqual } from 'node:util';
import type { Channel } from '../../core/model/detection-settings.ts';
import type { MaskBasis, ReceiverSettings, ReceiverWarning } from '../../core/model/receiver.ts';
import { maskBasisSchema } from '../../core/model/receiver.ts';
import { positionOf } from '../../core/plan/bin-grid.ts';
import { resolutionWarning } from '../../core/plan/resolution.ts';
import { sweepGrid } from '../../core/plan/sweep-grid.ts';
import { quote } from '../../core/text/suggest.ts';
import { formatHz } from '../../core/units.ts';

const NAMED_CHANNELS = 3;

/** Those of a receiver's achieved settings that decide what a spectrum in dBFS/Hz looks like. */
export function maskBasisOf(settings: MaskBasis): MaskBasis {
  const keys = maskBasisSchema.keyof().options.filter((key) => (settings[key] ?? null) !== null);
  return Object.fromEntries(keys.map((key) => [key, settings[key]]));
}

/** Null if the mask is in force: it was written and not learned, or the settings are those that it was learned with. */
export function maskSuspension(learnedWith: MaskBasis | null, settings: MaskBasis): ReceiverWarning | null {
  if (!learnedWith) return null;
  const now = maskBasisOf(settings);
  const show = (value: unknown): string => (value === undefined ? 'unset' : JSON.stringify(value));
  const differences = maskBasisSchema
    .keyof()
    .options.filter((key) => !isDeepStrictEqual(learnedWith[key], now[key]))
    .map((key) => `${key} ${show(learnedWith[key])} (now ${show(now[key])})`);
  if (differences.length === 0) return null;
  const cause = `The mask is suspended, since it was learned with ${differences.join(', ')}.`;
  return { code: 'mask-suspended', message: `${cause} Return to that, or learn it again.` };
}

/** Those that are not wholly in the band, give or take a bin. None while the tuning is unknown. */
export function channelsOutOfBand({ centerHz, sampleRateHz, sweep, fftSize, channels }: ReceiverSettings): Channel[] {
  const dwell = centerHz !== undefined &&
    sampleRateHz !== undefined && {
      startHz: centerHz - sampleRateHz / 2,
      stepHz: sampleRateHz / fftSize,
      binCount: fftSize,
    };
  const grid = sweep ? sweepGrid(sweep) : dwell;
  if (!grid) return [];
  return channels.filter(({ lowHz, highHz }) => {
    const [low, high] = [positionOf(grid, lowHz), positionOf(grid, highHz)];
    return low <= -1 || high >= grid.binCount + 1 || high <= 0 || low >= grid.binCount;
  });
}

export function channelWarnings(settings: ReceiverSettings): ReceiverWarning[] {
  const { centerHz = 0, sampleRateHz = 0, sweep } = settings;
  const { lowHz, highHz } = sweep ?? { lowHz: centerHz - sampleRateHz / 2, highHz: centerHz + sampleRateHz / 2 };
  const band = `the band of ${formatHz(lowHz)} to ${formatHz(highHz)}`;
  const outside = channelsOutOfBand(settings);
  const kinds = [
    [
      'carrier-out-of-band',
      outside.filter(({ expectCarrier }) => expectCarrier),
      'Nothing watches the carrier expected in',
    ],
    ['channel-out-of-band', outside.filter(({ expectCarrier }) => !expectCarrier), 'Nothing is measured in'],
  ] as const;
  const coarse = resolutionWarning({ ...settings, centerHz, sampleRateHz });
  const warnings = kinds.flatMap<ReceiverWarning>(([code, channels, loss]) => {
    if (channels.length === 0) return [];
    const names = channels.slice(0, NAMED_CHANNELS).map(({ name }) => quote(name));
    const more = channels.length > NAMED_CHANNELS ? ` and ${channels.length - NAMED_CHANNELS} more` : '';
    const remedy = 'Retune, raise the sample rate, or correct the edges.';
    return { code, message: `${loss} ${names.join(', ')}${more}: not wholly inside ${band}. ${remedy}` };
  });
  return coarse === null ? warnings : [...warnings, { code: 'channel-unresolved', message: coarse }];
}
