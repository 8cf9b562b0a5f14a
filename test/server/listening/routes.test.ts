import { setTimeout as sleep } from 'node:timers/promises';
import { expect, onTestFinished, test } from 'vitest';
import { Calibration } from '../../../core/calibration/calibration.ts';
import { DEFAULT_ANALYSIS } from '../../../core/model/analysis-settings.ts';
import { DEFAULT_DETECTION } from '../../../core/model/detection-settings.ts';
import { decodeFrame } from '../../../core/model/frame.ts';
import { zoomSchema } from '../../../core/model/zoom.ts';
import { WorkerPool } from '../../../server/pipeline/pool.ts';
import { createReceiver } from '../../../server/receiver/create-receiver.ts';
import { bearer, openStream, startServer, TOKENS } from '../../support/http-server.ts';
import { air, fm, integersOf, measureTone, readWav } from '../../support/sound.ts';

const RATE_HZ = 50e3;
/** It holds whole cycles of everything, so it can be repeated. */
const SECOND = air({
  sampleRateHz: RATE_HZ,
  seconds: 1,
  floorDb: -120,
  stations: [[fm(10e3, 1000, 2500), -20]],
  format: 'cs16',
});
const AUDIO = 'api/v1/receivers/main/audio?frequencyHz=100.01M&mode=nfm';
const ZOOM = 'api/v1/receivers/main/zoom?lowHz=100.004M&highHz=100.016M';

/** A real receiver, whose samples the test hands over itself. */
async function setUp({ calibration = null, stallMs = 10_000, ...options } = {}) {
  let sink;
  const begin = ({ centerHz, sweep }) =>
    sink.begin({ format: 'cs16', tuning: { centerHz, sampleRateHz: RATE_HZ, gainDb: 20, sweep }, startMs: 0 });
  const source = {
    info: { kind: 'demo', label: 'Hand', simulated: true, adjustable: ['centerHz', 'sweep'], limits: {} },
    check() {},
    async open(settings, given) {
      sink = given;
      begin(settings);
      let end;
      const done = new Promise((resolve) => (end = resolve));
      return { done, retune: async (next) => begin(next), close: async () => end() };
    },
  };
  const pool = new WorkerPool(1);
  const log = { debug() {}, info() {}, warn() {}, error() {} };
  const settings = { ...DEFAULT_ANALYSIS, ...DEFAULT_DETECTION, centerHz: 100e6, fftSize: 128 };
  const receiver = createReceiver({ name: 'main', source, settings, pool, log, calibration, patience: { stallMs } });
  const measurements = [];
  receiver.on('measurement', (measurement) => measurements.push(measurement));
  onTestFinished(() => receiver.stop().then(() => pool.close()));
  const server = await startServer({ receivers: [receiver], ...options });
  receiver.start();

  let fifths = 0;
  const feed = () => sink.offer(SECOND.subarray(40_000 * (fifths % 5), 40_000 * ((fifths++ % 5) + 1)));
  async function feedUntil(isDone) {
    while (!(await isDone())) await sleep(30, feed());
  }
  /** Feeds until the promise settles. */
  async function fed(promise) {
    let isSettled = false;
    const result = promise.finally(() => (isSettled = true));
    await feedUntil(() => isSettled);
    return result;
  }
  await expect.poll(() => sink).toBeDefined();
  const open = (path, more = {}) => openStream(server.url, { path, ...more });
  return { ...server, measurements, feed, feedUntil, fed, open };
}

const lastOf = ({ messages }, type) => messages.findLast((message) => message.type === type)?.data;

test('a listener hears the tone, follows a retune within reach, and is told when it is out of reach', async () => {
  const { open, feedUntil, receiver, call } = await setUp();
  const listener = await open(`${AUDIO}&squelchDb=10`);
  await feedUntil(() => lastOf(listener, 'level')?.aboveFloorDb && listener.frames.length > 3 && receiver.latest());
  expect(listener.messages[0]).toMatchObject({ type: 'audio', data: { sampleRateHz: 16_000, bandwidthHz: 12_500 } });
  expect(measureTone(integersOf(Buffer.concat(listener.frames.slice(2))), 16_000, 1000).sinadDb).toBeGreaterThan(35);
  // −20 dBFS, over −120 dBFS/Hz in 12.5 kHz.
  expect(lastOf(listener, 'level')).toEqual({ aboveFloorDb: expect.closeTo(59, -0.5), isSquelched: false });

  // The samples stay as they are, so the station moves away with the centre.
  await receiver.update({ centerHz: 100.025e6 });
  await feedUntil(() => lastOf(listener, 'level').isSquelched);
  await receiver.update({ centerHz: 200e6 });
  expect(await listener.closed).toBe(1008);
  expect(lastOf(listener, 'error')).toEqual({
    code: 'outside-band',
    message: expect.stringMatching(/tune the receiver to 100.015 MHz/),
  });
  expect((await open(AUDIO)).status).toBe(400);

  await receiver.update({ sweep: { lowHz: 99e6, highHz: 101e6, binHz: 1e3 } });
  for (const path of [AUDIO, ZOOM]) {
    expect((await call(`GET /${path}`)).json()).toEqual({
      code: 'sweeping',
      message: expect.stringMatching(/Turn the sweep off/),
    });
  }
});

test('a zoom answers with a calibrated spectrum, and as a WebSocket with frames', async () => {
  const calibration = new Calibration([{ frequencyHz: 100e6, gainDb: 20, offsetDb: -30 }]);
  const { open, fed, feedUntil, call } = await setUp({ calibration });
  const { spectrum, unit, durationSeconds } = zoomSchema.parse((await fed(call(`GET /${ZOOM}&seconds=0.5`))).json());
  const totalDb = (levels, stepHz) => 10 * Math.log10(levels.reduce((sum, db) => sum + 10 ** (db / 10) * stepHz, 0));
  expect([unit, totalDb(spectrum.db, spectrum.stepHz)]).toEqual(['dBm', expect.closeTo(-50, 1)]);
  expect(durationSeconds).toSatisfy((seconds) => seconds > 0.4 && seconds <= 0.5);

  const viewer = await open(ZOOM);
  await feedUntil(() => viewer.frames.length > 0 && lastOf(viewer, 'zoom'));
  const frame = decodeFrame(Uint8Array.from(viewer.frames[0]).buffer);
  expect([frame.startHz, totalDb(frame.meanDb, frame.stepHz)]).toEqual([spectrum.startHz, expect.closeTo(-50, 1)]);
  for (const query of ['&seconds=61', '&seconds=0', '&lowHz=1'])
    expect((await call(`GET /${ZOOM}${query}`)).statusCode).toBe(400);
});

test('eight probes change no bit of any Measurement, and the ninth is refused until one ends', async () => {
  // One waits while the other is fed, and must not be taken for stalled.
  const [busy, idle] = [await setUp({ stallMs: 1e6 }), await setUp({ stallMs: 1e6 })];
  const paths = [...['nfm', 'am', 'usb', 'lsb', 'cw', 'nfm'].map((mode) => AUDIO.replace('nfm', mode)), ZOOM, ZOOM];
  const probes = await Promise.all(paths.map((path) => busy.open(path)));
  expect((await busy.open(AUDIO)).status).toBe(503);
  expect((await busy.call(`GET /${ZOOM}`)).json()).toMatchObject({ code: 'too-many-listeners' });
  await busy.feedUntil(() => probes.every(({ frames }) => frames.length > 0));
  const count = busy.measurements.length + 3;
  for (const run of [busy, idle]) await run.feedUntil(() => run.measurements.length >= count);
  expect(JSON.stringify(busy.measurements.slice(0, count))).toBe(JSON.stringify(idle.measurements.slice(0, count)));

  probes[0].socket.close();
  await expect.poll(async () => (await busy.open(AUDIO)).status).toBe(101);
});

test('probes are dropped when the ring fills, before any sample is', async () => {
  const { open, feed, feedUntil, receiver, logged } = await setUp();
  const listener = await open(AUDIO);
  await feedUntil(() => listener.frames.length > 0);
  // In one turn, so that no thread can answer.
  while (receiver.counters().ringFill < 0.8) feed();
  expect(await listener.closed).toBe(1013);
  expect([lastOf(listener, 'error').code, receiver.counters().droppedSamples]).toEqual(['overloaded', 0]);
  expect(logged).toContainEqual(expect.objectContaining({ level: 'warn', count: 1 }));
});

test('a stored recording is played, and all sound needs the control token', async () => {
  const { call, open, fed, feedUntil, receiver } = await setUp({ stores: true, access: TOKENS });
  const [control, read] = [TOKENS.token, TOKENS.readToken].map((token) => ({ headers: bearer(token) }));
  await feedUntil(() => receiver.status().state === 'running');
  const { id } = (
    await fed(call('POST /api/v1/receivers/main/recordings', { ...control, payload: { seconds: 0.5 } }))
  ).json();
  let recording;
  await feedUntil(
    async () => (recording = (await call(`GET /api/v1/recordings/${id}`, read)).json()).state !== 'recording',
  );
  const route = `GET /api/v1/recordings/${id}/audio?mode=nfm&frequencyHz=`;
  const { sound, statedBytes } = readWav((await call(`${route}100.01M`, control)).rawPayload);
  expect([sound.length, statedBytes]).toEqual([16_000 * recording.durationSeconds, 2 * sound.length]);
  expect(measureTone(sound.subarray(2000, 6000), 16_000, 1000).sinadDb).toBeGreaterThan(35);
  expect((await call(`${route}101M`, control)).json().code).toBe('outside-band');

  expect((await call(`${route}100.01M`, read)).statusCode).toBe(403);
  const attempts = [open(AUDIO), open(AUDIO, read), open(AUDIO, control), open(ZOOM, read)];
  expect((await Promise.all(attempts)).map(({ status }) => status)).toEqual([401, 403, 101, 101]);
});

test('the config turns all sound off', async () => {
  const { call } = await startServer({ access: { audio: false }, listens: false });
  for (const path of [AUDIO, 'api/v1/recordings/any/audio?frequencyHz=1&mode=am']) {
    expect((await call(`GET /${path}`)).json().code).toBe('audio-off');
  }
  expect((await call('GET /api/v1/status')).json().audio).toBe(false);
});
