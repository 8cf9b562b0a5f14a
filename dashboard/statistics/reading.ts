import type { Estimate } from '../../core/model/estimate.ts';
import { meaningOf } from '../../core/model/flags.ts';
import type { Apd, Cyclic, Stability, Statistics } from '../../core/model/statistics.ts';
import { formatSignificant } from '../../core/text/figures.ts';
import { formatHz, formatSeconds } from '../../core/units.ts';

export interface Evidence {
  apd: Pick<Apd, 'impulsiveShare' | 'rayleighDepartureDb'>;
  cyclic: Pick<Cyclic, 'origin'> | null;
  periods: Statistics['periods'];
  limit?: Stability['limit'];
  flags: readonly string[];
}

export interface Reading {
  headline: string;
  /** Why, and what limits it. */
  remarks: string[];
}

/** Gaussian noise passes its mean by 13 dB for 2e-9 of the time, so a share surely above this is something else. */
const LEAST_IMPULSIVE_SHARE = 1e-7;
/** What is on for longer than this is a transmission, not an impulse. */
const MOST_IMPULSIVE_SHARE = 0.02;
/** Rounding to 8 bits and a little DC move pure noise by about this much. */
const GAUSSIAN_TOLERANCE_DB = 0.15;
/** A constant envelope departs by −1.05 dB. */
const CARRIER_DEPARTURE_DB = -0.6;

const CHARACTERS = {
  impulsive: [
    'Impulsive',
    'Brief peaks rise more than 13 dB above the background, which Gaussian noise all but never does.',
  ],
  bursty: ['Bursty', 'The level swings more than noise would: something is switching on and off, or fading.'],
  carrier: ['One steady signal dominates', 'The envelope is nearly constant, as that of a carrier, FM or FSK is.'],
  mixed: [
    'Steady signals over noise',
    'The envelope varies less than noise would: a few steady signals hold much of the power.',
  ],
  gaussian: [
    'Like Gaussian noise',
    'The APD follows the Gaussian line, as thermal noise, OFDM or a crowd of signals does.',
  ],
  unclear: ['No clear character', 'The intervals are too wide to tell. Average for longer.'],
} as const;

type Character = keyof typeof CHARACTERS;

/** Rates that give a source away. Mains and a 10 ms radio frame share 100 Hz: only the mains make impulses. */
const RATES: readonly { ratesHz: number[]; tolerance: number; source: string; only?: Character }[] = [
  { ratesHz: [50, 60, 100, 120], tolerance: 0.01, source: 'mains-powered equipment', only: 'impulsive' },
  { ratesHz: [50, 60, 120], tolerance: 0.01, source: 'mains-powered equipment or a display' },
  { ratesHz: [100], tolerance: 0.01, source: 'the 10 ms frames of LTE and DECT, or of mains-powered equipment' },
  { ratesHz: [26 / 0.12], tolerance: 0.002, source: 'GSM frames' },
  { ratesHz: [1 / 0.06, 1 / 0.03], tolerance: 0.002, source: 'DMR time slots' },
  { ratesHz: [18 / 1.02, 72 / 1.02], tolerance: 0.002, source: 'TETRA frames' },
  { ratesHz: [1 / 0.1024], tolerance: 0.002, source: 'Wi-Fi beacons' },
];

const isAbove = ({ low }: Estimate, limit: number): boolean => low !== null && low > limit;
const isBelow = ({ high }: Estimate, limit: number): boolean => high !== null && high < limit;

/** Claims only what the whole of an interval supports. */
function characterOf({ impulsiveShare, rayleighDepartureDb: departure }: Evidence['apd']): Character {
  if (isAbove(impulsiveShare, LEAST_IMPULSIVE_SHARE)) {
    return (impulsiveShare.value ?? 0) < MOST_IMPULSIVE_SHARE ? 'impulsive' : 'bursty';
  }
  if (isBelow(departure, CARRIER_DEPARTURE_DB)) return 'carrier';
  if (isAbove(departure, -GAUSSIAN_TOLERANCE_DB) && isBelow(departure, GAUSSIAN_TOLERANCE_DB)) return 'gaussian';
  if (isAbove(departure, 0)) return 'bursty';
  return isBelow(departure, 0) ? 'mixed' : 'unclear';
}

/** Says in plain words what the statistics suggest. A period that the user gave is no evidence. */
export function readingOf({ apd, cyclic, periods, limit, flags }: Evidence): Reading {
  const character = characterOf(apd);
  const [name, reason] = CHARACTERS[character];
  const rates = (cyclic?.origin === 'found' ? periods : []).map(({ periodSeconds }) => {
    const rateHz = 1 / periodSeconds;
    const known = RATES.find(
      ({ ratesHz, tolerance, only = character }) =>
        only === character && ratesHz.some((knownHz) => Math.abs(rateHz / knownHz - 1) <= tolerance),
    );
    return `at ${formatHz(rateHz, 3)}${known ? `, typical of ${known.source}` : ''}`;
  });
  const averaging = limit
    ? [
        `Averaging beyond ${formatSeconds(limit.seconds, 2)} gains little: the level wanders by ${formatSignificant(limit.db)} dB.`,
      ]
    : [];
  return {
    headline: rates.length > 0 ? `${name}, repeating ${rates.join('; and ')}.` : `${name}.`,
    remarks: [reason, ...flags.filter((flag) => flag !== 'simulated').map(meaningOf), ...averaging],
  };
}
