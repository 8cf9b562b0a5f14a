const WAV_HEADER_BYTES = 44;
/** Its sizes have 32 bits. */
export const MAX_WAV_SAMPLES = Math.floor((2 ** 32 - WAV_HEADER_BYTES) / 2);

/** For mono of 16 bits. While the length is not known it claims the most, so that a reader takes all that there is. */
export function wavHeader(sampleRateHz: number, sampleCount = MAX_WAV_SAMPLES): Buffer {
  const header = Buffer.alloc(WAV_HEADER_BYTES);
  header.write('RIFF', 0);
  header.writeUInt32LE(WAV_HEADER_BYTES - 8 + 2 * sampleCount, 4);
  header.write('WAVEfmt ', 8);
  header.writeUInt32LE(16, 16);
  header.writeUInt16LE(1, 20); // Integers
  header.writeUInt16LE(1, 22); // One channel
  header.writeUInt32LE(sampleRateHz, 24);
  header.writeUInt32LE(2 * sampleRateHz, 28);
  header.writeUInt16LE(2, 32);
  header.writeUInt16LE(16, 34);
  header.write('data', 36);
  header.writeUInt32LE(2 * sampleCount, 40);
  return header;
}

export function bytesOf({ buffer, byteOffset, byteLength }: Int16Array): Uint8Array {
  return new Uint8Array(buffer, byteOffset, byteLength);
}
