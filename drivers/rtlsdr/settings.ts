import type { RadioSettings, Tuning } from '../../core/model/radio-settings.ts';
import { achievedRange } from '../../core/plan/sweep-grid.ts';
import type { Abilities } from '../radio/kind.ts';
import { asDb, asPpm, asRate, DEFAULT_CENTER_HZ, PPM_LIMITS, SettingsCheck, span } from '../radio/limits.ts';
import type { Limits } from '../radio/limits.ts';
import { CRYSTAL_HZ, RATE_BANDS } from './resampler.ts';
import type { Tuner } from './tuners.ts';

const DIRECT_SAMPLING_BAND: Limits = { min: 0, max: CRYSTAL_HZ };
export const DEFAULT_RATE_HZ = 2_400_000;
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
  return {
    adjustable: [...ADJUSTABLE],
    limits: {
      centerHz: span(bands),
      sampleRateHz: span(RATE_BANDS),
      ...(gainsDb.length > 0 && { gainDb: { min: Math.min(...gainsDb), max: Math.max(...gainsDb) } }),
    },
  };
}

export function reachableBands(directSampling: RtlSettings['directSampling'], { bands }: Tuner): Limits[] {
  return directSampling === 'off' ? bands : [DIRECT_SAMPLING_BAND, ...bands];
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
  const bands = reachableBands(directSampling, tuner);
  const hintFor = (hertz: number): string =>
    hertz + offsetHz < bands[0].min ? (tuner.belowHint ?? BELOW_THE_TUNER) : '';
  if (sweep) check.sweep(sweep, sampleRateHz, offsetHz, bands, hintFor);
  else check.frequency(centerHz, offsetHz, bands, hintFor(centerHz));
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

/** Direct sampling gives way to the tuner above the crystal's frequency. */
export function branchAt(
  tunedHz: number,
  asked: RtlSettings['directSampling'],
  tuner: Tuner,
): RtlSettings['directSampling'] {
  return tunedHz < CRYSTAL_HZ && !tuner.hasUpconverter ? asked : 'off';
}

/** Corrects the settings for the path that they lead to: without the tuner there is no gain. */
export function onPath(settings: RtlSettings, tuner: Tuner): RtlSettings {
  const { sweep, centerHz, offsetHz, gainDb, directSampling } = settings;
  const branch = (antennaHz: number) => branchAt(antennaHz + offsetHz, directSampling, tuner);
  const isAllDirect = branch(sweep?.highHz ?? centerHz) !== 'off';
  return {
    ...settings,
    directSampling: branch(sweep?.lowHz ?? centerHz),
    gainDb: isAllDirect && gainDb !== 'auto' ? 0 : gainDb,
  };
}
