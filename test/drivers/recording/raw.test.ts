import { join } from 'node:path';
import { constants, gunzipSync, gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { scratchFolder } from '../../support/scratch.ts';
import { largestError, read, refusal, save, sdriq, signal, store } from './files.ts';

const TRUTH = signal(8192);
const DATATYPES = { cu8: 'cu8', cs8: 'ci8', cs16: 'ci16', cf32: 'cf32' };
const DATA = store(TRUTH, 'ci16');
const raw = (format, bytes) => save({ [`a_250k.${format}`]: bytes });

describe.for(Object.keys(DATATYPES))('%s', (format) => {
  const bytes = store(TRUTH, DATATYPES[format]);

  test('passes through untouched, over several reads, plain or gzip', async () => {
    const long = Buffer.concat(Array(Math.ceil(2.5e6 / bytes.length)).fill(bytes));
    const plain = await read(raw(format, long));
    expect([plain.bytes.equals(long), plain.warnings]).toEqual([true, []]);
    const packed = await read(raw(`${format}.gz`, gzipSync(long, { level: 0 })));
    expect([packed.bytes.equals(long), packed.sampleCount, packed.warnings]).toEqual([true, null, []]);
  });

  test('can have I and Q swapped', async () => {
    const swapped = store(
      TRUTH.map((_, k) => TRUTH[k ^ 1]),
      DATATYPES[format],
    );
    expect((await read(raw(format, swapped), { swapIq: true })).bytes.equals(bytes)).toBe(true);
  });

  test('loses only a cut-off last sample, and says so', async () => {
    const cut = Buffer.concat([bytes, Buffer.of(1)]);
    for (const result of [await read(raw(format, cut)), await read(raw(`${format}.gz`, gzipSync(cut)))]) {
      expect([result.bytes.equals(bytes), result.warnings]).toEqual([
        true,
        [expect.stringMatching(/last sample is cut off/)],
      ]);
    }
  });

  test.for(Object.keys(DATATYPES).filter((other) => other !== format))(
    'is recognised when declared as %s',
    async (other) => {
      expect((await read(raw(other, bytes))).warnings).toEqual([expect.stringContaining(`try --format ${format}.`)]);
    },
  );

  test('is suggested, and not assumed, for a name that says nothing', async () => {
    expect(await refusal(raw('bin', bytes))).toContain(`--format (it looks like ${format})`);
  });
});

test.for([
  ['zeros', Array(8192).fill(0), /all zero/],
  ['NaNs', TRUTH.with(99, NaN), /NaN/],
  ['nothing but NaNs', Array(8192).fill(NaN), /NaN/],
  ['converter counts', TRUTH.map((value) => Math.round(2048 * value)), /raw converter counts/],
  ['no Q', TRUTH.map((value, k) => (k % 2 ? 0 : value)), /one real signal/],
])('floats with %s are read, with a warning', async ([, values, warning]) => {
  const result = await read(raw('cf32', store(values, 'cf32')));
  expect([result.values.length, result.warnings]).toEqual([values.length, [expect.stringMatching(warning)]]);
});

test('gzip is known by its content, may have several members, and may be cut off', async () => {
  const twice = await read(raw('cs16', Buffer.concat([gzipSync(DATA), gzipSync(DATA)])));
  expect([twice.bytes.equals(Buffer.concat([DATA, DATA])), twice.warnings]).toEqual([true, []]);
  const cut = await read(raw('cs16.gz', gzipSync(DATA).subarray(0, 20_000)));
  expect(cut.bytes.length).toBeGreaterThan(20_000);
  expect(cut.bytes.equals(DATA.subarray(0, cut.bytes.length))).toBe(true);
  expect(cut.warnings).toEqual([expect.stringMatching(/gzip stream is cut off/)]);
  expect(await refusal(raw('cs16.gz', gzipSync(DATA).fill(0xff, 100, 200)))).toMatch(/damaged gzip/);
});

test.for([1, 8, 9, 5000, 70_000])('gzip that lacks its last %d bytes yields all that it still holds', async (lack) => {
  const packed = gzipSync(Buffer.concat(Array(20).fill(store(TRUTH, 'cf32')))).subarray(0, -lack);
  const held = gunzipSync(packed, { finishFlush: constants.Z_SYNC_FLUSH });
  const { bytes, warnings } = await read(raw('cf32.gz', packed));
  expect(bytes.equals(held.subarray(0, held.length - (held.length % 8)))).toBe(true);
  expect(warnings).toEqual([expect.stringMatching(/gzip stream is cut off/)]);
});

test('padding after gzip, or broken metadata of the same stem, does no harm', async () => {
  const padded = Buffer.concat([gzipSync(DATA), Buffer.alloc(200_000)]);
  const { bytes, warnings } = await read(save({ 'a_250k.cs16.gz': padded, 'a_250k.sigmf-meta': '{' }));
  expect([bytes.equals(DATA), warnings]).toEqual([true, []]);
});

test.for([
  ['a.cu8', '', /is empty/],
  ['a_250k.cs16', 'abc', /no whole sample/],
  ['a.coco', 'BZh91AY&SY', /bzip2.*tar xjf/],
  ['a.sigmf.xz', Buffer.from('fd377a585a000004', 'hex'), /unxz/],
  ['a.sigmf.zip', 'PK\x03\x04\x14\0\0\0', /unzip/],
  ['g001_433.92M_250k.cu8', 'version https://git-lfs.github.com/spec/v1\n', /git lfs pull/],
  ['scan.csv', '2024-01-01, 12:00:00, 88000000, 90000000, 1000.00, 10, -20.1\n', /is a sweep log/],
  ['scan.csv', '14/03/2026, 12:00:00, 88000000, 90000000, 1000.00, 10, -20.1\n', /a spreadsheet has saved/],
  ['scan.csv', '"2026-03-14"," 12:00:00"," 8.8E+07"," 9E+07"," 1000"," 10"," -20.1"\n', /a spreadsheet has saved/],
  ['a_250k.cf32', '0.125, -0.5\n0.25, 0.75\n', /is text/],
])('%s is refused with its cause', async ([name, content, message]) => {
  expect(await refusal(save({ [name]: content }))).toMatch(message);
});

test('wrong paths and flags are refused with their cause', async () => {
  expect(await refusal(join(scratchFolder(), 'gone.cu8'))).toMatch(/does not exist/);
  expect(await refusal(scratchFolder())).toMatch(/is a folder/);
  expect(await refusal('/dev/null')).toMatch(/pipe or device/);
  expect(await refusal(raw('bin', DATA), { format: 'u8' })).toMatch(/not a sample format.*cu8, cs8/);
  expect(await refusal(raw('cs16', DATA), { sampleRateHz: 0 })).toMatch(/Give a --rate from/);
});

describe('PortaPack', () => {
  const SIDECAR = 'center_frequency=433920000\r\nlatitude=1.5\r\nsample_rate=500000\r\n';

  test.for([
    ['BBD_0001.TXT', SIDECAR],
    ['bbd_0001.txt', `\ufeff\n  Sample_Rate = 500000\n\nCENTER_FREQUENCY=433920000`],
    ['BBD_0001.TXT', Buffer.from(`\ufeff${SIDECAR}`, 'utf16le')],
  ])('reads the sidecar %s', async ([name, text]) => {
    const result = await read(save({ 'BBD_0001.C16': DATA, [name]: text }));
    expect(result).toMatchObject({
      format: 'cs16',
      sampleRateHz: 500e3,
      centerHz: 433.92e6,
      origins: { centerHz: name },
    });
  });

  test('assumes nothing without a sound sidecar', async () => {
    expect(await refusal(save({ 'A.C8': DATA }))).toMatch(/Give --rate/);
    const path = save({ 'A.C16': DATA, 'A.TXT': 'center_frequency=1000000\nsample_rate=500,000' });
    expect(await refusal(path)).toMatch(/A\.TXT, line 2: sample_rate is "500,000"/);
    expect(await read(path, { sampleRateHz: 500e3 })).toMatchObject({ centerHz: 1e6 });
    expect(await refusal(save({ 'A.C16': DATA, 'A.TXT': `${SIDECAR}sample_rate=1000` }))).toMatch(
      /more than one value/,
    );
  });
});

describe('SDRangel', () => {
  test('reads 16 bits, with the time in milliseconds', async () => {
    const result = await read(save({ 'a.2023-11-14T22_13_20_123.sdriq': sdriq(DATA) }));
    expect(result.bytes.equals(DATA)).toBe(true);
    expect(result).toMatchObject({ sampleRateHz: 2e6, centerHz: 5.8e9, startMs: 1_700_000_000_123, warnings: [] });
  });

  test('reads 24 bits at full scale 2^23, with the time in seconds', async () => {
    const result = await read(save({ renamed: sdriq(store(TRUTH, 'ci32', 2 ** 23), { bits: 24, time: 1.6e9 }) }));
    expect(largestError(result.values, TRUTH)).toBeLessThanOrEqual(2 ** -24);
    expect(result).toMatchObject({ startMs: 1.6e12, warnings: [] });
  });

  test('does not believe a header that fails its checksum', async () => {
    const path = save({ 'a.sdriq': sdriq(DATA).fill(9, 1, 2) });
    expect(await refusal(path)).toMatch(/damaged SDRangel header.*--rate/);
    expect((await read(path, { format: 'cs16', sampleRateHz: 2e6 })).bytes.equals(DATA)).toBe(true);
  });
});
