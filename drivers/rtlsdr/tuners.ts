import type { Limits } from '../radio/limits.ts';
import { ifFilterFor, MIN_LO_HZ } from './if-filter.ts';

/** What a stick can do, which its tuner chip decides. */
export interface Tuner {
  /** Ascending. */
  bands: Limits[];
  /** Empty if they are unknown, or the gain cannot be set. */
  gainsDb: number[];
  /** It adds the crystal's frequency to all below that, so direct sampling is neither needed nor wired. */
  hasUpconverter?: boolean;
  /** How to get lower, if not in the usual ways. */
  belowHint?: string;
}

export const megahertz = (min: number, max: number): Limits => ({ min: min * 1e6, max: max * 1e6 });

export const R82XX_GAINS_DB = [
  0, 0.9, 1.4, 2.7, 3.7, 7.7, 8.7, 12.5, 14.4, 15.7, 16.6, 19.7, 20.7, 22.9, 25.4, 28, 29.7, 32.8, 33.8, 36.4, 37.2,
  38.6, 40.2, 42.1, 43.4, 43.9, 44.5, 48, 49.6,
];

export type TunerName = 'R820T' | 'R828D' | 'E4000' | 'FC0012' | 'FC0013' | 'FC2580' | 'unknown';

const OTHER_TUNERS = {
  /** Its PLL does not lock in the gap, whose edges vary from chip to chip. */
  E4000: {
    bands: [megahertz(52, 1100), megahertz(1250, 2200)],
    gainsDb: [-1, 1.5, 4, 6.5, 9, 11.5, 14, 16.5, 19, 21.5, 24, 29, 34, 42],
  },
  FC0012: { bands: [megahertz(22, 948)], gainsDb: [-9.9, -4, 7.1, 17.9, 19.2] },
  FC0013: {
    bands: [megahertz(22, 1100)],
    gainsDb: [
      -9.9, -7.3, -6.5, -6.3, -6, -5.8, -5.4, 5.8, 6.1, 6.3, 6.5, 6.7, 6.8, 7, 7.1, 17.9, 18.1, 18.2, 18.4, 18.6, 18.8,
      19.1, 19.7,
    ],
  },
  FC2580: { bands: [megahertz(146, 308), megahertz(438, 924)], gainsDb: [] },
  /** Bounded only by what librtlsdr can be told. */
  unknown: { bands: [{ min: 0, max: 2 ** 32 - 1 }], gainsDb: [] },
};

/** What a tuner can do under librtlsdr, which reports success wherever it is sent. An R82xx's floor follows the IF. */
export function librtlsdrTuner(name: TunerName, sampleRateHz: number): Tuner {
  if (name !== 'R820T' && name !== 'R828D') return OTHER_TUNERS[name];
  const floorHz = Math.ceil((MIN_LO_HZ - ifFilterFor(sampleRateHz).ifHz) / 1e4) * 1e4;
  return { bands: [{ min: floorHz, max: 1766e6 }], gainsDb: R82XX_GAINS_DB };
}
