import { crc32 } from 'node:zlib';
import { UsageError } from '../../core/errors.ts';
import { type ByteReader, readBytes } from './byte-reader.ts';
import { parseEncoding } from './encoding.ts';
import { ifDated, ifPositive, segmentOf, type Layout, type Statement } from './layout.ts';
import type { RecordingHints } from './recording.ts';

const HEADER_BYTES = 32;
const CHECKED_BYTES = 28;
const ENCODINGS = new Map([
  [16, 'cs16'],
  [24, 'cs24in32'],
]);

function readHeader(head: Buffer): Statement | null {
  if (head.length < HEADER_BYTES) return null;
  const encodingName = ENCODINGS.get(head.readUint32LE(20));
  if (!encodingName || crc32(head.subarray(0, CHECKED_BYTES)) !== head.readUint32LE(CHECKED_BYTES)) return null;
  const time = Number(head.readBigUint64LE(12));
  return {
    origin: 'the SDRangel header',
    encoding: parseEncoding(encodingName),
    sampleRateHz: ifPositive(head.readUint32LE(0)),
    centerHz: ifPositive(Number(head.readBigUint64LE(4))),
    // Milliseconds since 2021, and seconds before.
    startMs: ifDated(time) ?? ifDated(1000 * time),
  };
}

export function isSdriq(head: Buffer): boolean {
  return readHeader(head) !== null;
}

/** SDRangel's .sdriq: a 32-byte header with a checksum, and then samples. */
export async function readSdriq(path: string, reader: ByteReader, hints: RecordingHints): Promise<Layout> {
  const head = await readBytes(reader, 0, 2 * HEADER_BYTES);
  // In August 2020 it wrote one header on opening the file, and another before the first samples.
  const second = readHeader(head.subarray(HEADER_BYTES));
  const header = second ?? readHeader(head);
  const position = second ? 2 * HEADER_BYTES : HEADER_BYTES;
  const damage = 'has a damaged SDRangel header';
  if (!header && (hints.format === undefined || hints.sampleRateHz === undefined)) {
    const remedy = 'Give --rate, --freq, and --format cs16 or cs24in32.';
    throw new UsageError('damaged-file', `${path} ${damage}. ${remedy}`);
  }
  return {
    container: 'SDRangel',
    dataPath: path,
    statements: header ? [header] : [],
    segments: [segmentOf([{ position, length: Math.max(0, reader.size - position) }])],
    warnings: header ? [] : [`The file ${damage}, which was ignored.`],
  };
}
