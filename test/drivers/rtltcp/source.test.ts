import { once } from 'node:events';
import { createServer } from 'node:net';
import fc from 'fast-check';
import { describe, expect, onTestFinished, test } from 'vitest';
import { SdrmonError } from '../../../core/errors.ts';
import { TUNERS } from '../../../drivers/rtlsdr/tuners.ts';
import { parseGreeting } from '../../../drivers/rtltcp/protocol.ts';
import { rtlTcp } from '../../../drivers/rtltcp/kind.ts';
import { CaptureSink } from '../../support/capture-sink.js';

const greetingFor = (tunerType) => Buffer.from([...Buffer.from('RTL0'), 0, 0, 0, tunerType, 0, 0, 0, 29]);
const BLOCK_BYTES = 32_768;
const Q = 200;

/** A server whose I is its frequency in MHz, modulo 128. Blocks wait in a backlog, and are cut at odd places. */
async function fakeServer({ greeting = greetingFor(5), backlog = 0, hasTestMode = true } = {}) {
  const server = { commands: [], sockets: [] };
  const listener = createServer((socket) => {
    server.sockets.push(socket);
    const latest = { 1: 100e6, 7: 0 };
    let received = Buffer.alloc(0);
    socket.on('error', () => {});
    socket.on('data', (bytes) => {
      for (received = Buffer.concat([received, bytes]); received.length >= 5; received = received.subarray(5)) {
        latest[received[0]] = received[0] === 1 ? received.readUInt32BE(1) : received.readInt32BE(1);
        server.commands.push([received[0], latest[received[0]]]);
      }
    });
    const counter = Uint8Array.from({ length: BLOCK_BYTES }, (_, n) => n);
    const block = () =>
      hasTestMode && latest[7]
        ? counter
        : Buffer.alloc(BLOCK_BYTES, Uint8Array.of(Math.floor(latest[1] / 1e6) % 128, Q));
    const queue = Array.from({ length: backlog }, block);
    let rest = greeting.subarray(5);
    socket.write(greeting.subarray(0, 5));
    const timer = setInterval(() => {
      queue.push(block());
      const bytes = Buffer.concat([rest, queue.shift()]);
      rest = bytes.subarray(rest.length === 1 ? -2 : -1);
      if (socket.writable) socket.write(bytes.subarray(0, -rest.length));
    }, 1);
    socket.on('close', () => clearInterval(timer));
  }).listen(0, '127.0.0.1');
  await once(listener, 'listening');
  server.stop = () => (
    server.sockets.forEach((socket) => socket.destroy()),
    new Promise((done) => listener.close(done))
  );
  onTestFinished(server.stop);
  server.source = rtlTcp.source(`rtltcp://127.0.0.1:${listener.address().port}`);
  server.open = async (settings = {}) => {
    const sink = new CaptureSink();
    const stream = await server.source.open(settings, sink);
    onTestFinished(() => stream.close());
    return { sink, stream };
  };
  return server;
}

const distinctSamples = (bytes) =>
  [...new Set(new Uint16Array(Uint8Array.from(bytes).buffer))].map((s) => [s & 255, s >> 8]);
const firstSamples = async (sink) =>
  distinctSamples(Buffer.concat((await sink.until(({ byteCount }) => byteCount > 1e5)).chunks));

test.for([
  { backlog: 0, hasTestMode: true },
  { backlog: 100, hasTestMode: true },
  { backlog: 3, hasTestMode: false },
])('with %o, only samples of the new tuning come, with I before Q', async (options) => {
  const { sink, stream } = await (await fakeServer(options)).open({ centerHz: 50e6 });
  expect(await firstSamples(sink)).toEqual([[50, Q]]);
  await stream.retune({ centerHz: 60e6 });
  expect(await firstSamples(sink)).toEqual([[60, Q]]);
});

test('each hop of a sweep holds its own tuning, and so does a dwell that interrupts it', async () => {
  const sweep = { lowHz: 88e6, highHz: 94e6, binHz: 1e4 };
  const { sink, stream } = await (await fakeServer({ backlog: 10 })).open({ sweep });
  const { hops } = await sink.until((capture) => capture.hops.length >= 7);
  for (const { centerHz, bytes } of hops) expect(distinctSamples(bytes)).toEqual([[Math.floor(centerHz / 1e6), Q]]);
  await new Promise(setImmediate);
  await stream.retune({ centerHz: 60e6 });
  expect(await firstSamples(sink)).toEqual([[60, Q]]);
});

test("settings go out as the protocol has them, within the server's tuner, and closing ends the bias tee", async () => {
  const server = await fakeServer({ greeting: greetingFor(1) });
  const { sink, stream } = await server.open({
    centerHz: 2190e6,
    sampleRateHz: 2e6,
    gainDb: -0.8,
    ppm: -3.2,
    biasTee: true,
  });
  expect(Object.fromEntries(server.commands)).toEqual({
    1: 2190e6,
    2: 2e6,
    3: 1,
    4: -10,
    5: -3,
    7: 0,
    8: 0,
    9: 0,
    14: 1,
  });
  expect(sink.latest.tuning).toMatchObject({ sampleRateHz: 2_000_000.053, gainDb: -1, ppm: -3 });
  expect(() => server.source.check({ centerHz: 30e6 })).toThrow('Use 52 MHz to 2.2 GHz.');
  await stream.close();
  await expect.poll(() => server.commands.at(-1)).toEqual([14, 0]);
});

describe('faults name the server and the remedy', () => {
  test('a lost connection', async () => {
    const server = await fakeServer();
    const { stream } = await server.open();
    await server.stop();
    await expect(stream.done).rejects.toThrow(
      /^rtl_tcp 127.0.0.1:\d+: the (server closed the connection|connection failed)/,
    );
  });

  test('a server that has gone', async () => {
    const server = await fakeServer();
    await server.stop();
    await expect(server.open()).rejects.toThrow('refused. Start rtl_tcp there');
  });

  test('another service', async () => {
    const server = await fakeServer({ greeting: Buffer.from('SSH-2.0-OpenSSH\r\n') });
    await expect(server.open()).rejects.toThrow('is not rtl_tcp');
  });
});

test('a truncated or mutated greeting is waited for, refused or read, and nothing else', () => {
  fc.assert(
    fc.property(fc.array(fc.tuple(fc.nat(11), fc.nat(255)), { maxLength: 3 }), fc.nat(14), (mutations, length) => {
      const whole = Buffer.concat([greetingFor(5), Buffer.of(1, 2)]);
      for (const [at, byte] of mutations) whole[at] = byte;
      const bytes = whole.subarray(0, length);
      if (!'RTL0'.startsWith(bytes.toString('latin1', 0, 4))) expect(() => parseGreeting(bytes)).toThrow(SdrmonError);
      else if (length < 12) expect(parseGreeting(bytes)).toBeNull();
      else if (bytes.readUInt32BE(4) === 5) expect(parseGreeting(bytes)).toEqual({ tuner: 'R820T' });
      else expect(TUNERS).toHaveProperty(parseGreeting(bytes).tuner);
    }),
    { numRuns: 1000 },
  );
});
