import type { WebSocket } from '@fastify/websocket';
import { SdrmonError, UsageError } from '../../../core/errors.ts';
import { audioRateOf } from '../../../core/listening/demodulator.ts';
import { encodeFrame } from '../../../core/model/frame.ts';
import type { ProbeMessage } from '../../../core/model/stream.ts';
import type { Probes } from '../../listening/probes.ts';
import type { ProbeOutput, ProbeSpec } from '../../listening/protocol.ts';
import { bytesOf } from '../../listening/wav.ts';
import { LIMITS } from '../limits.ts';
import { StreamClient } from './client.ts';

const CLOSE_CODES = { refused: 1008, tryAgainLater: 1013 };
const LEVEL_EVERY_MS = 250;

const uncounted = (): void => undefined;

/** Runs a probe for as long as the socket is open. `specOf` may throw: the receiver can change during the upgrade. */
export function serveProbe(socket: WebSocket, probes: Probes, specOf: () => ProbeSpec): void {
  const client = new StreamClient(socket, true, { skipped: uncounted, cutOff: uncounted });
  const send = (message: ProbeMessage): void => client.sendText(message.type, Buffer.from(JSON.stringify(message)));
  let levelDueMs = 0;

  function output(made: ProbeOutput): void {
    if (made.type === 'zoom') {
      send({ type: 'zoom', data: made.zoom });
      return;
    }
    client.sendFrame(() => (made.type === 'frame' ? encodeFrame(made.frame) : bytesOf(made.samples)));
    if (made.type !== 'sound' || performance.now() < levelDueMs) return;
    levelDueMs = performance.now() + LEVEL_EVERY_MS;
    send({ type: 'level', data: made.level });
  }

  function ended(reason: SdrmonError): void {
    send({ type: 'error', data: { code: reason.code, message: reason.message } });
    socket.close(reason instanceof UsageError ? CLOSE_CODES.refused : CLOSE_CODES.tryAgainLater, reason.code);
  }

  try {
    const spec = specOf();
    const end = probes.open(spec, { output, ended });
    const pinger = setInterval(() => client.ping(), 1000 * LIMITS.pingSeconds);
    socket.once('close', end).once('close', () => clearInterval(pinger));
    if (spec.kind === 'zoom') return;
    send({ type: 'audio', data: { ...spec.settings, sampleRateHz: audioRateOf(spec.settings) } });
  } catch (error) {
    if (!(error instanceof SdrmonError)) throw error;
    ended(error);
  }
}
