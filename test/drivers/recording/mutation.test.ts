import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync, existsSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { UsageError } from '../../../core/errors.ts';
import { readFileName } from '../../../drivers/recording/file-name.ts';
import { requireTool } from '../../support/requirements.ts';
import { scratchFolder } from '../../support/scratch.ts';
import {
  auxiChunk,
  chunk,
  formatChunk,
  gnuRadioHeader,
  integers,
  read,
  save,
  sdriq,
  sigmfMeta,
  signal,
  store,
  wav,
} from './files.ts';

const RUNS = { numRuns: Number(process.env.TEST_RUNS ?? 100) };
const DATA = store(signal(64), 'ci16');
const CAPTURES = [
  { sample_start: 0, frequency: 915e6, global_index: 10, datetime: '2024-01-01T00:00:00Z' },
  { sample_start: 20, frequency: 915e6, global_index: 90, header_bytes: 4 },
];
const META = sigmfMeta({ trailing_bytes: 4, offset: 0, num_channels: 1 }, CAPTURES);
const WAV = wav([formatChunk({ extensible: true }), auxiChunk(7e6), chunk('data', DATA), chunk('data', DATA)]);
const DS64 = chunk('ds64', integers([8, 0], [8, DATA.length], [8, 64], [4, 0]));

const edit = fc.record({
  place: fc.nat(),
  inserts: fc.boolean(),
  bytes: fc.oneof(
    fc.uint8Array({ minLength: 1, maxLength: 4 }),
    fc.constantFrom('00000000', 'ffffffff', 'ffffff7f', 'ffffffffffffffff').map((hex) => Buffer.from(hex, 'hex')),
    fc.constantFrom('9', '-', 'e99', '0', '"', '[', '\n', '=').map((text) => Buffer.from(text)),
  ),
});
const damage = fc.record({ edits: fc.array(edit, { maxLength: 3 }), cut: fc.option(fc.nat(), { freq: 2 }) });

function mutate(original, { edits, cut }) {
  let bytes = Buffer.from(original);
  for (const { place, inserts, bytes: patch } of edits) {
    const at = place % bytes.length;
    bytes = Buffer.concat([bytes.subarray(0, at), patch, bytes.subarray(inserts ? at : at + patch.length)]);
  }
  return cut === null ? bytes : bytes.subarray(0, cut % bytes.length);
}

/** Damaged input is either refused in one line, or read into no more samples than it has room for. */
async function expectSoundOutcome(path) {
  const outcome = await read(path).catch((error) => error);
  if (outcome instanceof Error) {
    if (!(outcome instanceof UsageError)) throw outcome;
    expect(outcome.message).toMatch(/^.{10,600}$/);
    return 'refused';
  }
  expect(outcome.values.length).toBeLessThan(20_000);
  expect(outcome.values.length / 2).toBeLessThanOrEqual(outcome.sampleCount ?? Infinity);
  expect([outcome.sampleRateHz >= 1, outcome.centerHz >= 0]).toEqual([true, true]);
  for (const [call, value] of outcome.log) {
    if (call === 'skip') expect(Number.isSafeInteger(value) && value >= 0).toBe(true);
    if (call !== 'begin') continue;
    expect(value.tuning.centerHz).toBeLessThanOrEqual(1e13);
    expect(() => new Date(value.startMs).toISOString()).not.toThrow();
  }
  return 'read';
}

/** Damages the first of the files, and packs it afterwards if `pack` is given. */
async function survivesDamage(files, pack = (bytes) => bytes) {
  const folder = scratchFolder();
  const [[name, original], ...others] = Object.entries(files);
  const openFiles = () => (existsSync('/proc/self/fd') ? readdirSync('/proc/self/fd').length : 0);
  const [filesBefore, outcomes] = [openFiles(), new Set()];
  const property = fc.asyncProperty(damage, async (harm) => {
    const path = save({ ...Object.fromEntries(others), [name]: pack(mutate(original, harm)) }, folder);
    outcomes.add(await expectSoundOutcome(path));
  });
  await fc.assert(property, RUNS);
  expect(outcomes).toEqual(new Set(['read', 'refused']));
  await expect.poll(openFiles).toBeLessThanOrEqual(filesBefore);
}

test.for([
  ['WAV', { 'a.wav': WAV }],
  ['RF64', { 'a.wav': wav([DS64, formatChunk(), chunk('data', DATA, 0xffff_ffff)], 'RF64') }],
  ['gzip', { 'a.wav.gz': gzipSync(WAV) }],
  ['WAV inside gzip', { 'a.wav.gz': WAV }, gzipSync],
  ['SDRangel', { 'a.sdriq': sdriq(DATA) }],
  [
    'GNU Radio',
    {
      'a.dat': Buffer.concat(
        [0, 1].flatMap((seconds) => [
          gnuRadioHeader({ bytes: 16, type: 1, seconds, centerHz: 1e8 }),
          DATA.subarray(0, 16),
        ]),
      ),
    },
  ],
  ['SigMF metadata', { 'a.sigmf-meta': META, 'a.sigmf-data': DATA }],
  ['SigMF data', { 'a.sigmf-data': DATA.subarray(0, 24), 'a.sigmf-meta': META }],
  ['a PortaPack sidecar', { 'A.TXT': 'sample_rate=500000\r\ncenter_frequency=433920000\r\n', 'A.C16': DATA }],
])('survives damage to %s', async ([, files, pack]) => {
  await survivesDamage(files, pack);
});

test('survives damage to an archive', async (context) => {
  const folder = scratchFolder();
  const names = ['a.sigmf-meta', 'a.sigmf-data'];
  save({ [names[0]]: META, [names[1]]: DATA }, folder);
  execFileSync(requireTool(context, 'tar'), ['--format=pax', '-b1', '-cf', 'a.tar', ...names], { cwd: folder });
  await survivesDamage({ 'a.sigmf': readFileSync(join(folder, 'a.tar')) });
});

test('survives any JSON value in any SigMF field', async () => {
  const folder = scratchFolder();
  const value = fc.oneof(fc.jsonValue({ maxDepth: 1 }), fc.nat(70), fc.maxSafeInteger(), fc.constant(1e300));
  const fields = (...keys) => fc.dictionary(fc.constantFrom(...keys), value, { maxKeys: 2 });
  const global = fields('datatype', 'sample_rate', 'num_channels', 'offset', 'trailing_bytes', 'dataset', 'extensions');
  const captures = fc.array(fields('sample_start', 'global_index', 'header_bytes', 'frequency', 'datetime'), {
    maxLength: 3,
  });
  const property = fc.asyncProperty(global, captures, async (...parts) => {
    await expectSoundOutcome(save({ 'a.sigmf-meta': sigmfMeta(...parts), 'a.sigmf-data': DATA }, folder));
  });
  await fc.assert(property, { numRuns: 3 * RUNS.numRuns });
});

test('any name yields only positive, finite numbers', () => {
  const words = [
    '433',
    '9'.repeat(200),
    '0',
    '.',
    ',',
    '_',
    '-',
    'M',
    'k',
    'Hz',
    'Sps',
    'e999',
    'sr',
    'gqrx_20269999_999999_',
    '_fc',
  ];
  const name = fc.array(fc.oneof(fc.constantFrom(...words), fc.string({ maxLength: 2 })), {
    maxLength: 12,
    size: 'max',
  });
  fc.assert(
    fc.property(name, (parts) => {
      const { sampleRatesHz, centersHz, startMs = 1 } = readFileName(parts.join(''));
      expect([...sampleRatesHz, ...centersHz, startMs].every((value) => value > 0 && value < Infinity)).toBe(true);
    }),
    { numRuns: 10 * RUNS.numRuns },
  );
});
