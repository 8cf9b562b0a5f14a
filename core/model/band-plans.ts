import { UsageError } from '../errors.ts';
import { type Channel, MAX_CHANNELS } from './detection-settings.ts';

/** Evenly spaced channels, named `name-1`, `name-2` and so on. */
export interface Raster {
  name: string;
  /** The centre of the first channel. */
  startHz: number;
  spacingHz: number;
  count: number;
  /** The spacing, if left out. */
  widthHz?: number;
  /** The first channel's number: 1, if left out. */
  firstNumber?: number;
}

export function rasterChannels(raster: Raster): Channel[] {
  const { name, startHz, spacingHz, count, widthHz = spacingHz, firstNumber = 1 } = raster;
  const refuse = (need: string): never => {
    throw new UsageError('bad-raster', `The raster ${JSON.stringify(name)} needs ${need}.`);
  };
  if (!Number.isInteger(count) || count < 1 || count > MAX_CHANNELS) refuse(`a whole count from 1 to ${MAX_CHANNELS}`);
  if (!(spacingHz > 0 && widthHz > 0)) refuse('a spacing and a width above 0 Hz');
  if (!Number.isFinite(startHz + spacingHz + widthHz)) refuse('finite frequencies');
  return Array.from({ length: count }, (_, k) => {
    const centerHz = startHz + k * spacingHz;
    return { name: `${name}-${firstNumber + k}`, lowHz: centerHz - widthHz / 2, highHz: centerHz + widthHz / 2 };
  });
}

type Stretch = Omit<Raster, 'name'>;

/** A plan whose numbering does not run evenly is made of several stretches. */
const PLANS = {
  pmr446: [{ startHz: 446_006_250, spacingHz: 12_500, count: 16 }],
  lpd433: [{ startHz: 433_075_000, spacingHz: 25_000, count: 69 }],
  frs: [
    { startHz: 462_562_500, spacingHz: 25_000, widthHz: 12_500, count: 7 },
    { startHz: 467_562_500, spacingHz: 25_000, widthHz: 12_500, count: 7, firstNumber: 8 },
    { startHz: 462_550_000, spacingHz: 25_000, widthHz: 12_500, count: 8, firstNumber: 15 },
  ],
  marine: [
    { startHz: 156_050_000, spacingHz: 50_000, widthHz: 25_000, count: 28 },
    { startHz: 156_025_000, spacingHz: 50_000, widthHz: 25_000, count: 29, firstNumber: 60 },
  ],
  ais: [{ startHz: 161_975_000, spacingHz: 50_000, widthHz: 25_000, count: 2 }],
  airband: [{ startHz: 118_000_000, spacingHz: 25_000, count: 760 }],
  'fm-us': [{ startHz: 88_100_000, spacingHz: 200_000, count: 100, firstNumber: 201 }],
  'lora-eu868': [
    { startHz: 868_100_000, spacingHz: 200_000, widthHz: 125_000, count: 3, firstNumber: 0 },
    { startHz: 867_100_000, spacingHz: 200_000, widthHz: 125_000, count: 5, firstNumber: 3 },
  ],
  'lora-us915': [{ startHz: 902_300_000, spacingHz: 200_000, widthHz: 125_000, count: 64, firstNumber: 0 }],
  'tv-uhf-eu': [{ startHz: 474_000_000, spacingHz: 8_000_000, count: 28, firstNumber: 21 }],
  'wifi-2g4': [{ startHz: 2_412_000_000, spacingHz: 5_000_000, widthHz: 20_000_000, count: 13 }],
} satisfies Record<string, Stretch[]>;

export type BandPlanName = keyof typeof PLANS;

export const BAND_PLAN_NAMES = Object.keys(PLANS) as BandPlanName[];

/** The channels of a built-in plan, whose name may be in any letter case. */
export function bandPlanChannels(planName: string): Channel[] {
  const name = BAND_PLAN_NAMES.find((known) => known === planName.trim().toLowerCase());
  if (name) return PLANS[name].flatMap((stretch) => rasterChannels({ name, ...stretch }));
  const message = `There is no band plan ${JSON.stringify(planName)}. Choose from ${BAND_PLAN_NAMES.join(', ')}.`;
  throw new UsageError('unknown-band-plan', message);
}
