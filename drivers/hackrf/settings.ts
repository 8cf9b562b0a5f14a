import type { RadioSettings, Tuning } from '../../core/model/radio-settings.ts';
import { achievedRange } from '../../core/plan/sweep-grid.ts';
import { FLAT_FRACTION } from '../../core/plan/hops.ts';
import type { Abilities } from '../radio/kind.ts';
import { asDb, asHz, asPpm, asRate, DEFAULT_CENTER_HZ, PPM_LIMITS, SettingsCheck } from '../radio/limits.ts';

const FILTERS_HZ = [1.75, 2.5, 3.5, 5, 5.5, 6, 7, 8, 9, 10, 12, 14, 15, 20, 24, 28].map((mhz) => mhz * 1e6);
const FILTER_LIMITS = { min: 1.75e6, max: 28e6 };
const RATE_LIMITS = { min: 2e6, max: 20e6 };
const LNA = { min: 0, max: 40, step: 8 };
const VGA = { min: 0, max: 62, step: 2 };
const GAIN_LIMITS = { min: 0, max: LNA.max + VGA.max };
const DEFAULT_GAIN_DB = 32;
const DEFAULT_RATE_HZ = 10e6;
const SWEEP_RATES_HZ = [20e6, 16e6, 12e6, 8e6, 4e6, 2e6];
/** The firmware's sweep gives 8,187 adjoining samples at a time. */
const MAX_SWEEP_FFT = 4096;

/** The Pro tunes lower, and its firmware chooses the filter whatever is asked. `unknown` is a board yet to be opened. */
const MODELS = {
  standard: { minHz: 1e6, lacks: [] },
  Pro: { minHz: 100e3, lacks: ['basebandFilterHz'] },
  unpowered: { minHz: 1e6, lacks: ['biasTee'] },
  unknown: { minHz: 100e3, lacks: [] },
} satisfies Record<string, { minHz: number; lacks: (keyof RadioSettings)[] }>;

export type HackRfModel = keyof typeof MODELS;

const ADJUSTABLE = [
  'centerHz',
  'sampleRateHz',
  'gainDb',
  'lnaDb',
  'vgaDb',
  'amplifier',
  'basebandFilterHz',
  'ppm',
  'biasTee',
  'offsetHz',
  'sweep',
] as const;

export type HackRfSettings = Required<Pick<Tuning, (typeof ADJUSTABLE)[number]>>;

const tuningLimits = (model: HackRfModel) => ({ min: MODELS[model].minHz, max: 6e9 });

export function hackRfAbilities(model: HackRfModel): Abilities {
  const limits = { centerHz: tuningLimits(model), sampleRateHz: RATE_LIMITS, gainDb: GAIN_LIMITS };
  const lacks: string[] = MODELS[model].lacks;
  return { adjustable: ADJUSTABLE.filter((name) => !lacks.includes(name)), limits };
}

/** The widest filter that is no wider than this, or else the narrowest. */
function filterAtMost(widthHz: number): number {
  return FILTERS_HZ.findLast((filterHz) => filterHz <= widthHz) ?? FILTER_LIMITS.min;
}

/** Fills in the defaults and rounds gains and filter down to a step, or refuses with the valid range. */
export function resolveHackRfSettings(asked: RadioSettings, model: HackRfModel, receiver: string): HackRfSettings {
  const check = new SettingsCheck(receiver);
  check.without(asked, ['directSampling', ...MODELS[model].lacks]);
  const { offsetHz = 0, biasTee = false, amplifier = false } = asked;
  const sampleRateHz = check.within('the sample rate', asked.sampleRateHz ?? defaultRate(asked), RATE_LIMITS, asRate);
  const ppm = check.within('the correction', asked.ppm ?? 0, PPM_LIMITS, asPpm);
  const basebandFilterHz = filterAtMost(
    asked.basebandFilterHz === undefined
      ? FLAT_FRACTION * sampleRateHz
      : check.within('the baseband filter', asked.basebandFilterHz, FILTER_LIMITS, asHz),
  );
  const askedHz = asked.sweep ? [asked.sweep.lowHz, asked.sweep.highHz] : [asked.centerHz ?? DEFAULT_CENTER_HZ];
  for (const hertz of askedHz) check.frequency(hertz, offsetHz, tuningLimits(model));
  const sweep = asked.sweep ? achievedRange(asked.sweep, sampleRateHz, MAX_SWEEP_FFT) : null;
  const centerHz = sweep ? (sweep.lowHz + sweep.highHz) / 2 : Math.round(askedHz[0]);
  const gains = resolveGains(asked, check);
  return { centerHz, sampleRateHz, ...gains, amplifier, basebandFilterHz, ppm, biasTee, offsetHz, sweep };
}

/** A sweep runs at the fastest rate that resolves its bins. */
function defaultRate({ sweep }: RadioSettings): number {
  if (!sweep) return DEFAULT_RATE_HZ;
  return SWEEP_RATES_HZ.find((rateHz) => rateHz / MAX_SWEEP_FFT <= Math.round(sweep.binHz)) ?? RATE_LIMITS.min;
}

function resolveGains(asked: RadioSettings, check: SettingsCheck): Pick<HackRfSettings, 'gainDb' | 'lnaDb' | 'vgaDb'> {
  const { gainDb = DEFAULT_GAIN_DB } = asked;
  if (gainDb === 'auto') return check.refuse(`it has no automatic gain. Use 0 dB to ${asDb(GAIN_LIMITS.max)}.`);
  check.within('the gain', gainDb, GAIN_LIMITS, asDb);
  const stage = (name: string, stageDb: number, range: typeof LNA): number =>
    Math.floor(check.within(name, stageDb, range, asDb) / range.step) * range.step;
  // The two stages share a total about equally, as the maker advises.
  const lnaShareDb = Math.min(LNA.max, Math.round(gainDb / 2 / LNA.step) * LNA.step);
  const lnaDb = stage('the LNA gain', asked.lnaDb ?? lnaShareDb, LNA);
  const vgaDb = stage('the VGA gain', asked.vgaDb ?? gainDb - lnaShareDb, VGA);
  return { gainDb: lnaDb + vgaDb, lnaDb, vgaDb };
}
