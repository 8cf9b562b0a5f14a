import { EventEmitter } from 'node:events';
import { mkdirSync, readdirSync, readFileSync, rmdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { UsageError } from '../../../core/errors.ts';
import { DEFAULT_ANALYSIS } from '../../../core/model/analysis-settings.ts';
import { DEFAULT_DETECTION } from '../../../core/model/detection-settings.ts';
import { mergeRadioSettings } from '../../../core/model/radio-settings.ts';
import { SavedState } from '../../../server/config/saved-state.ts';
import { scratchFolder } from '../../support/scratch.ts';

const channelsNamed = (name) => [{ name, lowHz: 1, highHz: 2 }];
const CONFIGURED = { ...DEFAULT_ANALYSIS, ...DEFAULT_DETECTION, channels: channelsNamed('a') };
const IGNORE = [{ lowHz: 5, highHz: 6 }];
const SWEEP = { lowHz: 88e6, highHz: 108e6, binHz: 1e4 };

/** One run of a daemon: gives the settings that it starts with, and then makes the changes. */
async function run(
  folder,
  { stated = {}, kind = 'rtlsdr', changes = undefined, learnedWith = null, check = () => {} } = {},
) {
  const log = { info: vi.fn(), warn: vi.fn() };
  const state = await SavedState.open(folder, log);
  const source = { info: { kind }, check };
  const prepared = { name: 'main', source, settings: { ...CONFIGURED, ...stated }, statedKeys: Object.keys(stated) };
  const restored = state.restore(prepared);
  const receiver = Object.assign(new EventEmitter(), { status: () => ({ maskLearnedWith: learnedWith }) });
  state.follow(receiver, prepared);
  if (changes) receiver.emit('asked', mergeRadioSettings(restored.settings, changes), Object.keys(changes));
  await state.flush();
  return { ...restored, log, state };
}

test('nothing is written until something changes', async () => {
  const folder = scratchFolder();
  await run(folder, { stated: { centerHz: 5 } });
  expect(readdirSync(folder)).toEqual([]);
});

test('a list lasts over restarts, gives way to another configured one, and is not lost by that', async () => {
  const folder = scratchFolder();
  await run(folder, { changes: { channels: [], ignore: IGNORE } });
  await run(folder);
  expect((await run(folder)).settings).toMatchObject({ channels: [], ignore: IGNORE });

  const stated = { channels: channelsNamed('flag') };
  const { settings, log } = await run(folder, { stated, changes: { channels: channelsNamed('edited flag') } });
  expect(settings).toMatchObject({ ...stated, ignore: IGNORE });
  expect(log.warn).toHaveBeenCalledWith({ receiver: 'main', setting: 'channels' }, expect.any(String));
  expect((await run(folder)).settings.channels).toEqual([]);
  expect((await run(folder, { stated })).settings.channels).toEqual(channelsNamed('edited flag'));
});

test('of edits to many different configured lists, the latest five are kept', async () => {
  const folder = scratchFolder();
  const names = [...'abcdef'];
  for (const name of names) await run(folder, { stated: { channels: channelsNamed(name) }, changes: { channels: [] } });
  const counts = [];
  for (const name of names)
    counts.push((await run(folder, { stated: { channels: channelsNamed(name) } })).settings.channels.length);
  expect(counts).toEqual([1, 0, 0, 0, 0, 0]);
});

test('tuning and other values return unless they are stated, and outlast a run in which they are', async () => {
  const folder = scratchFolder();
  const changes = { centerHz: 1e8, gainDb: 10, ppm: 3, fftSize: 256, thresholdDb: -80 };
  await run(folder, { changes });
  // Even at its default value, a stated setting wins.
  const stated = { gainDb: 30, fftSize: DEFAULT_ANALYSIS.fftSize };
  expect((await run(folder, { stated, changes: { ppm: 4 } })).settings).toMatchObject({
    ...changes,
    ...stated,
  });
  expect((await run(folder)).settings).toMatchObject({ ...changes, ppm: 4 });
});

test('no saved setting outranks a stated one by another name', async () => {
  const folder = scratchFolder();
  await run(folder, { changes: { sweep: SWEEP, lnaDb: 8, basebandFilterHz: 5e6 } });
  const stated = { centerHz: 1e8, gainDb: 30, sampleRateHz: 2e6 };
  expect((await run(folder, { stated })).settings).toEqual({ ...CONFIGURED, ...stated });
  expect((await run(folder, { changes: { centerHz: 2e8 } })).settings.sweep).toEqual(SWEEP);
  expect((await run(folder)).settings).toEqual({ ...CONFIGURED, centerHz: 2e8, lnaDb: 8, basebandFilterHz: 5e6 });
});

test('a saved tuning that the source refuses does not keep the daemon from starting', async () => {
  const folder = scratchFolder();
  await run(folder, { changes: { centerHz: 1e6, ignore: IGNORE } });
  const check = ({ centerHz = 1e8 }) => {
    if (centerHz < 24e6) throw new UsageError('out-of-range', 'Too low.');
  };
  const { settings, log } = await run(folder, { check });
  expect(settings).toEqual({ ...CONFIGURED, ignore: IGNORE });
  expect(log.warn).toHaveBeenCalledWith({ receiver: 'main', reason: 'Too low.' }, expect.any(String));
});

test('what a mask was learned with goes with that mask alone', async () => {
  const folder = scratchFolder();
  const maskOf = (limitDb) => [{ lowHz: 1, highHz: 2, limitDb }];
  await run(folder, { changes: { mask: maskOf(-90) }, learnedWith: { gainDb: 10 } });
  expect((await run(folder, { stated: { mask: maskOf(-50) } })).maskLearnedWith).toBeNull();
  expect((await run(folder, { changes: { mask: maskOf(-60) } })).maskLearnedWith).toEqual({ gainDb: 10 });
  expect((await run(folder)).maskLearnedWith).toBeNull();
});

test("a run on the demo neither takes nor erases the radio's changes", async () => {
  const folder = scratchFolder();
  await run(folder, { changes: { ignore: IGNORE, gainDb: 10 } });
  expect((await run(folder, { kind: 'demo', changes: { channels: [] } })).settings).toEqual(CONFIGURED);
  expect((await run(folder)).settings).toEqual({ ...CONFIGURED, ignore: IGNORE, gainDb: 10 });
});

test.each(['{"version":1,"receiv', '{"version":2,"receivers":[]}'])('%s is set aside whole', async (text) => {
  const folder = scratchFolder();
  writeFileSync(join(folder, 'state.json'), text);
  const { settings, log } = await run(folder);
  expect(settings).toEqual(CONFIGURED);
  expect(readFileSync(log.warn.mock.calls[0][0].keptAs, 'utf8')).toBe(text);
});

test('a write that fails is logged, leaves the old state whole, and is tried again', async () => {
  const folder = scratchFolder();
  await run(folder, { changes: { ignore: IGNORE } });
  const before = readFileSync(join(folder, 'state.json'), 'utf8');
  mkdirSync(join(folder, 'state.json.new'));
  const { log, state } = await run(folder, { changes: { channels: [] } });
  expect(log.warn).toHaveBeenCalled();
  expect(readFileSync(join(folder, 'state.json'), 'utf8')).toBe(before);
  rmdirSync(join(folder, 'state.json.new'));
  await state.flush();
  expect((await run(folder)).settings).toMatchObject({ channels: [], ignore: IGNORE });
});
