import { expect, test } from 'vitest';
import { BAND_PLAN_NAMES, bandPlanChannels, rasterChannels } from '../../../core/model/band-plans.ts';
import { UsageError } from '../../../core/errors.ts';
import { DEFAULT_DETECTION, detectionSettingsSchema } from '../../../core/model/detection-settings.ts';

test('a raster makes adjoining channels around its centres', () => {
  expect(rasterChannels({ name: 'r', startHz: 5e9, spacingHz: 25e3, count: 2 })).toEqual([
    { name: 'r-1', lowHz: 4_999_987_500, highHz: 5_000_012_500 },
    { name: 'r-2', lowHz: 5_000_012_500, highHz: 5_000_037_500 },
  ]);
});

test.each([{ count: 0 }, { count: 1.5 }, { count: 1e9 }, { spacingHz: 0 }, { widthHz: -1 }, { startHz: NaN }])(
  'a raster with %o is refused',
  (fault) => {
    expect(() => rasterChannels({ name: 'r', startHz: 1e6, spacingHz: 1e3, count: 2, ...fault })).toThrow(UsageError);
  },
);

test.each([
  ['pmr446', 16, 446.19375],
  ['lpd433', 69, 434.775],
  ['frs', 22, 462.725],
  ['marine', 16, 156.8],
  ['marine', 70, 156.525],
  ['ais', 2, 162.025],
  ['airband', 141, 121.5],
  ['fm-us', 300, 107.9],
  ['lora-eu868', 2, 868.5],
  ['lora-us915', 63, 914.9],
  ['tv-uhf-eu', 48, 690],
  ['wifi-2g4', 6, 2437],
])('%s channel %d is at %d MHz', (plan, number, megahertz) => {
  const { lowHz, highHz } = bandPlanChannels(plan).find(({ name }) => name === `${plan}-${number}`);
  expect((lowHz + highHz) / 2).toBe(Math.round(megahertz * 1e6));
});

test('all plans together are valid settings, and two channels of one name are not', () => {
  const accepts = (channels) => detectionSettingsSchema.safeParse({ ...DEFAULT_DETECTION, channels }).success;
  expect(accepts(BAND_PLAN_NAMES.flatMap(bandPlanChannels))).toBe(true);
  expect(accepts(['ais', ' AIS '].flatMap(bandPlanChannels))).toBe(false);
});

test('an unknown plan is refused with the choices', () => {
  expect(() => bandPlanChannels('constructor')).toThrow(/no band plan "constructor".*pmr446/);
});
