import { describe, expect, test } from 'vitest';
import { parseCalibrationTable } from '../../../server/config/lists/calibration-table.ts';
import { parseChannelList } from '../../../server/config/lists/channel-list.ts';

/** Reads text that needs no warning. */
const quietly = (parse) => (text, name) => parse({ text, name, warn: expect.unreachable });
const [readChannels, readCalibration] = [parseChannelList, parseCalibrationTable].map(quietly);

describe('a channel list', () => {
  const CHANNELS = [
    { name: 'Tower', lowHz: 118_687_500, highHz: 118_712_500 },
    { name: '#2', lowHz: 121_490_000, highHz: 121_510_000 },
  ];

  test.each(
    Object.entries({
      plain: 'name,low,high\nTower,118687500,118712500\n#2,121490000,121510000\n',
      'with units in cells': 'name, low, high\nTower, 118.6875M, 118712.5 kHz\n#2, 121.490M, 121.51MHz',
      'with units in headings': 'Name,Low (MHz),high_khz\nTower,118.6875,118712.5\n#2,121.490,121510',
      'with units in a row of their own': 'name,low,high\n,MHz,[kHz]\nTower,118.6875,118712.5\n#2,121.490,121510',
      'by centre and width': 'CHANNEL,Frequency in MHz,Bandwidth [kHz]\nTower,118.7,25\n#2,121.5,20',
      'with semicolons and decimal commas': 'name;low MHz;high MHz\nTower;118,6875;118,7125\n#2;121,490;121,510',
      'with quoted decimal commas': 'name,low MHz,high MHz\nTower,"118,6875","118,7125"\n#2,"121,490","121,510"',
      'with grouped digits': 'name;low;high\nTower;118.687.500;118.712.500\n#2;121 490 000;121 510 000',
      'with tabs': 'name\tlow\thigh\nTower\t118687500\t118712500\n#2\t121490000\t121510000',
      'with a title, blank rows, comments and other columns':
        'sep=;\nAirband, "north;;;\n\n"High";"Notes";"Name";"Low";\n118712500;"a;b\nc";Tower;118687500;\n;;;\n# spare\n121510000;;#2;121490000;\n\n',
    }),
  )('%s', (_, text) => {
    expect(readChannels(text, 'c.csv')).toEqual(CHANNELS);
  });

  test('passes on what is said of each channel', () => {
    const text = 'name,low Hz,high Hz,threshold (dBFS),detailed,expect carrier\na,1,2,-40,TRUE,yes\nb,3,4,,,';
    expect(readChannels(text, 'c.csv')).toEqual([
      { name: 'a', lowHz: 1, highHz: 2, thresholdDb: -40, detailed: true, expectCarrier: true },
      { name: 'b', lowHz: 3, highHz: 4 },
    ]);
  });

  test.each([
    ['a,1,2\nb,3,4', /no header row. Start the table with "name,low,high"/],
    ['name,low\na,1', /line 1: there is no "high" column/],
    ['name,low,hihg\na,1,2', /"hihg" is not a column. Did you mean "high"/],
    ['name,low,high,treshold\na,1,2,3', /Did you mean "threshold"/],
    ['name,low,start,high\na,1,2,3', /two columns give lowHz/],
    ['name,low,high\n', /no rows/],
    ['Title\n\nname,low,high\na,1k,2k\n\nb,x,4k', /c.csv line 6: "x" is not a frequency/],
    ['name,low,high\na,1k,2k\nb,3k', /line 3: a cell is empty/],
    ['name,low,high\na,2k,1k', /line 2: .*low edge/],
    ['name,low,high\na,433,9M,434,1M', /line 2: there are more cells than headings/],
    ['name;low MHz;high MHz\na;433,900;433,950', /line 2: "433,900" can be read two ways/],
    ['name,low,high\na,1,2\n"b,3,4', /line 3: a quote/],
    ['name,frequency,bandwidth\na,433.92Hz,25k', /line 2: .* under 0 Hz.* unit/],
  ])('%j is refused', (text, message) => {
    expect(() => readChannels(text, 'c.csv')).toThrow(message);
  });
});

describe('a calibration table', () => {
  test.each([
    'frequency,gain,offset,uncertainty\n100M,29.7,-41.25,1.5\n1.2G,29.7,-38,\n',
    'Stick 1\n\nFrequency (MHz);Gain (dB);Offset (dB);Uncertainty (dB)\n100;29,7;−41,25;1,5\n1.200;29,7 dB;-38;\n',
    'frequencyHz,gainDb,offsetDb,uncertaintyDb\n1.00E+08,29.7,-41.25,±1.5\n1.2e9,29.7,-38',
  ])('%j', (text) => {
    expect(readCalibration(text, 't.csv')).toEqual([
      { frequencyHz: 1e8, gainDb: 29.7, offsetDb: -41.25, uncertaintyDb: 1.5 },
      { frequencyHz: 1.2e9, gainDb: 29.7, offsetDb: -38 },
    ]);
  });
});
