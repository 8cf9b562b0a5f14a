import { describe, expect, test } from 'vitest';
import { loadConfig } from '../../../server/config/config.ts';
import { parseCalibrationTable } from '../../../server/config/lists/calibration-table.ts';
import { parseChannelList, tellApart } from '../../../server/config/lists/channel-list.ts';
import { openList } from '../../../server/config/lists/list-file.ts';
import { nest } from '../../../server/config/problems.ts';
import { startServer } from '../../support/http-server.ts';
import { SAVED_AS } from '../../support/text-forms.ts';
import { PROGRAM_LISTS } from './program-lists.ts';

const HEADER = 'name,frequency (MHz),bandwidth (kHz)';
const CHANNELS = [
  { name: 'Calling', lowHz: 145_493_750, highHz: 145_506_250 },
  { name: 'R&R', lowHz: 14_200_000, highHz: 14_203_000 },
];

function read(content, parse = parseChannelList) {
  const warnings = [];
  const channels = parse(openList('c.csv', Buffer.from(content), (warning) => warnings.push(warning)));
  return { channels, names: channels.map(({ name }) => name), warnings };
}

describe("another program's list", () => {
  test.for(Object.entries(PROGRAM_LISTS))('%s is read, however it was saved', ([, text]) => {
    for (const save of Object.values(SAVED_AS))
      expect(read(save(text))).toMatchObject({ channels: CHANNELS, warnings: [] });
  });

  test('a nameless channel is called by its frequency, and an unknown mode is warned of', () => {
    expect(read('Location,Name,Frequency,Duplex,Mode\n1,,145.5,,Auto\n2,x,7.1,,LSB')).toMatchObject({
      channels: [
        { ...CHANNELS[0], name: '145.5 MHz' },
        { lowHz: 7_097_000, highHz: 7_100_000 },
      ],
      warnings: ['c.csv line 2: the mode "Auto" gives no width, so it is taken as 12.5 kHz.'],
    });
  });

  test.for([
    [PROGRAM_LISTS.gqrx.replace('14200000', 'none'), /line 30: "none" is not a frequency/],
    [PROGRAM_LISTS['SDR#'].slice(0, -5), /not valid XML/],
    ['{"bookmarks": {"a": {"frequency": "1"}}}', /"bookmarks.a.frequency" is not as SDR\+\+ writes/],
    ['{"name": "sdrmon"}', /no channel in it.*CHIRP/],
    ['PK\x03\x04', /workbook.*Save it as CSV/],
  ])('is refused with the cause (%#)', ([text, message]) => {
    expect(() => read(text)).toThrow(message);
  });
});

describe('a number with no unit', () => {
  test.for([
    ['name,frequency,bandwidth\na,446.00625,12.5', '446.00625', 'frequency (MHz)'],
    ['name,low,high\na,446.000,446.0125', '446.000', 'low (MHz)'],
    ['name,frequency,bandwidth (kHz)\na,446006.25,12.5', '446006.25', 'frequency (MHz)'],
    ['name,frequency (MHz),bandwidth\na,446.00625,25', '25', 'bandwidth (kHz)'],
  ])('is refused in %j', ([text, number, heading]) => {
    expect(() => read(text)).toThrow(`line 2: ${number} has no unit`);
    expect(() => read(text)).toThrow(heading);
  });

  test('is refused in a calibration table', () => {
    expect(() => read('frequency,gain,offset\n400,29.7,-40.4', parseCalibrationTable)).toThrow(/400 has no unit/);
  });

  test.for([
    ['a,77000,78000\nb,198000,199000', 2],
    ['a,118004166.67,118012500', 0],
    ['a,-500,-100\nb,100,500.5', 0],
  ])('is hertz in %j, with %d warnings', ([rows, count]) => {
    const { channels, warnings } = read(`name,low,high\n${rows}`);
    expect([channels[0].lowHz, warnings.length]).toEqual([Number(rows.split(',')[1]), count]);
  });

  test.for([
    ['centerHz', '433.92', 1],
    ['centerHz', '1090', 1],
    ['sampleRateHz', '2.4', 1],
    ['channels', 'a=446:446.1', 2],
    ['centerHz', '433.92Hz', 0],
    ['centerHz', '77500', 0],
    ['centerHz', '0', 0],
  ])('stays hertz in the setting %s: %s, with %d warnings', async ([key, value, count]) => {
    const warnings = [];
    await loadConfig({ overrides: [nest(key, { where: '--flag', value })], warn: (text) => warnings.push(text) });
    expect(warnings).toEqual(Array(count).fill(expect.stringMatching(/^--flag: .* has no unit, and is taken as Hz/)));
  });
});

describe('a table as people keep it', () => {
  test.for([
    [`Channel,${HEADER}\n1,PMR 1,446.00625,12.5`, ['PMR 1']],
    ['name,frequency (MHz),mode,code\na,446.1,NFM,7', ['a']],
    [`${HEADER},priority\na,446.1,25,1\nb,446.2,25,2`, ['a', 'b']],
    [`${HEADER},priority\na,446.1,12,5\nb,446.2,25,`, ['a', 'b'], /line 2: "12,5" may be one number/],
    [`${HEADER}\n# 1,446.1,12.5\n# old,446.2,12.5\nx,446.3,12.5`, ['x'], /line 2: "# 1" starts a comment/],
    [`${HEADER}\nA,433.92,50\nB,434.075,12.5\nTotal,867.995,62.5`, ['A', 'B'], /line 4: "Total" sums/],
    [`${HEADER}\nA,433.92,50\nTotal:,,50`, ['A'], /line 3: "Total:" sums/],
    [`${HEADER}\nA,433.92,50\nB,434.075,12.5\nTotal,434,2000`, ['A', 'B', 'Total']],
    [Buffer.from(`${HEADER}\nK\xfcche \x96 5\x80,433.92,50`, 'latin1'), ['Küche – 5€'], /line 2 .* Windows-1252/],
    [`${HEADER},threshold\na,446.1,25,-40 dBFS`, ['a']],
  ])('is read (%#)', ([text, names, warning]) => {
    expect(read(text)).toMatchObject({ names, warnings: warning ? [expect.stringMatching(warning)] : [] });
  });

  test.for([
    [`${HEADER},notes\na,446.00625,12,5\nb,446.01875,25,`, /line 2: "12,5" may be one number or two cells/],
    [`${HEADER},threshold (dBm)\na,446.1,25,-100`, /line 1: threshold cannot be in dBm\. .* in dBFS/],
    [`${HEADER},threshold (dBFS/Hz)\na,446.1,25,-100`, /line 1: threshold cannot be in dBFS\/Hz\. .* whole power/],
    [`${HEADER},threshold\na,446.1,25,-100 dBm`, /line 2: threshold cannot be in dBm/],
    [`${HEADER},threshold\n,MHz,kHz,dBm\na,446.1,25,-100`, /threshold cannot be in dBm/],
  ])('is refused (%#)', ([text, message]) => {
    expect(() => read(text)).toThrow(message);
  });

  test('a threshold in dBm is refused as a setting too, with the unit that it has', async () => {
    const overrides = [nest('thresholdDb', { where: '--threshold', value: '-100 dBm' })];
    await expect(loadConfig({ overrides })).rejects.toThrow(/in dBFS\/Hz, also when calibrated/);
  });
});

test('repeated names are told apart by frequency, or else by their edges, and a second import adds nothing', () => {
  const { channels } = read(`${HEADER}\na,100,10\na,101,10\na,101,10\nb,102,10\nb,102,20\nc,103,10`);
  const kept = tellApart(channels);
  expect(kept.map(({ name }) => name)).toEqual([
    'a (100 MHz)',
    'a (101 MHz)',
    'b (101.995 MHz to 102.005 MHz)',
    'b (101.99 MHz to 102.01 MHz)',
    'c',
  ]);
  expect(tellApart(channels, kept)).toEqual([]);
});

test('the API adds a list to the channels that a receiver has, or changes nothing', async () => {
  const { call, receiver } = await startServer({ listens: false });
  const own = { name: 'Calling', lowHz: 433.49e6, highHz: 433.51e6 };
  await receiver.update({ channels: [own] });
  const send = async (content) => {
    const payload = { fileName: 'mine.csv', base64: Buffer.from(content).toString('base64') };
    return (await call('POST /api/v1/receivers/main/import-channels', { payload })).json();
  };
  const added = [{ ...CHANNELS[0], name: 'Calling (145.5 MHz)' }, CHANNELS[1]];
  expect(await send(PROGRAM_LISTS.CHIRP)).toEqual({ added, warnings: [] });
  expect(await send(PROGRAM_LISTS.gqrx)).toEqual({ added: [], warnings: [] });
  expect(await send('name,low,high\na,446.0,446.1')).toMatchObject({
    message: expect.stringMatching(/^mine.csv line 2/),
  });
  const many = Array.from({ length: 2000 }, (_, k) => `${k},${100 + k},10`);
  expect(await send([HEADER, ...many].join('\n'))).toMatchObject({ code: 'too-many-channels' });
  expect(await send(Buffer.alloc(1_000_001, 'a'))).toMatchObject({ code: 'file-too-large' });
  expect(receiver.status().settings.channels).toEqual([own, ...added]);
});
