// What particular programs write, built from the descriptions of their formats.
import { execFileSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { Readable } from 'node:stream';
import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { describeForeign } from '../../../drivers/recording/foreign.ts';
import { openRecording } from '../../../drivers/recording/open.ts';
import { recordingSource } from '../../../drivers/recording/source.ts';
import { stdinSource } from '../../../drivers/stdin.ts';
import { loggingSink } from '../../support/logging-sink.ts';
import { requireShared, requireTool } from '../../support/requirements.ts';
import { noisyTones } from '../../support/signals.ts';
import { auxiChunk, chunk, doubles, formatChunk, gnuRadioHeader, integers, largestError, read } from './files.ts';
import { refusal, save, sdriq, sigmfMeta, signal, store, wav } from './files.ts';

const VALUES = signal(1024);
const CS16 = store(VALUES, 'ci16');
const tunings = ({ log }) => log.filter(([call]) => call === 'begin').map(([, { tuning }]) => Object.values(tuning));

describe('SDRangel', () => {
  const meta = (datatype, rate = 96e3, captures = [{ 'core:sample_start': 0 }]) => {
    const global = { 'core:datatype': datatype, 'core:sample_rate': rate, 'sdrangel:version': '7.20.0' };
    return JSON.stringify({ global: { ...global, 'sdrangel:rx_bits': 24 }, captures });
  };

  test.for([
    ['ci32_le', 2 ** 23],
    ['ci16_le', 2 ** 15],
  ])('its SigMF of %s has full scale at %d', async ([type, scale]) => {
    const { values } = await read(save({ 'a.sigmf-meta': meta(type), 'a.sigmf-data': store(VALUES, type, scale) }));
    expect(largestError(values, VALUES)).toBeLessThan(1 / scale);
  });

  test('a negative rate means that I and Q are swapped', async () => {
    const swapped = store(
      VALUES.map((_, k) => VALUES[k ^ 1]),
      'ci16',
    );
    const { values, sampleRateHz } = await read(
      save({ 'a.sigmf-meta': meta('ci16_le', -96e3), 'a.sigmf-data': swapped }),
    );
    expect([sampleRateHz, largestError(values, VALUES) < 1e-4]).toEqual([96e3, true]);
  });

  test('each capture has its own rate, in a replay too, unless --rate is given', async () => {
    const captures = [0, 192e3].map((rate, k) => ({ 'core:sample_start': 512 * k, 'sdrangel:sample_rate': rate }));
    const path = save({ 'a.sigmf-meta': meta('ci16_le', 96e3, captures), 'a.sigmf-data': CS16 });
    const recording = await read(path);
    expect(tunings(recording)).toEqual([
      [0, 96e3],
      [0, 192e3],
    ]);
    expect(recording.durationSeconds).toBeCloseTo(512 / 96e3 + 512 / 192e3, 9);
    const sink = loggingSink();
    await (
      await recordingSource(recording, { paced: true }).open({}, sink)
    ).done;
    expect(tunings(sink)).toEqual(tunings(recording));
    expect(tunings(await read(path, { sampleRateHz: 1e3 }))).toEqual([[0, 1e3]]);
  });

  test.for([
    ['rec_2024-03-09T13_05_07_250.wav', Date.parse('2024-03-09T13:05:07.250Z')],
    ['rec.wav', null],
  ])('the local time in %s is not taken for UTC', async ([name, startMs]) => {
    const start = [2024, 3, 6, 9, 22, 5, 7, 250].map((value) => [2, value]);
    const auxi = Buffer.concat([integers(...start, [8, 0], [8, 0], [4, 145.5e6], [4, 250e3]), Buffer.alloc(124)]);
    const path = save({ [name]: wav([formatChunk(), chunk('auxi', auxi), chunk('data', CS16)]) });
    expect(await read(path)).toMatchObject({ startMs, centerHz: 145.5e6 });
  });

  test('a second header is not read as samples', async () => {
    const { bytes, startMs } = await read(
      save({ 'a.sdriq': sdriq(sdriq(CS16, { time: 1_597_486_831 }), { time: 1_597_486_830 }) }),
    );
    expect([bytes.equals(CS16), startMs]).toEqual([true, 1_597_486_831_000]);
  });
});

describe("GNU Radio's File Meta Sink", () => {
  const floats = store(VALUES, 'cf32');
  const halves = [floats.subarray(0, 4096), floats.subarray(4096)];
  const headers = (second = {}, both = {}) =>
    [{}, { fraction: 512 / 250e3, ...second }].map((own) =>
      gnuRadioHeader({ bytes: 4096, seconds: 1_709_989_507, centerHz: 137.5e6, ...both, ...own }),
    );
  const inline = (...args) => Buffer.concat(headers(...args).flatMap((header, k) => [header, halves[k]]));

  test.for([
    ['with its headers among the samples', () => ({ 'a.dat': inline() })],
    ['from an old release', () => ({ 'a.dat': inline({}, { link: 7 }) })],
    ['after a kill', () => ({ 'a.dat': inline({ bytes: 0 }) })],
    ['in gzip', () => ({ 'a.dat.gz': gzipSync(inline()) })],
    ['with detached headers', () => ({ 'a.dat': floats, 'a.dat.hdr': Buffer.concat(headers()) })],
  ])('is read %s', async ([, files]) => {
    const recording = await read(save(files()));
    expect(recording).toMatchObject({ startMs: 1_709_989_507_000, warnings: [] });
    expect([tunings(recording), recording.bytes.equals(floats)]).toEqual([[[137.5e6, 250e3]], true]);
  });

  test('an overflow is counted, also on a clock that began at 0, and a retune begins a window', async () => {
    const lossy = await read(save({ 'a.dat': inline({ fraction: 812 / 250e3 }, { seconds: 0 }) }));
    expect([lossy.startMs, lossy.log.slice(1)]).toEqual([
      null,
      [
        ['write', 4096],
        ['skip', 300],
        ['write', 4096],
      ],
    ]);
    const retuned = await read(save({ 'a.dat': inline({ centerHz: 1e8, rate: 1e6 }) }));
    expect(tunings(retuned)).toEqual([
      [137.5e6, 250e3],
      [1e8, 1e6],
    ]);
  });
});

describe('a header that is not read', () => {
  const linrad = (first) =>
    Buffer.concat([
      first,
      doubles([1.7e9, 137.5]),
      integers([4, 1], [4, 36], [4, 1], [4, 2], [4, 250e3], [1, 0]),
      CS16,
    ]);
  function blue(order, data) {
    const head = Buffer.alloc(512);
    head.write(`BLUE${(order === 'LE' ? 'EEEI' : 'IEEE').repeat(2)}`);
    doubles([512, data.length], order).copy(head, 32);
    head[`writeInt32${order}`](1000, 48);
    head.write('CI', 52);
    doubles([1 / 250e3], order).copy(head, 264);
    return Buffer.concat([head, data, Buffer.from('keywords')]);
  }
  const FILES = [
    [
      'ZIQ',
      Buffer.concat([Buffer.from('ZIQ_'), integers([1, 0], [1, 16], [8, 250e3], [8, 2]), Buffer.from('{}'), CS16]),
      0,
    ],
    ['Linrad', linrad(integers([4, -1])), 137.5e6],
    ['Linrad', linrad(integers([4, -3], [4, 3], [3, 7])), 137.5e6],
    ['Linrad', linrad(integers([4, -1])).subarray(24), 0],
    ['BLUE', blue('LE', CS16), 0],
    ['BLUE', blue('BE', store(VALUES, 'ci16_be')), 0],
  ];

  test.for(FILES)(
    '%s is refused by name, with a command that converts it',
    async ([name, bytes, centerHz], context) => {
      const cwd = dirname(save({ FILE: bytes }));
      const message = await refusal(join(cwd, 'FILE'), { format: 'cs16', sampleRateHz: 250e3 });
      expect(message).toContain(name);
      execFileSync(requireTool(context, 'sh'), ['-c', /: (tail .*)/.exec(message)[1]], { cwd });
      const converted = await read(
        join(
          cwd,
          readdirSync(cwd).find((file) => file !== 'FILE'),
        ),
      );
      expect([converted.centerHz, converted.sampleRateHz, converted.bytes.equals(CS16)]).toEqual([
        centerHz,
        250e3,
        true,
      ]);
    },
  );

  test.for([...FILES, ['GNU Radio', gnuRadioHeader({ bytes: 0 })]])(
    '%s is refused on a pipe too',
    async ([, bytes]) => {
      const source = stdinSource({ format: 'cs16', sampleRateHz: 250e3, live: false, input: Readable.from([bytes]) });
      await expect((await source.open({}, loggingSink())).done).rejects.toMatchObject({ code: 'unsupported-format' });
    },
  );

  test('quiet samples, which often begin as Linrad does, are not taken for it', () => {
    const { i } = noisyTones({ count: 100_000, noisePower: 2 });
    for (const Type of [Int8Array, Int16Array, Int32Array]) {
      const bytes = Buffer.from(Type.from(i, Math.round).buffer);
      const starts = Array.from({ length: 20_000 }, (_, k) => 4 * k);
      expect(starts.filter((at) => describeForeign(bytes.subarray(at, at + 64), true))).toEqual([]);
    }
  });
});

test("a bladeRF's 12 bits reach full scale, and to read them as 16 gives a warning", async () => {
  const path = save({ 'a_2Msps.sc16q11': store([...VALUES, 2047 / 2048, -1], 'ci16', 2048) });
  const { values } = await read(path);
  expect(largestError(values.slice(0, -2), VALUES)).toBeLessThan(1 / 2048);
  expect([...values.slice(-2)]).toEqual([32_767 / 32_768, -1]);
  expect((await read(path, { format: 'cs16' })).warnings).toEqual([expect.stringContaining('cs16q11')]);
});

describe('of two tuners, the first is read', () => {
  const other = signal(1024, 2);
  const frames = Array.from({ length: 1024 }, (_, k) =>
    [VALUES, other].map((values) => values.slice(2 * k, 2 * k + 2)),
  );
  const both = store(frames.flat(2), 'ci16');
  const misaligned = formatChunk({ channels: 4 });
  misaligned.writeUInt16LE(4, 20);

  test.for([
    ['a.wav', wav([formatChunk({ channels: 4 }), auxiChunk(7.1e6), chunk('data', both)])],
    ['misaligned.wav', wav([misaligned, auxiChunk(7.1e6), chunk('data', both)])],
    ['iq_pcm16_ch2_cf900000_sr500000_dt20240309-140507.raw', both],
  ])('%s', async ([name, content]) => {
    const { bytes, warnings } = await read(save({ [name]: content }));
    expect([bytes.equals(CS16), warnings]).toEqual([true, [expect.stringContaining('Only the first')]]);
  });
});

describe('SigMF whose data has another ending', () => {
  const META = sigmfMeta();

  test.for(['a.iq', 'a.sigmf-meta'])('is read when %s is named', async (name) => {
    const others = { 'a.png': Buffer.from('\x89PNG\r\n', 'latin1'), 'a.txt': 'notes', 'a.cu8': CS16, 'a.wav': wav([]) };
    const path = join(dirname(save({ 'a.iq': CS16, 'a.sigmf-meta': META, ...others })), name);
    const { bytes, container, centerHz } = await read(path);
    expect([bytes.equals(CS16), container, centerHz]).toEqual([true, 'SigMF', 915e6]);
  });

  test.for([
    [{ 'a.sigmf-meta': META, 'a.iq': CS16, 'a.bin': CS16 }, /could describe a.bin or a.iq/],
    [{ 'a.iq': CS16, 'a.sigmf-meta': META, 'a.sigmf-data': CS16 }, /does not state its sample format/],
    [{ 'a.cf32': CS16, 'a.sigmf-meta': META }, /does not state its sample rate/],
    [{ 'a.iq': Buffer.concat([Buffer.from('ZIQ2'), CS16]), 'a.sigmf-meta': META }, /ZIQ2/],
  ])('is not guessed at (%#)', async ([files, message]) => {
    expect(await refusal(save(files))).toMatch(message);
  });

  test("as hackrfpy's is", async (context) => {
    const path = requireShared(context, 'crowded-air/real/LC-Linkous_hackRF_python/fm_2Msps.iq');
    expect(await openRecording(path)).toMatchObject({ format: 'cs8', centerHz: 98e6, durationSeconds: 0.5 });
  });
});
