import { execFileSync } from 'node:child_process';
import { cpSync, existsSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import Ajv from 'ajv/dist/2020.js';
import addFormats from 'ajv-formats';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { DEFAULT_RECORDER, recordingSchema } from '../../../core/model/recording.ts';
import { SAMPLE_FORMATS } from '../../../core/model/sample-format.ts';
import { openRecorder } from '../../../server/recorder/recorder.ts';
import { tarChunks } from '../../../server/recorder/tar.ts';
import { HourlyLimit } from '../../../server/recorder/trigger.ts';
import { runCli } from '../../support/daemon.ts';
import { bearer, startServer, TOKENS } from '../../support/http-server.ts';
import { requireShared, requireTool } from '../../support/requirements.ts';
import { scratchFolder } from '../../support/scratch.ts';
import { encodeSamples, noisyTones } from '../../support/signals.ts';
import { TappedReceiver } from './tapped-receiver.ts';

async function setUp({ trigger = {}, ...changes } = {}, dataDir = scratchFolder()) {
  const triggers = { ...DEFAULT_RECORDER.trigger, enabled: true, ...trigger };
  const settings = { ...DEFAULT_RECORDER, minFreeBytes: 0, ...changes, trigger: triggers };
  const logged = [];
  const recorder = await openRecorder({ dataDir, settings, log: { warn: (_, message) => logged.push(message) } });
  onTestFinished(() => recorder.close());
  const receiver = new TappedReceiver();
  recorder.follow(receiver);
  const all = () => recorder.list({ limit: 100 }).recordings;
  return {
    recorder,
    receiver,
    dataDir,
    logged,
    all,
    /** Waits until no recording is under way, and gives them newest first. */
    async settled() {
      await expect.poll(() => receiver.taps).toBe(0);
      return all();
    },
    record(seconds, play, note = undefined) {
      const begun = recorder.record('main', { seconds, note });
      play();
      return begun;
    },
    meta: (recording) => JSON.parse(readFileSync(recorder.path(recording, 'meta'), 'utf8')),
    samples: (recording) => [...new Uint32Array(new Uint8Array(readFileSync(recorder.path(recording, 'data'))).buffer)],
  };
}

const span = (from, to) => Array.from({ length: to - from }, (_, k) => from + k);

test('a recording names the events of an analysis that is far behind, and those that are still on the air', async () => {
  const { receiver, record, settled } = await setUp({ trigger: { enabled: false } });
  receiver.play(5);
  const begun = record(0.5, () => receiver.play(1));
  receiver.analysed = async () => {
    receiver.report('carrier', 1, 3.5, { open: true });
    receiver.report('late', 5.1, 0.1);
    receiver.report('after', 5.8, 0.1, { open: true });
  };
  await begun;
  expect(await settled()).toMatchObject([{ eventIds: ['carrier', 'late'] }]);
});

describe('triggered', () => {
  test('holds exactly the pre-roll, the event and the post-roll, and marks the event', async () => {
    const { receiver, settled, meta, samples, recorder } = await setUp();
    receiver.play(1.2);
    receiver.report('neighbour', 0.8, 0.01, { snrDb: 3 });
    receiver.report('burst', 1, 0.1);
    receiver.play(1);
    const [recording, ...others] = await settled();
    expect(others).toEqual([]);
    expect(recordingSchema.parse(recording)).toMatchObject({
      state: 'complete',
      trigger: 'event',
      eventIds: ['burst', 'neighbour'],
      simulated: true,
      start: '2026-01-05T00:00:00.750Z',
      durationSeconds: 0.6,
      gaps: 0,
    });
    expect(samples(recording)).toEqual(span(7500, 13_500));
    expect(meta(recording).annotations).toMatchObject([
      { 'core:sample_start': 500, 'core:sample_count': 100, 'core:label': 'event' },
      {
        'core:sample_start': 2500,
        'core:sample_count': 1000,
        'core:label': 'trigger',
        'core:freq_lower_edge': 100.1e6,
      },
    ]);
    expect(recorder.list({ event: 'neighbour', limit: 5 }).recordings).toHaveLength(1);
  });

  test('events that overlap share one recording, and a carrier is recorded once, up to the longest length', async () => {
    const { receiver, settled } = await setUp({ maxSeconds: 2 });
    receiver.play(1);
    receiver.report('first', 0.9, 0.05);
    receiver.report('carrier', 0.95, 0.05, { open: true });
    for (let second = 1; second < 6; second++) {
      receiver.play(1);
      receiver.report('carrier', 0.95, second, { open: true });
    }
    receiver.report('carrier', 0.95, 5);
    expect(await settled()).toMatchObject([
      { durationSeconds: 2.25, state: 'complete', eventIds: ['first', 'carrier'] },
    ]);
  });

  test('only events that pass the filters count, and only so many an hour', async () => {
    const trigger = { maxPerHour: 2, minSnrDb: 20, ranges: [{ lowHz: 100e6, highHz: 101e6 }], tags: ['over-mask'] };
    const { receiver, settled, recorder } = await setUp({ trigger });
    const tags = ['over-mask'];
    const kinds = [{ tags, snrDb: 19 }, { tags, lowHz: 99e6, highHz: 99.5e6 }, {}, { tags }, { tags }, { tags }];
    for (const [k, fields] of kinds.entries()) {
      receiver.play(1);
      receiver.report(`${k}`, k + 0.5, 0.01, fields);
    }
    expect((await settled()).map((recording) => recording.eventIds)).toEqual([['4'], ['3']]);
    expect(recorder.status().skippedTriggers).toBe(1);
  });

  test('the limit is over any hour, not by the clock', () => {
    const limit = new HourlyLimit(2);
    expect([0, 30, 59, 61, 62, 91].map((minute) => limit.admit(minute * 60_000))).toEqual([
      true,
      true,
      false,
      true,
      false,
      true,
    ]);
  });
});

describe('faults', () => {
  test('a gap begins a new capture with its true time, and a retune ends the recording', async () => {
    const { receiver, settled, record, meta, samples } = await setUp({ preRollSeconds: 0 });
    await record(10, () => receiver.play(0.1));
    receiver.play(0.1, { lostSeconds: 1 });
    receiver.report('after the gap', 1.15, 0.01, { snrDb: 0 });
    receiver.tuning = { ...receiver.tuning, centerHz: 101e6 };
    receiver.play(0.1);
    const [recording] = await settled();
    expect(recording).toMatchObject({ state: 'cut-short', reason: 'The receiver was retuned.', gaps: 1 });
    expect(samples(recording)).toEqual([...span(0, 1000), ...span(11_000, 12_000)]);
    expect(meta(recording)).toMatchObject({
      captures: [
        {},
        { 'core:sample_start': 1000, 'core:global_index': 11_000, 'core:datetime': '2026-01-05T00:00:01.100Z' },
      ],
      annotations: [{ 'core:sample_start': 1500 }],
    });
  });

  test('samples that a slow disk cannot take are left out, and marked as a gap', async () => {
    const { receiver, settled, record, all } = await setUp({ preRollSeconds: 0 });
    receiver.tuning = { centerHz: 100e6, sampleRateHz: 2 ** 20 };
    const second = { bytes: new Uint8Array(4 * 2 ** 20) };
    await record(13, () => span(0, 12).forEach(() => receiver.play(1, second)));
    await expect.poll(() => all()[0].durationSeconds).toBe(9);
    receiver.play(1, second);
    expect(await settled()).toMatchObject([{ durationSeconds: 10, gaps: 1 }]);
  });

  test('after a restart the list is as it was, what a crash left is marked, and strange files are left alone', async () => {
    const first = await setUp();
    await first.record(0.1, () => first.receiver.play(1), 'Taxi "7" <b>');
    const [whole] = await first.settled();
    await first.record(10, () => first.receiver.play(1));
    await expect.poll(() => first.all()[0].durationSeconds).toBe(1.25);
    const crashed = scratchFolder();
    cpSync(first.dataDir, crashed, { recursive: true });
    const strange = join(crashed, 'recordings', '20200101T000000000Z-abcdef.sigmf-meta');
    writeFileSync(strange, '{');

    const second = await setUp({}, crashed);
    expect(second.all()).toEqual([expect.objectContaining({ state: 'cut-short', durationSeconds: 1.25 }), whole]);
    expect([second.logged.length, existsSync(strange)]).toEqual([1, true]);
  });

  test('the quota takes the oldest triggered recordings, and never a manual one', async () => {
    const { receiver, settled, record, dataDir, recorder } = await setUp({ maxBytes: 1e6 });
    const manual = await record(3, () => receiver.play(4));
    for (let k = 0; k < 4; k++) {
      await settled();
      receiver.play(6);
      receiver.report(`${k}`, 5 + 6 * k, 4);
    }
    expect((await settled()).map(({ id, eventIds }) => eventIds[0] ?? id)).toEqual(['3', '2', manual.id]);
    const folder = join(dataDir, 'recordings');
    const bytes = readdirSync(folder).reduce((total, name) => total + statSync(join(folder, name)).size, 0);
    expect(recorder.status().bytes).toBe(bytes);
    await expect(record(20, () => receiver.play(0.1))).rejects.toThrow(/does not fit in the quota of 1 MB/);
    expect(await settled()).toHaveLength(3);
  });

  test('a disk short of space makes no recording, and says so once', async () => {
    const { receiver, settled, recorder, logged } = await setUp({ minFreeBytes: 1e18 });
    for (let k = 0; k < 2; k++) {
      receiver.play(1);
      receiver.report(`${k}`, k + 0.5, 0.1);
    }
    expect(await settled()).toEqual([]);
    expect(recorder.status()).toMatchObject({ state: 'blocked', reason: logged[0], skippedTriggers: 2 });
    expect(logged).toEqual([expect.stringContaining('recorder.minFreeBytes')]);
  });
});

describe('SigMF', () => {
  test.for(Object.keys(SAMPLE_FORMATS))('%s meets the official schema', async (format, context) => {
    const schema = JSON.parse(readFileSync(requireShared(context, 'captures/sigmf_SigMF/sigmf-schema.json'), 'utf8'));
    const ajv = new Ajv({ strict: false, unicodeRegExp: false });
    addFormats(ajv);
    const validate = ajv.compile(schema);
    const { receiver, settled, meta } = await setUp();
    receiver.format = format;
    const bytes = new Uint8Array(5000 * SAMPLE_FORMATS[format].bytesPerSample);
    receiver.play(0.5, { bytes });
    receiver.play(0.5, { bytes, lostSeconds: 0.1 });
    receiver.report('burst', 0.4, 0.3);
    const written = meta((await settled())[0]);
    expect([written.captures.length, written.annotations.length, validate(written), validate.errors]).toEqual([
      2,
      1,
      true,
      null,
    ]);
    expect(validate({ ...written, captures: [{ 'core:sample_start': 0.5 }] })).toBe(false);
  });

  test('a member of 8 GiB or more has its size in binary', async () => {
    const { value: header } = await tarChunks([{ name: 'a', bytes: 2 ** 33 + 5, modifiedMs: 0 }]).next();
    expect([header[124], header.readBigUInt64BE(128)]).toEqual([0x80, 2n ** 33n + 5n]);
  });
});

test('a recording is made, downloaded, read back by analyze and by tar, and deleted, all by its id', async (context) => {
  const tar = requireTool(context, 'tar');
  const receiver = new TappedReceiver();
  receiver.tuning = { centerHz: 433.92e6, sampleRateHz: 250_000 };
  receiver.format = 'cs8';
  const server = await startServer({ receivers: [receiver], stores: true, listens: false, access: TOKENS });
  const call = (route, options) => server.call(route, { headers: bearer(TOKENS.token), ...options });
  const refusal = async (route, options) => {
    const response = await call(route, options);
    return `${response.statusCode} ${response.json().code}`;
  };
  const RECORD = 'POST /api/v1/receivers/main/recordings';
  const { i, q } = noisyTones({ count: 50_000, tones: [{ cyclesPerSample: 0.125, amplitude: 0.5 }] });
  const bytes = encodeSamples(i, q, 'cs8');

  const asked = call(RECORD, { payload: { seconds: 0.3 } });
  await expect.poll(() => receiver.taps).toBe(1);
  receiver.play(0.2, { bytes });
  expect((await asked).statusCode).toBe(202);
  const { id } = (await asked).json();
  const path = `/api/v1/recordings/${id}`;
  expect(await refusal(RECORD)).toBe('409 already-recording');
  expect(await refusal(`GET ${path}/data`)).toBe('409 still-recording');
  expect(await refusal(RECORD, { payload: { seconds: 31 } })).toBe('400 too-long');
  expect(await refusal(RECORD, { payload: { name: 'mine' } })).toBe('400 invalid-request');
  receiver.play(0.2, { bytes });
  await expect.poll(async () => (await call(`GET ${path}`)).json().state).toBe('complete');

  const folder = scratchFolder();
  const archive = await call(`GET ${path}/archive`);
  expect(archive.headers['content-disposition']).toBe(`attachment; filename="${id}.sigmf"`);
  expect(archive.rawPayload).toHaveLength(Number(archive.headers['content-length']));
  writeFileSync(join(folder, 'a.sigmf'), archive.rawPayload);
  execFileSync(tar, ['xf', 'a.sigmf'], { cwd: folder });
  for (const part of ['meta', 'data']) {
    const { rawPayload } = await call(`GET ${path}/${part}`);
    expect(rawPayload.equals(readFileSync(join(folder, id, `${id}.sigmf-${part}`)))).toBe(true);
  }
  for (const file of ['a.sigmf', `${id}/${id}.sigmf-meta`]) {
    const { stdout } = await runCli(['analyze', join(folder, file), '--json', '--workers', '1']);
    const { spectrum, power, ...measurement } = JSON.parse(stdout);
    expect(measurement).toMatchObject({ ...receiver.tuning, samples: 75_000, start: '2026-01-05T00:00:00.000Z' });
    expect(power.dense.value).toBeCloseTo(10 * Math.log10(0.251), 1);
    expect(spectrum.startHz + spectrum.stepHz * spectrum.db.indexOf(Math.max(...spectrum.db))).toBe(433_951_250);
  }

  expect(await refusal('GET /api/v1/recordings/..%2Fhistory.sqlite/data')).toBe('404 unknown-recording');
  expect((await call(`DELETE ${path}`, { headers: bearer(TOKENS.readToken) })).statusCode).toBe(403);
  expect((await call(`DELETE ${path}`)).statusCode).toBe(204);
  expect(readdirSync(join(server.dataDir, 'recordings'))).toEqual([]);
  receiver.settings = { ...receiver.settings, sweep: { lowHz: 88e6, highHz: 108e6, binHz: 1e4 } };
  expect(await refusal(RECORD)).toBe('409 sweeping');
});

test('a folder that cannot be written shows before any recording is tried, and clears by itself', async () => {
  vi.useFakeTimers({ toFake: ['setInterval'] });
  onTestFinished(() => vi.useRealTimers());
  const dataDir = scratchFolder();
  writeFileSync(join(dataDir, 'recordings'), '');
  const { recorder, logged } = await setUp({}, dataDir);
  expect(recorder.status()).toMatchObject({ state: 'blocked', reason: expect.stringContaining('cannot be written') });
  rmSync(join(dataDir, 'recordings'));
  vi.advanceTimersByTime(30_000);
  vi.useRealTimers();
  await expect.poll(() => recorder.status()).toMatchObject({ state: 'ready', reason: null });
  expect(logged).toHaveLength(1);
  expect((await setUp({ minFreeBytes: 1e18 })).recorder.status().state).toBe('blocked');
});
