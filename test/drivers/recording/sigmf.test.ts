import { execFileSync } from 'node:child_process';
import { mkdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { readSigmfPair } from '../../../drivers/recording/sigmf.ts';
import { requireTool } from '../../support/requirements.ts';
import { scratchFolder } from '../../support/scratch.ts';
import { largestError, read, refusal, save, sigmfMeta, signal, store } from './files.ts';

const TRUTH = signal(2000);
const DATA = store(TRUTH, 'ci16_le');
const pair = (meta, data = DATA) => save({ 'x.sigmf-meta': meta, 'x.sigmf-data': data });
const tuned = (centerHz, startMs = null) => [
  'begin',
  { format: 'cs16', tuning: { centerHz, sampleRateHz: 1e6 }, startMs },
];

const WIDE_TYPES = ['cf32', 'cf64', 'ci32', 'ci16', 'cu32', 'cu16'].flatMap((type) => [`${type}_le`, `${type}_be`]);

test.for(['ci8', 'cu8', ...WIDE_TYPES])('reads %s', async (datatype) => {
  const result = await read(pair(sigmfMeta({ datatype }), store(TRUTH, datatype)));
  const tolerance = /8$/.test(datatype) ? 1 / 255 : /16/.test(datatype) ? 2 ** -16 : 2 ** -24;
  expect(largestError(result.values, TRUTH)).toBeLessThanOrEqual(tolerance);
  expect(result).toMatchObject({ sampleRateHz: 1e6, centerHz: 915e6, sampleCount: 2000, warnings: [] });
});

test('opens by either file, in any letter case, and with compressed data', async () => {
  for (const files of [
    { 'x.sigmf-data': DATA, 'x.sigmf-meta': sigmfMeta() },
    { 'X.SIGMF-META': sigmfMeta(), 'x.Sigmf-Data': DATA },
    { 'x.sigmf-meta': sigmfMeta(), 'x.sigmf-data.gz': gzipSync(DATA) },
    { 'x.sigmf-data.gz': gzipSync(DATA), 'x.sigmf-meta': sigmfMeta() },
    { 'x.dat': DATA, 'x.sigmf-meta': sigmfMeta({ dataset: 'x.dat' }) },
  ]) {
    const { bytes, origins } = await read(save(files));
    expect([bytes.equals(DATA), origins.sampleRateHz]).toEqual([true, 'the SigMF metadata']);
  }
});

test('leaves out header and trailing bytes, and makes no break for them', async () => {
  const captures = [0, 500].map((start) => ({ sample_start: start, header_bytes: 4, frequency: 915e6 }));
  const [head, tail] = [Buffer.from('HEAD'), Buffer.from('TRAILER')];
  const data = Buffer.concat([head, DATA.subarray(0, 2000), head, DATA.subarray(2000), tail]);
  const result = await read(
    save({ 'x.sigmf-meta': sigmfMeta({ dataset: 'y.dat', trailing_bytes: 7 }, captures), 'y.dat': data }),
  );
  expect(result.bytes.equals(DATA)).toBe(true);
  expect(result.log).toEqual([tuned(915e6), ['write', 8000]]);
});

test('each capture has its own frequency, and inherits none', async () => {
  const captures = [
    { sample_start: 1500 },
    { sample_start: 0, frequency: 100e6 },
    { sample_start: 1000, frequency: 5.8e9 },
  ];
  const { log } = await read(pair(sigmfMeta({}, captures)));
  expect(log).toEqual([tuned(100e6), ['write', 4000], tuned(5.8e9), ['write', 2000], tuned(0), ['write', 2000]]);
});

test('a jump of the global index is a counted loss, and a jump in time is a new start', async () => {
  const at = (start, index, time) => ({ sample_start: start, global_index: index, datetime: `2024-01-01T${time}Z` });
  const captures = [
    at(0, 70, '00:00:00'),
    at(500, 570, '00:00:00.0005'),
    at(1000, 1370, '00:00:00.0013'),
    at(1500, 1870, '01:00:00'),
  ];
  const { log } = await read(pair(sigmfMeta({}, captures)));
  const [first, later] = [Date.UTC(2024, 0, 1), Date.UTC(2024, 0, 1, 1)];
  expect(log).toEqual([
    tuned(0, first),
    ['write', 4000],
    ['skip', 300],
    ['write', 2000],
    tuned(0, later),
    ['write', 2000],
  ]);
});

test.for([0, 1e12])('the captures of a split recording may count from %d', async (base) => {
  const captures = [0, 500].map((start) => ({ sample_start: base + start, frequency: 1e6 + start }));
  const { log, warnings } = await read(pair(sigmfMeta({ offset: 1e12 }, captures)));
  expect([log, warnings]).toEqual([[tuned(1e6), ['write', 2000], tuned(1_000_500), ['write', 6000]], []]);
});

test('takes the first of several channels, and says so', async () => {
  const woven = TRUTH.flatMap((value, k) => (k % 2 ? [value, 0.5, 0.5, -0.5, -0.5] : [value]));
  const result = await read(pair(sigmfMeta({ num_channels: 3 }), store(woven, 'ci16_le')));
  expect(result.bytes.equals(DATA)).toBe(true);
  expect(result.warnings).toEqual([expect.stringMatching(/3 channels/)]);
});

test('forgives what real files get wrong', async () => {
  const global = { datatype: 'CI16', version: 'v1.0.0', sample_rate: '2e6', geolocation: [1, 2], num_channels: null };
  const meta = sigmfMeta(global, [{ frequency: '915000000', datetime: '2024-03-15T12:30:45.123456789' }]);
  const utf16 = Buffer.from(`\ufeff${meta.replaceAll('\n', '\r\n')}`, 'utf16le');
  const fromPython = meta.replace('"annotations": []', '"annotations": [{ "snr": NaN, "peak": -Infinity }]');
  const latin1 = Buffer.from(meta.replace('v1.0.0', 'Zürich'), 'latin1');
  for (const text of [meta, `\ufeff${meta}`, utf16, fromPython, latin1]) {
    const startMs = Date.parse('2024-03-15T12:30:45.123Z');
    expect(await read(pair(text))).toMatchObject({ sampleRateHz: 2e6, centerHz: 915e6, startMs, warnings: [] });
  }
  expect((await read(pair(sigmfMeta({}, [])))).sampleCount).toBe(2000);
});

test('the name and the flags supply what the metadata leaves out', async () => {
  const meta = sigmfMeta({ sample_rate: undefined }, []);
  const named = await read(save({ 'a_433M_250k.sigmf-meta': meta, 'a_433M_250k.sigmf-data': DATA }));
  expect(named).toMatchObject({ sampleRateHz: 250e3, centerHz: 433e6 });
  expect(await refusal(pair(meta))).toMatch(/Give --rate/);
  expect(await refusal(save({ 'x.sigmf-data': DATA }))).toMatch(/no x\.sigmf-meta beside it.*--format.*--rate/);
});

test('warns of a demanded extension, and of captures beyond the data', async () => {
  const extensions = [
    { name: 'antenna', optional: true },
    { name: 'ntia-algorithm', optional: false },
  ];
  const { warnings, sampleCount } = await read(
    pair(sigmfMeta({ extensions }, [{ sample_start: 0 }, { sample_start: 9000 }])),
  );
  expect(warnings).toEqual([
    expect.stringMatching(/ignored: "ntia-algorithm"\./),
    expect.stringMatching(/data ends before/),
  ]);
  expect(sampleCount).toBe(2000);
});

test.for([
  ['an unknown datatype', sigmfMeta({ datatype: 'cf32_junk' }), /"cf32_junk".*--format/],
  ['a path for a dataset', sigmfMeta({ dataset: '../x.dat' }), /same folder/],
  ['missing data', sigmfMeta({ dataset: 'gone.dat' }), /metadata without data: "gone.dat"/],
  ['a rate in words', sigmfMeta({ sample_rate: 'fast' }), /global.core:sample_rate must be a number/],
  ['an index beyond 2^53', sigmfMeta({}, [{ sample_start: 2 ** 63 }]), /captures.0.core:sample_start must be/],
  ['an absurd frequency', sigmfMeta({}, [{}, { sample_start: 1, frequency: 1e300 }]), /1.core:frequency is too high/],
  ['broken JSON', sigmfMeta().slice(0, -9), /not valid JSON/],
  ['deep nesting', '['.repeat(1e6), /nested over 64 deep/],
  ['a million objects', `[${'{},'.repeat(1e6)}0]`, /over 1000000 objects/],
  ['too many captures', JSON.stringify({ captures: Array(100_001).fill(0) }), /over 100000 captures/],
  ['a gzip bomb', gzipSync(Buffer.alloc(17 << 20, ' ')), /over the limit of 16 MiB/],
])('refuses %s', async ([, meta, message]) => {
  expect(await refusal(pair(meta))).toMatch(message);
});

function archive(context, files, ...flags) {
  const [folder, inner] = [scratchFolder(), 'long-folder-name-'.repeat(6)];
  mkdirSync(join(folder, inner));
  save(files, join(folder, inner));
  const members = Object.keys(files).map((name) => `./${inner}/${name}`);
  execFileSync(requireTool(context, 'tar'), [...flags, '-cf', 'a.sigmf', ...members], { cwd: folder });
  return join(folder, 'a.sigmf');
}

test.for([['--format=pax'], ['--format=gnu'], ['--format=ustar'], ['-z']])(
  'reads an archive of tar %s',
  async ([flag], context) => {
    const files = { 'x.sigmf-data': DATA, README: 'Hello', '._x.sigmf-meta': '\0\x05', 'x.sigmf-meta': sigmfMeta() };
    const result = await read(archive(context, files, flag));
    expect(result.bytes.equals(DATA)).toBe(true);
    expect(result).toMatchObject({ centerHz: 915e6, sampleCount: 2000, warnings: [] });
  },
);

test('an archive that is cut off, incomplete or holds two recordings says so', async (context) => {
  const files = { 'x.sigmf-meta': sigmfMeta(), 'x.sigmf-data': DATA };
  const cut = await read(
    save({ 'a.sigmf': readFileSync(archive(context, files, '--format=ustar')).subarray(0, 5536) }),
  );
  expect([cut.sampleCount, cut.warnings]).toEqual([1000, [expect.stringMatching(/cut off/)]]);
  expect(await refusal(archive(context, { ...files, 'y.sigmf-meta': sigmfMeta() }))).toMatch(/several recordings/);
  expect(await refusal(archive(context, { 'x.sigmf-meta': sigmfMeta() }))).toMatch(/metadata without data/);
  expect(await refusal(archive(context, { 'x.cu8': DATA }))).toMatch(/no \.sigmf-meta/);
});

test('damaged metadata is the fault that is named when its data cannot be opened either', async () => {
  const path = save({ 'x.sigmf-meta': '{"global":' }).replace(/meta$/, 'data');
  await expect(readSigmfPair(path, {}, () => true)).rejects.toThrow(/x\.sigmf-meta/);
});
