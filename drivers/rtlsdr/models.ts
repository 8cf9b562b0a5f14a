import { isWithin } from '../radio/limits.ts';
import type { UsbStrings } from '../usb/device.ts';
import { CRYSTAL_HZ } from './resampler.ts';
import { megahertz, R82XX_GAINS_DB, type Tuner } from './tuners.ts';

/** The way from the antenna to the tuner, for one frequency. */
export interface Route {
  input: 'air' | 'cable1' | 'cable2';
  isUpconverted?: boolean;
  /** Only for a stick with notch filters. */
  isNotched?: boolean;
}

/** A stick that sdrmon drives itself: its tuner, and how that is wired. */
export interface StickModel extends Tuner {
  tunerCrystalHz: number;
  /** What the tuner reports as its VCO's band, if the divider is to be set as calculated. */
  vcoReference: number;
  route(centerHz: number): Route;
}

/** The broadcast bands that the V4's notch filters take out, unless one of them is what is wanted. */
const V4_NOTCHED_BANDS = [megahertz(0, 2.2), megahertz(85, 112), megahertz(172, 242)];

const PLAIN = { bands: [megahertz(24.1, 1766)], gainsDb: R82XX_GAINS_DB, tunerCrystalHz: CRYSTAL_HZ };
const BLOG = { ...PLAIN, bands: [megahertz(0.5, 1766)], hasUpconverter: true, vcoReference: 1 };

export type ModelName = 'R820T' | 'R828D' | 'Blog V4' | 'Blog V4L';

export const MODELS: Record<ModelName, StickModel> = {
  R820T: { ...PLAIN, vcoReference: 2, route: () => ({ input: 'air' }) },
  R828D: {
    ...PLAIN,
    tunerCrystalHz: 16e6,
    vcoReference: 1,
    route: (centerHz) => ({ input: centerHz > 345e6 ? 'air' : 'cable1' }),
  },
  'Blog V4': {
    ...BLOG,
    route: (centerHz) => ({
      input: centerHz < CRYSTAL_HZ ? 'cable2' : centerHz < 250e6 ? 'cable1' : 'air',
      isUpconverted: centerHz < CRYSTAL_HZ,
      isNotched: !V4_NOTCHED_BANDS.some((band) => isWithin(centerHz, band)),
    }),
  },
  'Blog V4L': {
    ...BLOG,
    route: (centerHz) => (centerHz < CRYSTAL_HZ ? { input: 'cable1', isUpconverted: true } : { input: 'air' }),
  },
};

/** The Blog sticks are known by their strings alone. */
export function modelOf(tuner: 'R820T' | 'R828D', { manufacturer, product }: UsbStrings): ModelName {
  const blogModel = tuner === 'R828D' ? 'Blog V4' : 'Blog V4L';
  return manufacturer === 'RTLSDRBlog' && product === blogModel ? blogModel : tuner;
}
