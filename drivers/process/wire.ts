import type { Hop } from '../../core/plan/cell.ts';
import type { RadioSettings } from '../../core/model/radio-settings.ts';
import type { Identity, RadioKind, RadioReport } from '../radio/kind.ts';
import type { Capture } from '../source.ts';

/** The child's end of its socket to the daemon. When the daemon's end closes, for any reason, the child winds up. */
export const SOCKET_FD = 3;

export type Command =
  | { type: 'survey'; kinds: RadioKind['name'][]; probe: boolean; address?: string }
  | { type: 'open'; kind: RadioKind['name']; address?: string; settings: RadioSettings }
  | { type: 'retune'; settings: RadioSettings }
  /** Opens a radio only to leave it idle. */
  | { type: 'park'; kind: RadioKind['name']; address?: string };

/** One socket carries these and the samples, so that no sample can overtake the news of a retune. */
export type Report =
  | { type: 'radios'; radios: RadioReport[] }
  | { type: 'identity'; identity: Identity }
  | { type: 'begin'; capture: Capture }
  | { type: 'parked' }
  | { type: 'samples' }
  | { type: 'hop'; hop: Hop }
  | { type: 'skip'; sampleCount: number; certainty?: 'counted' | 'inferred' }
  | { type: 'failure'; code: string; message: string; isUsage: boolean };

const HEADER_BYTES = 8;
const NO_BYTES = new Uint8Array();

/** Two u32 lengths, then that much JSON and that many bytes. The bytes are copied. */
export function encodePacket(message: Command | Report, bytes: Uint8Array = NO_BYTES): Buffer {
  const json = Buffer.from(JSON.stringify(message));
  const packet = Buffer.allocUnsafe(HEADER_BYTES + json.length + bytes.length);
  packet.writeUInt32LE(json.length, 0);
  packet.writeUInt32LE(bytes.length, 4);
  packet.set(json, HEADER_BYTES);
  packet.set(bytes, HEADER_BYTES + json.length);
  return packet;
}

/** Makes a function that takes a stream in chunks of any size. `bytes` is lent to the listener for the call. */
// eslint-disable-next-line @typescript-eslint/no-unnecessary-type-parameters -- It says which end of the socket this is.
export function packetReader<Message extends Command | Report>(
  listener: (message: Message, bytes: Uint8Array) => void,
): (chunk: Uint8Array) => void {
  let packet = Buffer.alloc(HEADER_BYTES);
  let filled = 0;
  let wanted = HEADER_BYTES;
  return (chunk) => {
    for (let taken = 0; taken < chunk.length;) {
      const part = chunk.subarray(taken, taken + wanted - filled);
      packet.set(part, filled);
      filled += part.length;
      taken += part.length;
      if (filled < wanted) return;
      const jsonEnd = HEADER_BYTES + packet.readUInt32LE(0);
      if (wanted === HEADER_BYTES) {
        wanted = jsonEnd + packet.readUInt32LE(4);
        if (wanted > packet.length) packet = Buffer.concat([packet.subarray(0, HEADER_BYTES)], wanted);
        continue;
      }
      const bytes = packet.subarray(jsonEnd, wanted);
      filled = 0;
      wanted = HEADER_BYTES;
      listener(JSON.parse(packet.toString('utf8', HEADER_BYTES, jsonEnd)) as Message, bytes);
    }
  };
}
