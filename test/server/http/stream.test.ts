import { once } from 'node:events';
import { connect } from 'node:net';
import { setImmediate as nextTurn } from 'node:timers/promises';
import fc from 'fast-check';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { decodeFrame, encodeFrame } from '../../../core/model/frame.ts';
import { LIMITS } from '../../../server/http/limits.ts';
import { fakeEvent, fakeFrame } from '../../support/fake-receiver.ts';
import { openStream, realWindow, startServer } from '../../support/http-server.ts';

afterEach(() => vi.useRealTimers());

const decode = (bytes) => decodeFrame(Uint8Array.from(bytes).buffer);
const types = ({ messages }) => messages.map(({ type }) => type);
const metric = async (call, series) =>
  Number((await call('GET /metrics')).body.split(`\n${series} `)[1].split('\n')[0]);

/** Resolves once everything sent before it has arrived. */
async function settle({ socket }) {
  socket.ping();
  await once(socket, 'pong');
}

test('a stream begins with the present state, and then follows the receiver in order', async () => {
  const { url, receiver } = await startServer();
  receiver.measure(realWindow());
  receiver.open = [fakeEvent({ open: true })];
  const client = await openStream(url);
  receiver.emit('frame', fakeFrame({ sequence: 7 }));
  receiver.emit('event', fakeEvent(), false);
  receiver.measure(realWindow({ offsetSeconds: 1 }));
  receiver.goDown();
  await expect.poll(() => types(client)).toEqual(['status', 'measurement', 'event', 'event', 'measurement', 'status']);
  expect(client.messages.slice(3).map(({ data }) => data)).toMatchObject([
    { open: false },
    { offsetSeconds: 1 },
    { state: 'down' },
  ]);
  expect(client.frames.map(decode)).toEqual([fakeFrame({ sequence: 7 })]);
});

test('a message is encoded once for all clients, and not at all for none', async () => {
  const { url, receiver } = await startServer();
  const reads = { frame: 0, measurement: 0 };
  const emit = () => {
    receiver.emit('frame', Object.defineProperty(fakeFrame(), 'sequence', { get: () => reads.frame++ }));
    receiver.measure(realWindow(), { ...realWindow().measurement, toJSON: () => reads.measurement++ });
  };
  emit();
  expect(reads).toEqual({ frame: 0, measurement: 0 });

  const withoutFrames = await openStream(url, { path: 'api/v1/receivers/main/stream?frames=false' });
  emit();
  expect(reads).toEqual({ frame: 0, measurement: 2 });
  expect(receiver.listenerCount('frame')).toBe(0);

  const clients = await Promise.all([1, 2, 3].map(() => openStream(url)));
  emit();
  expect(reads).toEqual({ frame: 1, measurement: 3 });
  await Promise.all([withoutFrames, ...clients].map(settle));
  expect([withoutFrames, ...clients].map(({ frames }) => frames.length)).toEqual([0, 1, 1, 1]);

  for (const { socket } of [withoutFrames, ...clients]) socket.close();
  await expect.poll(() => receiver.listenerCount('frame')).toBe(0);
});

describe('a client that does not read', () => {
  const BIG_FRAME = fakeFrame({ bins: 32_768 });

  /** Sends far more than the kernel's buffers hold. */
  async function flood(receiver, afterEachFrame = nextTurn) {
    for (let sequence = 0; sequence < 300; sequence++) {
      receiver.emit('frame', { ...BIG_FRAME, sequence });
      await afterEachFrame();
    }
  }

  test('holds a bounded backlog, costs others nothing, and gets the newest of everything when it reads again', async () => {
    const { url, receiver, server, call } = await startServer();
    const [stalled, healthy] = [await openStream(url), await openStream(url)];
    stalled.socket.pause();
    await flood(receiver, () => settle(healthy));
    for (let k = 1; k <= 20; k++) {
      receiver.measure(realWindow({ offsetSeconds: k }));
      receiver.emit('event', fakeEvent({ id: `event-${k % 2}`, durationSeconds: k }), k <= 2);
      await settle(healthy);
    }
    const backlogs = Array.from(server.app.websocketServer.clients, (socket) => socket.bufferedAmount);
    expect(Math.max(...backlogs)).toBeGreaterThanOrEqual(LIMITS.backlogBytes);
    expect(Math.max(...backlogs)).toBeLessThan(LIMITS.backlogBytes + encodeFrame(BIG_FRAME).length + 16);
    expect([healthy.frames.length, healthy.messages.length]).toEqual([300, 41]);

    stalled.socket.resume();
    await expect.poll(() => types(stalled)).toEqual(['status', 'event', 'measurement', 'event']);
    expect(stalled.messages.slice(1).map(({ data }) => data)).toMatchObject([
      { durationSeconds: 19 },
      { offsetSeconds: 20 },
      { durationSeconds: 20 },
    ]);
    expect(await metric(call, 'sdrmon_stream_skipped_total{receiver="main",kind="frame"}')).toBe(
      300 - stalled.frames.length,
    );
    receiver.emit('frame', fakeFrame({ sequence: 300 }));
    await expect.poll(() => decode(stalled.frames.at(-1)).sequence).toBe(300);
  });

  test('is cut off, once, before it would miss an event unawares', async () => {
    const { url, receiver, call } = await startServer();
    (await openStream(url)).socket.pause();
    await flood(receiver);
    for (let k = 0; k < 3 * LIMITS.heldMessages; k++) receiver.emit('event', fakeEvent({ id: `event-${k}` }), true);
    await expect.poll(() => metric(call, 'sdrmon_stream_clients{receiver="main"}')).toBe(0);
    expect(await metric(call, 'sdrmon_stream_cut_off_total{receiver="main",reason="backlog"}')).toBe(1);
  });

  test('cannot grow its backlog by pinging', async () => {
    const { url, receiver, server } = await startServer();
    const { socket } = await openStream(url);
    socket.pause();
    await flood(receiver);
    const [served] = server.app.websocketServer.clients;
    let pings = 0;
    served.on('ping', () => pings++);
    const before = served.bufferedAmount;
    for (let k = 0; k < 1000; k++) socket.ping(Buffer.alloc(125));
    await expect.poll(() => pings).toBe(1000);
    expect(served.bufferedAmount).toBeLessThanOrEqual(before);
  });

  test('is cut off after two unanswered pings, while one that answers stays', async () => {
    const { url, call } = await startServer();
    vi.useFakeTimers({ toFake: ['setInterval', 'clearInterval'] });
    const [silent, answering] = [await openStream(url, { autoPong: false }), await openStream(url)];
    for (let k = 0; k <= LIMITS.unansweredPings; k++) {
      expect(await metric(call, 'sdrmon_stream_clients{receiver="main"}')).toBe(2);
      vi.advanceTimersByTime(1000 * LIMITS.pingSeconds);
      await once(answering.socket, 'ping');
      await settle(answering);
    }
    await silent.closed;
    expect(await metric(call, 'sdrmon_stream_cut_off_total{receiver="main",reason="silent"}')).toBe(1);
  });

  test('does not delay the shutdown, of which the others are told', async () => {
    const { url, receiver, server } = await startServer();
    (await openStream(url)).socket.pause();
    await flood(receiver);
    const healthy = await openStream(url);
    await server.close();
    expect(await healthy.closed).toBe(1001);
  });
});

test('streams over the limit, to unknown receivers and without an upgrade are refused with a status', async () => {
  const { url, call } = await startServer({ access: { maxClients: 3 } });
  const streams = await Promise.all(Array.from({ length: 8 }, () => openStream(url)));
  expect(streams.map(({ status }) => status).sort()).toEqual([101, 101, 101, 503, 503, 503, 503, 503]);
  streams.find(({ status }) => status === 101).socket.close();
  await expect.poll(() => metric(call, 'sdrmon_stream_clients{receiver="main"}')).toBe(2);
  expect((await openStream(url, { path: 'api/v1/receivers/other/stream' })).status).toBe(404);
  expect((await openStream(url, { path: 'metrics' })).status).toBe(400);
  expect((await call('GET /api/v1/receivers/main/stream')).statusCode).toBe(426);
  expect((await openStream(url)).status).toBe(101);
});

describe('malformed messages', () => {
  const mutations = (valid) =>
    fc
      .tuple(
        fc.array(fc.tuple(fc.nat(valid.length - 1), fc.nat(255)), { maxLength: 4 }),
        fc.option(fc.nat(valid.length)),
      )
      .map(([changes, length]) => {
        const bytes = Uint8Array.from(valid);
        for (const [at, value] of changes) bytes[at] = value;
        return bytes.slice(0, length ?? undefined);
      });

  test('whatever a client says is ignored, up to a size that closes its stream', async () => {
    const { url, receiver } = await startServer();
    const client = await openStream(url);
    const messages = fc.oneof(
      fc.json({ maxDepth: 2 }),
      fc.uint8Array(),
      fc.constant('{"type":"update","data":{"biasTee":true}}'),
    );
    for (const message of fc.sample(messages, 200)) client.socket.send(message.slice(0, 250));
    await settle(client);
    expect([types(client), receiver.calls]).toEqual([['status'], []]);
    client.socket.send(Buffer.alloc(LIMITS.clientMessageBytes + 1));
    expect(await client.closed).toBe(1009);
  });

  test('truncated and mutated WebSocket framing ends that connection and nothing else', async () => {
    const { url, port, receiver, call, logged } = await startServer();
    const bystander = await openStream(url);
    const handshake = [
      'GET /api/v1/receivers/main/stream HTTP/1.1',
      'Host: localhost',
      'Connection: Upgrade',
      'Upgrade: websocket',
      'Sec-WebSocket-Version: 13',
      `Sec-WebSocket-Key: ${Buffer.alloc(16).toString('base64')}`,
      '\r\n',
    ].join('\r\n');
    const mask = [0, 0, 0, 0];
    // A text message in two fragments around a ping, then one with a 64-bit length.
    const valid = [
      [0x01, 0x81, mask, 0x61],
      [0x89, 0x80, mask],
      [0x80, 0x81, mask, 0x62],
      [0x82, 0xff, mask, 0, 0, 0, 1, mask, 7],
    ].flat(2);
    await fc.assert(
      fc.asyncProperty(mutations(valid), async (bytes) => {
        const socket = connect(port, '127.0.0.1').on('error', () => {});
        const closed = new Promise((resolve) => socket.once('close', resolve));
        socket.write(handshake);
        expect(String(await once(socket, 'data'))).toContain('101 Switching');
        socket.end(bytes);
        await closed;
      }),
      { numRuns: 200 },
    );
    await expect.poll(() => metric(call, 'sdrmon_stream_clients{receiver="main"}')).toBe(1);
    receiver.emit('frame', fakeFrame());
    await expect.poll(() => bystander.frames.length).toBe(1);
    expect(logged).toEqual([]);
  });

  test('a truncated or mutated display frame decodes to null, or to no more bins than it holds', () => {
    fc.assert(
      fc.property(mutations(encodeFrame(fakeFrame({ bins: 4 }))), (bytes) => {
        const frame = decode(bytes);
        expect(frame === null || 48 + 2 * (frame.meanDb.length + frame.maxDb.length) === bytes.length).toBe(true);
      }),
      { numRuns: 2000 },
    );
  });

  test('any levels survive a display frame to 0.005 dB', () => {
    fc.assert(
      fc.property(fc.float32Array({ min: -300, max: 300, noNaN: true }), fc.maxSafeNat(), (levels, startHz) => {
        const decoded = decode(encodeFrame(fakeFrame({ meanDb: levels, maxDb: levels, startHz })));
        expect(decoded.startHz).toBe(startHz);
        levels.forEach((level, bin) => expect(Math.abs(decoded.maxDb[bin] - level)).toBeLessThan(0.00503));
      }),
    );
  });
});
