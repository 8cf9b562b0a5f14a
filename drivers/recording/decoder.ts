import type { Encoding } from './encoding.ts';
import { RealToIq } from './real-to-iq.ts';

export interface Framing {
  encoding: Encoding;
  channels: number;
  swapIq: boolean;
}

/** What either method returns is lent until the next call. */
export interface Decoder {
  /** Turns whole stored frames into `encoding.format`. */
  decode(stored: Uint8Array): Uint8Array;
  /** Gives what it has held back, at the end of adjoining samples. */
  finish(): Uint8Array;
}

/** The stored size of one delivered sample of every channel: I and Q, or two real samples. */
export function frameBytesOf({ encoding, channels }: Pick<Framing, 'encoding' | 'channels'>): number {
  return 2 * encoding.componentBytes * channels;
}

/** Real samples cover half their rate, upwards from the frequency that is stated. */
export function deliveredTuning({ isReal }: Encoding, centerHz: number, sampleRateHz: number) {
  return isReal
    ? { centerHz: centerHz + sampleRateHz / 4, sampleRateHz: sampleRateHz / 2 }
    : { centerHz, sampleRateHz };
}

const COMPONENT_ARRAYS = { cu8: Uint8Array, cs8: Int8Array, cs16: Int16Array, cf32: Float32Array };
const NO_BYTES = new Uint8Array(0);

export function createDecoder(framing: Framing): Decoder {
  const { encoding, channels, swapIq } = framing;
  const finish = (): Uint8Array => NO_BYTES;
  if (encoding.name === encoding.format && channels === 1 && !swapIq) return { decode: (stored) => stored, finish };

  const { read, componentBytes, format, isReal } = encoding;
  const frameBytes = frameBytesOf(framing);
  const [iAt, qAt] = isReal ? [0, frameBytes / 2] : swapIq ? [componentBytes, 0] : [0, componentBytes];
  let components = new COMPONENT_ARRAYS[format](0);
  function decode(stored: Uint8Array): Uint8Array {
    const count = 2 * Math.floor(stored.length / frameBytes);
    if (components.length < count) components = new COMPONENT_ARRAYS[format](count);
    const output = components;
    const view = new DataView(stored.buffer, stored.byteOffset, stored.length);
    for (let k = 0, at = 0; k < count; k += 2, at += frameBytes) {
      output[k] = read(view, at + iAt);
      output[k + 1] = read(view, at + qAt);
    }
    return new Uint8Array(output.buffer, 0, count * output.BYTES_PER_ELEMENT);
  }
  if (!isReal) return { decode, finish };

  const converter = new RealToIq();
  return {
    decode(stored) {
      const { buffer, length } = decode(stored);
      return new Uint8Array(converter.convert(new Float32Array(buffer, 0, length / 4)).buffer);
    },
    finish: () => new Uint8Array(converter.finish().buffer),
  };
}
