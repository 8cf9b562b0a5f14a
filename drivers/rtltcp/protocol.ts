import { SdrmonError } from '../../core/errors.ts';
import type { TunerName } from '../rtlsdr/tuners.ts';

export const GREETING_BYTES = 12;
const MAGIC = Buffer.from('RTL0');
/** By the type number in the greeting. */
const TUNER_TYPES: TunerName[] = ['unknown', 'E4000', 'FC0012', 'FC0013', 'FC2580', 'R820T', 'R828D'];

const COMMANDS = {
  frequency: 0x01,
  sampleRate: 0x02,
  manualGain: 0x03,
  gainTenthsDb: 0x04,
  ppm: 0x05,
  testMode: 0x07,
  digitalAgc: 0x08,
  directSampling: 0x09,
  tunerCrystal: 0x0c,
  biasTee: 0x0e,
} as const;

export type CommandName = keyof typeof COMMANDS;

/** Takes the first bytes from a server. Null until there are enough; throws as soon as they cannot be a greeting. */
export function parseGreeting(bytes: Uint8Array): { tuner: TunerName } | null {
  if (MAGIC.some((expected, k) => k < bytes.length && bytes[k] !== expected)) {
    throw new SdrmonError('not-rtl-tcp', 'what answers there is not rtl_tcp. Check the host and the port.');
  }
  if (bytes.length < GREETING_BYTES) return null;
  return { tuner: TUNER_TYPES.at(new DataView(bytes.buffer, bytes.byteOffset).getUint32(4)) ?? 'unknown' };
}

/** A code and a big-endian word, which is signed for some commands and passes 2³¹ for others. */
export function encodeCommand(name: CommandName, argument: number): Buffer {
  const command = Buffer.of(COMMANDS[name], 0, 0, 0, 0);
  command.writeUInt32BE(Math.round(argument) >>> 0, 1);
  return command;
}

/** No signal counts upwards for this many bytes. */
const COUNTER_RUN_BYTES = 256;

/** Watches a stream for the byte counter that a stick sends in test mode. */
export class CounterWatch {
  /** Bytes since the counter was last seen; null if it never was. */
  bytesSince: number | null = null;
  #previous = 0;
  #run = 0;

  scan(bytes: Uint8Array): void {
    for (const byte of bytes) {
      this.#run = byte === ((this.#previous + 1) & 0xff) ? this.#run + 1 : 0;
      this.#previous = byte;
      if (this.#run >= COUNTER_RUN_BYTES) this.bytesSince = 0;
      else if (this.bytesSince !== null) this.bytesSince++;
    }
  }
}
