import type { RadioSettings, Tuning } from '../../core/model/radio-settings.ts';
import { achievedRange } from '../../core/plan/sweep-grid.ts';
import { planHops } from '../../core/plan/hops.ts';
import type { Abilities } from '../radio/kind.ts';
import { asDb, asPpm, asRate, DEFAULT_CENTER_HZ, isWithin, PPM_LIMITS, SettingsCheck } from '../radio/limits.ts';
import type { Limits } from '../radio/limits.ts';
import type { Tuner } from './tuners.ts';

export const CRYSTAL_HZ = 28_800_000;

const RATE_BANDS: Limits[] = [
  { min: 225_001, max: 300_000 },
  { min: 900_001, max: 3_200_000 },
];
const DIRECT_SAMPLING_BAND: Limits = { min: 0, max: CRYSTAL_HZ };
const DEFAULT_RATE_HZ = 2_400_000;
const DEFAULT_GAIN_DB = 28;
/** So that round figures such as 50 dB mean the highest step. */
const GAIN_SLACK_DB = 0.5;
const BELOW_THE_TUNER = 'Lower frequencies need a Blog V4, direct sampling or an upconverter.';

const ADJUSTABLE = [
  'centerHz',
  'sampleRateHz',
  'gainDb',
  'ppm',
  'biasTee',
  'offsetHz',
  'directSampling',
  'sweep',
] as const;

export type RtlSettings = Required<Pick<Tuning, (typeof ADJUSTABLE)[number]>>;

export function rtlAbilities({ bands, gainsDb }: Tuner): Abilities {
  const span = (ranges: Limits[]): Limits => ({ min: ranges[0].min, max: ranges[ranges.length - 1].max });
  return {
    adjustable: [...ADJUSTABLE],
    limits: {
      centerHz: span(bands),
      sampleRateHz: span(RATE_BANDS),
      ...(gainsDb.length > 0 && { gainDb: { min: Math.min(...gainsDb), max: Math.max(...gainsDb) } }),
    },
  };
}

/** Fills in the defaults and picks the nearest gain step, or refuses with the valid range. */
export function resolveRtlSettings(asked: RadioSettings, tuner: Tuner, receiver: string): RtlSettings {
  const check = new SettingsCheck(receiver);
  check.without(asked, ['lnaDb', 'vgaDb', 'amplifier', 'basebandFilterHz']);
  const { offsetHz = 0, biasTee = false, directSampling = 'off' } = asked;
  const sampleRateHz = check.within('the sample rate', asked.sampleRateHz ?? DEFAULT_RATE_HZ, RATE_BANDS, asRate);
  const ppm = check.within('the correction', asked.ppm ?? 0, PPM_LIMITS, asPpm);
  const gainDb = resolveGain(asked.gainDb, tuner.gainsDb, check);

  const sweep = asked.sweep ? achievedRange(asked.sweep, sampleRateHz) : null;
  const centerHz = sweep ? (sweep.lowHz + sweep.highHz) / 2 : (asked.centerHz ?? DEFAULT_CENTER_HZ);
  const bands = directSampling === 'off' ? tuner.bands : [DIRECT_SAMPLING_BAND, ...tuner.bands];
  const checkFrequency = (hertz: number): void =>
    check.frequency(hertz, offsetHz, bands, hertz + offsetHz < bands[0].min ? BELOW_THE_TUNER : '');
  if (sweep) {
    // The ends of a range are heard from a little way inside it, so they may lie just beyond the tuner's limits.
    const reachable = bands.map(({ min, max }) => ({ min: min - sampleRateHz / 2, max: max + sampleRateHz / 2 }));
    for (const endHz of [sweep.lowHz, sweep.highHz]) {
      if (!reachable.some((band) => isWithin(endHz + offsetHz, band))) checkFrequency(endHz);
    }
    planHops(sweep, sampleRateHz).centersHz.forEach(checkFrequency);
  } else {
    checkFrequency(centerHz);
  }
  return { centerHz, sampleRateHz, gainDb, ppm, biasTee, offsetHz, directSampling, sweep };
}

function resolveGain(asked: RadioSettings['gainDb'], stepsDb: number[], check: SettingsCheck): number | 'auto' {
  if (asked === 'auto') return asked;
  const wantedDb = asked ?? DEFAULT_GAIN_DB;
  if (stepsDb.length === 0) return wantedDb;
  const nearestDb = stepsDb.reduce((best, step) =>
    Math.abs(step - wantedDb) < Math.abs(best - wantedDb) ? step : best,
  );
  if (asked !== undefined && Math.abs(nearestDb - asked) > GAIN_SLACK_DB) {
    check.within('the gain', asked, { min: Math.min(...stepsDb), max: Math.max(...stepsDb) }, asDb);
  }
  return nearestDb;
}

/** The nearest rate that the resampler can be asked for. Beyond its bands, its ratio wraps to quite another rate. */
export function clampRate(sampleRateHz: number): number {
  const { min, max } = RATE_BANDS[sampleRateHz < 2 * RATE_BANDS[0].max ? 0 : 1];
  return Math.min(max, Math.max(min, sampleRateHz));
}

/** What the resampler makes of a rate, with a true crystal. Its ratio has 28 bits, the top one standing for two. */
export function resampledRate(sampleRateHz: number): number {
  const scaledCrystal = CRYSTAL_HZ * 2 ** 22;
  const ratio = Math.floor(scaledCrystal / sampleRateHz) & 0x0ffffffc;
  return scaledCrystal / (ratio | ((ratio & 0x08000000) << 1));
}
