import { Writable } from 'node:stream';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { SocketSink } from '../../../drivers/process/socket-sink.ts';
import { encodePacket, packetReader } from '../../../drivers/process/wire.ts';

test('packets survive any splitting of the stream', () => {
  const packets = fc.array(
    fc.tuple(fc.record({ type: fc.string({ unit: 'grapheme' }) }), fc.uint8Array({ maxLength: 300 })),
  );
  fc.assert(
    fc.property(packets, fc.integer({ min: 1, max: 400 }), (sent, chunkBytes) => {
      const received = [];
      const read = packetReader((message, bytes) => received.push([message, Uint8Array.from(bytes)]));
      const stream = Buffer.concat(sent.map(([message, bytes]) => encodePacket(message, bytes)));
      for (let at = 0; at < stream.length; at += chunkBytes) read(stream.subarray(at, at + chunkBytes));
      expect(received).toEqual(sent);
    }),
  );
});

test('while the daemon does not read, memory is bounded, and the gap is reported in its place', () => {
  const received = [];
  const read = packetReader((message, bytes) => received.push(message.sampleCount ?? `block ${bytes[0]}`));
  const socket = new Writable({ write: (chunk, _, done) => done(void read(chunk)) });
  const sink = new SocketSink(socket, 1500);
  socket.cork();
  for (let block = 0; block < 100; block++) sink.offer(new Uint8Array(1000).fill(block));
  expect(socket.writableLength).toBeLessThan(2500);
  socket.uncork();
  sink.offer(new Uint8Array(1000).fill(100));
  expect(received).toEqual(['block 0', 'block 1', 98 * 500, 'block 100']);
});
