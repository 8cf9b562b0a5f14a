// The process that owns one opening of a radio. It ends when its socket closes, and leaves the radio idle.
import { Socket } from 'node:net';
import { messageOf, SdrmonError, UsageError } from '../core/errors.ts';
import { SocketSink } from './process/socket-sink.ts';
import { packetReader, SOCKET_FD, type Command } from './process/wire.ts';
import { startStream } from './radio/radio.ts';
import { RADIO_KINDS } from './registry.ts';
import type { Stream } from './source.ts';

const WIND_UP_MS = 5000;
const DRIVERS = new Map(RADIO_KINDS.flatMap((kind) => ('driver' in kind ? [[kind.name, kind.driver]] : [])));

const socket = new Socket({ fd: SOCKET_FD, allowHalfOpen: true });
const sink = new SocketSink(socket);
let stream: Stream | undefined;
/** The commands so far, one after another. Never rejects. */
let work = Promise.resolve();
let isEnding = false;

async function obey(command: Command): Promise<void> {
  if (isEnding) return;
  if (command.type === 'retune') return stream?.retune(command.settings);
  if (command.type === 'survey') {
    const radios = [];
    for (const kind of command.kinds)
      radios.push(...((await DRIVERS.get(kind)?.list(command.probe, command.address)) ?? []));
    sink.send({ type: 'radios', radios });
    return;
  }
  const driver = DRIVERS.get(command.kind);
  if (!driver) throw new Error(`${command.kind} has no native driver.`);
  if (command.type === 'park') {
    await (await driver.open(command.address, () => undefined)).close(true);
    sink.send({ type: 'parked' });
    return;
  }
  const radio = await driver.open(command.address, (identity) => sink.send({ type: 'identity', identity }));
  stream = await startStream(radio, command.settings, sink);
  stream.done.catch(fail);
}

function fail(error: unknown): void {
  const code = error instanceof SdrmonError ? error.code : 'driver-error';
  if (!isEnding) sink.send({ type: 'failure', code, message: messageOf(error), isUsage: error instanceof UsageError });
  end();
}

function end(): void {
  if (isEnding) return;
  isEnding = true;
  // An ordinary exit waits for libusb, which may be what hangs.
  setTimeout(() => process.kill(process.pid, 'SIGKILL'), WIND_UP_MS);
  void work.then(() => stream?.close()).then(() => socket.end(() => process.exit(0)));
}

socket.on(
  'data',
  packetReader<Command>((command) => {
    work = work.then(() => obey(command)).catch(fail);
  }),
);
socket.on('end', end).on('error', end);
process.on('uncaughtException', fail);
process.on('SIGTERM', () => fail(new SdrmonError('terminated', 'its USB process was told to stop.')));
// A terminal sends these to the daemon too, and it is for the daemon to decide.
for (const signal of ['SIGINT', 'SIGHUP']) process.on(signal, () => undefined);
