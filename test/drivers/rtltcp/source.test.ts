import { once } from 'node:events';
import { createServer } from 'node:net';
import fc from 'fast-check';
import { describe, expect, onTestFinished, test } from 'vitest';
import { SdrmonError } from '../../../core/errors.ts';
import { parseGreeting } from '../../../drivers/rtltcp/protocol.ts';
import { rtlTcp } from '../../../drivers/rtltcp/kind.ts';
import { CaptureSink } from '../../support/capture-sink.js';

const greetingFor = (tunerType) => Buffer.from([...Buffer.from('RTL0'), 0, 0, 0, tunerType, 0, 0, 0, 29]);
const BLOCK_BYTES = 32_768;
const Q = 200;

/** A server whose I is its frequency in MHz, modulo 128. Blocks wait in a backlog, and are cut at odd places. */
async function fakeServer({ greeting = greetingFor(5), backlog = 0, hasTestMode = true, query = '' } = {}) {
  const server = { commands: [], sockets: [], warnings: [] };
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
  server.source = rtlTcp.source(`rtltcp://127.0.0.1:${listener.address().port}${query}`, (warning) =>
    server.warnings.push(warning),
  );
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
  expect(() => server.source.check({ centerHz: 30e6 })).toThrow('Use 52 MHz to 1.1 GHz or 1.25 GHz to 2.2 GHz.');
  await stream.close();
  await expect.poll(() => server.commands.at(-1)).toEqual([14, 0]);
});

const [E4000, R820T, R828D] = [1, 5, 6].map(greetingFor);
const sent = (server, code) => server.commands.filter(([each]) => each === code).map(([, value]) => value);

test('a sweep from HF to VHF takes each hop by its own path, and sets the gain again behind the tuner', async () => {
  const server = await fakeServer();
  const { sink } = await server.open({ sweep: { lowHz: 20e6, highHz: 32e6, binHz: 1e5 }, directSampling: 'q' });
  await sink.until(({ hops }) => hops.length >= 12);
  const state = {};
  const paths = server.commands.flatMap(([code, value]) => {
    state[code] = value;
    if (code === 9) delete state[4];
    return code === 7 && value === 1 ? [[state[1] < 28.8e6, state[9], state[4]].join()] : [];
  });
  expect(new Set(paths)).toEqual(new Set(['true,2,280', 'false,0,280']));
});

test.for([
  [R828D, '', { centerHz: 7e6 }, 'Use 25.85 MHz to 1.766 GHz. If it is a Blog V4, add ?model=v4'],
  [R828D, '', { centerHz: 7e6, directSampling: 'q' }, 'direct sampling would silence a Blog V4'],
  [R828D, '?model=plain', { centerHz: 7e6 }, 'Use 25.85 MHz to 1.766 GHz.'],
  [R820T, '', { centerHz: 25e6 }, 'Use 25.85 MHz to 1.766 GHz. If it is a Blog V4 Lite, add ?model=v4l'],
  [R820T, '', { centerHz: 26e6, sampleRateHz: 1.6e6 }, 'Use 26.16 MHz to'],
  [R820T, '?model=v4', {}, 'its tuner is an R820T, but ?model=v4 has an R828D'],
  [E4000, '', { centerHz: 1200e6 }, 'Use 52 MHz to 1.1 GHz or 1.25 GHz to 2.2 GHz.'],
])('what the server would mistune is refused: case %#', async ([greeting, query, settings, message]) => {
  const server = await fakeServer({ greeting, query });
  await expect(server.open(settings)).rejects.toThrow(message);
  expect(sent(server, 1)).toEqual([]);
});

test.for([
  [R828D, '?model=v4'],
  [R820T, '?model=V4L'],
])(
  'a named Blog stick takes HF through its upconverter, whatever direct sampling says: %#',
  async ([greeting, query]) => {
    const server = await fakeServer({ greeting, query });
    const { sink, stream } = await server.open({ centerHz: 7e6, directSampling: 'q' });
    expect(sink.latest.tuning).toMatchObject({ directSampling: 'off', gainDb: 28 });
    await stream.retune({ centerHz: 28.8e6 });
    expect([sent(server, 9), sent(server, 1), server.warnings]).toEqual([[0], [7e6, 28_800_001], []]);
  },
);

test('an R828D of no stated model works, with a warning', async () => {
  const server = await fakeServer({ greeting: R828D });
  await server.open();
  expect(server.warnings).toEqual([expect.stringContaining('Add ?model=v4 or ?model=plain')]);
  expect(() => rtlTcp.source('rtltcp://localhost?model=v5')).toThrow('Use ?model=v4, ?model=v4l or ?model=plain.');
});

test("a sweep across an E4000's gap loses the hops in it, and tunes to none of them", async () => {
  const server = await fakeServer({ greeting: E4000 });
  const { sink } = await server.open({ sweep: { lowHz: 1096e6, highHz: 1254e6, binHz: 1e5 } });
  const { hops, skips } = await sink.until((capture) => capture.hops.at(-1)?.sweep === 1);
  expect(skips.length).toBeGreaterThanOrEqual(124);
  expect(hops.filter(({ centerHz }) => centerHz > 1250e6).length).toBeGreaterThanOrEqual(3);
  expect(sent(server, 1).filter((hertz) => hertz > 1100e6 && hertz < 1250e6)).toEqual([]);
});

test("the server's own bias tee stands, unless one is asked for", async () => {
  const server = await fakeServer();
  const { sink, stream } = await server.open();
  await stream.close();
  expect(sent(server, 14)).toEqual([]);
  expect(sink.latest.tuning).not.toHaveProperty('biasTee');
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
      else expect(parseGreeting(bytes).tuner).toMatch(/^(unknown|E4000|FC\d{4}|R828D)$/);
    }),
    { numRuns: 1000 },
  );
});
