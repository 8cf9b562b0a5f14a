import type { Limits } from '../radio/limits.ts';

/** What a stick can do, which its tuner chip decides. */
export interface Tuner {
  /** Ascending. */
  bands: Limits[];
  /** Empty if they are unknown, or the gain cannot be set. */
  gainsDb: number[];
}

const megahertz = (min: number, max: number): Limits => ({ min: min * 1e6, max: max * 1e6 });

const R82XX_GAINS_DB = [
  0, 0.9, 1.4, 2.7, 3.7, 7.7, 8.7, 12.5, 14.4, 15.7, 16.6, 19.7, 20.7, 22.9, 25.4, 28, 29.7, 32.8, 33.8, 36.4, 37.2,
  38.6, 40.2, 42.1, 43.4, 43.9, 44.5, 48, 49.6,
];

export const TUNERS = {
  R820T: { bands: [megahertz(24.1, 1766)], gainsDb: R82XX_GAINS_DB },
  /** As in the Blog V4, whose upconverter reaches HF. */
  R828D: { bands: [megahertz(0.5, 1766)], gainsDb: R82XX_GAINS_DB },
  E4000: { bands: [megahertz(52, 2200)], gainsDb: [-1, 1.5, 4, 6.5, 9, 11.5, 14, 16.5, 19, 21.5, 24, 29, 34, 42] },
  FC0012: { bands: [megahertz(22, 948)], gainsDb: [-9.9, -4, 7.1, 17.9, 19.2] },
  FC0013: {
    bands: [megahertz(22, 1100)],
    gainsDb: [
      -9.9, -7.3, -6.5, -6.3, -6, -5.8, -5.4, 5.8, 6.1, 6.3, 6.5, 6.7, 6.8, 7, 7.1, 17.9, 18.1, 18.2, 18.4, 18.6, 18.8,
      19.1, 19.7,
    ],
  },
  FC2580: { bands: [megahertz(146, 308), megahertz(438, 924)], gainsDb: [] },
  /** Bounded only by what rtl_tcp can carry. */
  unknown: { bands: [{ min: 0, max: 2 ** 32 - 1 }], gainsDb: [] },
} satisfies Record<string, Tuner>;

export type TunerName = keyof typeof TUNERS;
