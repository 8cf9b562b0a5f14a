import type { RadioSettings, Tuning } from '../../core/model/radio-settings.ts';
import { FLAT_FRACTION } from '../../core/plan/hops.ts';
import { achievedRange } from '../../core/plan/sweep-grid.ts';
import type { Abilities } from '../radio/kind.ts';
import { asDb, asHz, asPpm, asRate, DEFAULT_CENTER_HZ, PPM_LIMITS, SettingsCheck, span } from '../radio/limits.ts';
import type { Limits } from '../radio/limits.ts';
import { librtlsdrTuner, R82XX_GAINS_DB, type TunerName } from '../rtlsdr/tuners.ts';
import type { SoapyDevice } from './device.ts';

/** What a device says that it can do. */
export interface SoapyModel {
  bands: Limits[];
  rates: Limits[];
  filters: Limits[];
  gain: Limits;
  hasAutomaticGain: boolean;
  /** The name of its setting for the bias tee, which each driver chooses for itself. */
  biasTeeKey: string | null;
  /** Set if it is an RTL-SDR, whose driver claims frequencies that the tuner does not reach. */
  rtlTuner: TunerName | null;
}

export type SoapySettings = Tuning & Required<Pick<Tuning, 'gainDb' | 'ppm' | 'offsetHz' | 'sweep'>>;

const PREFERRED_RATE_HZ = 2.4e6;
const BIAS_TEE_KEYS = ['biastee', 'biastee_rx', 'bias_tx', 'biasT_ctrl'];
const RTL_TUNERS: TunerName[] = ['R820T', 'R828D', 'E4000', 'FC0012', 'FC0013', 'FC2580'];
const ANY = [{ min: 0, max: 1e12 }];

/** Stands for a device that is yet to be opened. */
export const UNKNOWN_MODEL: SoapyModel = {
  bands: ANY,
  rates: ANY,
  filters: ANY,
  gain: { min: -200, max: 200 },
  hasAutomaticGain: true,
  biasTeeKey: 'biastee',
  rtlTuner: null,
};

export function readModel(device: SoapyDevice): SoapyModel {
  const orAny = (ranges: Limits[]): Limits[] => (ranges.length > 0 ? ranges : ANY);
  const rtlTuner =
    device.driverKey === 'RTLSDR' ? (RTL_TUNERS.find((name) => name === device.hardwareKey) ?? 'unknown') : null;
  return {
    bands: orAny(device.ranges('Frequency')),
    rates: orAny(device.ranges('SampleRate')),
    // librtlsdr sets the filter by the rate, and the tuner's lowest frequency is known only for that.
    filters: rtlTuner ? [] : device.ranges('Bandwidth').filter(({ max }) => max > 0),
    gain: device.ranges('Gain')[0],
    hasAutomaticGain: device.hasAutomaticGain(),
    biasTeeKey: device.settings().find((key) => BIAS_TEE_KEYS.includes(key)) ?? null,
    rtlTuner,
  };
}

export function bandsOf({ bands, rtlTuner }: SoapyModel, sampleRateHz: number): Limits[] {
  return rtlTuner && rtlTuner !== 'unknown' ? librtlsdrTuner(rtlTuner, sampleRateHz).bands : bands;
}

function lacks({ filters, biasTeeKey }: SoapyModel): (keyof RadioSettings)[] {
  return [
    ...(filters.length === 0 ? (['basebandFilterHz'] as const) : []),
    ...(biasTeeKey ? [] : (['biasTee'] as const)),
  ];
}

export function soapyAbilities(model: SoapyModel): Abilities {
  const all = [
    'centerHz',
    'sampleRateHz',
    'gainDb',
    'basebandFilterHz',
    'ppm',
    'biasTee',
    'offsetHz',
    'sweep',
  ] as const;
  const limits = {
    centerHz: span(bandsOf(model, PREFERRED_RATE_HZ)),
    sampleRateHz: span(model.rates),
    gainDb: model.gain,
  };
  return {
    adjustable: all.filter((name) => !lacks(model).includes(name)),
    limits: model === UNKNOWN_MODEL ? {} : limits,
  };
}

/** What these ranges offer nearest to a value, from each of them. */
const offers = (wanted: number, ranges: Limits[]): number[] =>
  ranges.map(({ min, max }) => Math.min(max, Math.max(min, wanted)));

function nearest(wanted: number, ranges: Limits[]): number {
  return offers(wanted, ranges).reduce((best, offer) =>
    Math.abs(offer - wanted) < Math.abs(best - wanted) ? offer : best,
  );
}

/** An RTL-SDR's driver reports back any gain, but sets the first step from its whole decibels up. That skips a few. */
function gainStep(gainDb: number | 'auto', { rtlTuner }: SoapyModel): number | 'auto' {
  if (gainDb === 'auto' || !rtlTuner?.startsWith('R82')) return gainDb;
  return nearest(
    gainDb,
    R82XX_GAINS_DB.filter((stepDb, k, all) => k === 0 || Math.floor(stepDb) > all[k - 1]).map((stepDb) => ({
      min: stepDb,
      max: stepDb,
    })),
  );
}

/** The widest filter within the sample rate that leaves its usable part flat, or else the next wider one. */
function filterFor(sampleRateHz: number, filters: Limits[]): number {
  const wideEnough = offers(sampleRateHz, filters).filter((widthHz) => widthHz >= FLAT_FRACTION * sampleRateHz);
  return wideEnough.findLast((widthHz) => widthHz <= sampleRateHz) ?? wideEnough.at(0) ?? span(filters).max;
}

/** Fills in the defaults, or refuses with the valid range. */
export function resolveSoapySettings(asked: RadioSettings, model: SoapyModel, receiver: string): SoapySettings {
  const check = new SettingsCheck(receiver);
  check.without(asked, ['directSampling', 'lnaDb', 'vgaDb', 'amplifier', ...lacks(model)]);
  const { offsetHz = 0, biasTee, gainDb = Math.round((model.gain.min + model.gain.max) / 2) } = asked;
  const sampleRateHz = check.within(
    'the sample rate',
    asked.sampleRateHz ?? nearest(PREFERRED_RATE_HZ, model.rates),
    model.rates,
    asRate,
  );
  const ppm = check.within('the correction', asked.ppm ?? 0, PPM_LIMITS, asPpm);
  if (gainDb !== 'auto') check.within('the gain', gainDb, model.gain, asDb);
  else if (!model.hasAutomaticGain)
    check.refuse(`it has no automatic gain. Use ${asDb(model.gain.min)} to ${asDb(model.gain.max)}.`);

  const bands = bandsOf(model, sampleRateHz);
  // The least bin width follows from the rate, so an unopened device's sweep is checked only if that is given.
  const isJudged = model !== UNKNOWN_MODEL || asked.sampleRateHz !== undefined;
  const sweep = asked.sweep ? achievedRange(asked.sweep, isJudged ? sampleRateHz : 1) : null;
  const centerHz = sweep
    ? (sweep.lowHz + sweep.highHz) / 2
    : (asked.centerHz ?? nearest(DEFAULT_CENTER_HZ + offsetHz, bands) - offsetHz);
  if (!sweep) check.frequency(centerHz, offsetHz, bands);
  else if (model !== UNKNOWN_MODEL) check.sweep(sweep, sampleRateHz, offsetHz, bands);

  const settings: SoapySettings = { centerHz, sampleRateHz, gainDb: gainStep(gainDb, model), ppm, offsetHz, sweep };
  if (biasTee !== undefined && model.biasTeeKey) settings.biasTee = biasTee;
  if (model.filters.length === 0) return settings;
  const { basebandFilterHz = filterFor(sampleRateHz, model.filters) } = asked;
  check.within('the baseband filter', basebandFilterHz, model.filters, asHz);
  if (sweep && isJudged && basebandFilterHz < FLAT_FRACTION * sampleRateHz) {
    check.refuse(
      `a sweep at this rate needs a filter of ${asHz(FLAT_FRACTION * sampleRateHz)} or more. Lower the rate.`,
    );
  }
  return { ...settings, basebandFilterHz };
}
