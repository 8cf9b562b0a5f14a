import { UsageError } from '../../core/errors.ts';
import { type ByteReader, readBytes, withByteReader } from './byte-reader.ts';
import { parseEncoding } from './encoding.ts';
import { ifDated, type Layout, MAX_CENTER_HZ, segmentOf } from './layout.ts';
import type { RecordingHints } from './recording.ts';
import { findBeside, plainName } from './sidecar.ts';
import { MAX_CAPTURES, type SigmfCapture } from './sigmf-metadata.ts';
import { sigmfSegments } from './sigmf-captures.ts';

const HEADER_BYTES = 149;
const MAX_EXTRA_BYTES = 1 << 16;
/** By the header's `type`. */
const COMPONENTS = new Map([
  [0, 's8'],
  [1, 's16'],
  [2, 's32'],
  [5, 'f32'],
  [6, 'f64'],
]);
const TAG = { true: 0x00, int32: 0x03, double: 0x04, uint64: 0x0b, int64: 0x0d };

interface Header {
  /** With its extras. */
  bytes: number;
  dataBytes: number;
  format: string;
  sampleRateHz: number;
  centerHz: number | undefined;
  wholeSeconds: number;
  fractionSeconds: number;
}

/** The bytes from a key's value on. Seeking the key spares us a reader for every type that the extras may hold. */
function valueOf(dictionary: Buffer, key: string): Buffer {
  const at = dictionary.indexOf(Buffer.from([0x07, 0x02, 0, key.length, ...Buffer.from(key)]));
  return dictionary.subarray(at < 0 ? dictionary.length : at + 4 + key.length);
}

function numberOf(value: Buffer): number {
  if (value[0] === TAG.int32 && value.length > 4) return value.readInt32BE(1);
  if (value.length <= 8) return NaN;
  if (value[0] === TAG.double) return value.readDoubleBE(1);
  return value[0] === TAG.uint64 || value[0] === TAG.int64 ? Number(value.readBigInt64BE(1)) : NaN;
}

export function isGnuRadio(head: Buffer): boolean {
  return head[1] === 0x07 && head[2] === 0x02 && ['rx_rate', 'strt'].every((key) => valueOf(head, key).length > 0);
}

/** Null at the end of the file. */
async function readHeader(path: string, reader: ByteReader, position: number): Promise<Header | null> {
  const main = await readBytes(reader, position, HEADER_BYTES);
  if (main.length < HEADER_BYTES) return null;
  const [bytes, dataBytes, type, sampleRateHz] = ['strt', 'bytes', 'type', 'rx_rate'].map((key) =>
    numberOf(valueOf(main, key)),
  );
  const component = COMPONENTS.get(type);
  if (
    !isGnuRadio(main) ||
    !component ||
    !(bytes >= HEADER_BYTES && dataBytes >= 0 && sampleRateHz > 0) ||
    !Number.isSafeInteger(position + bytes + dataBytes)
  ) {
    throw new UsageError('damaged-file', `${path} has a damaged GNU Radio header at byte ${position}. Copy it again.`);
  }
  const extras = await readBytes(reader, position + HEADER_BYTES, Math.min(bytes - HEADER_BYTES, MAX_EXTRA_BYTES));
  const centerHz = numberOf(valueOf(extras, 'rx_freq'));
  const time = valueOf(main, 'rx_time');
  return {
    bytes,
    dataBytes,
    format: (valueOf(main, 'cplx')[0] === TAG.true ? 'c' : 'r') + component,
    sampleRateHz,
    centerHz: centerHz <= MAX_CENTER_HZ ? centerHz : undefined,
    wholeSeconds: numberOf(time.subarray(5)),
    fractionSeconds: numberOf(time.subarray(14)),
  };
}

async function readHeaders(path: string, reader: ByteReader, isDetached: boolean): Promise<Header[]> {
  const headers: Header[] = [];
  for (let position = 0; ;) {
    const header = await readHeader(path, reader, position);
    if (!header) return headers;
    if (headers.push(header) > MAX_CAPTURES) {
      throw new UsageError(
        'too-large',
        `${path} has over ${MAX_CAPTURES} GNU Radio headers, which is the limit. Split it.`,
      );
    }
    position += header.bytes + (isDetached ? 0 : header.dataBytes);
    // The length is filled in when a stretch ends, so a flowgraph that was killed leaves the last at 0.
    const isUnfinished = header.dataBytes === 0 && !isGnuRadio(await readBytes(reader, position, HEADER_BYTES));
    if (isUnfinished) return headers;
  }
}

/** The headers say what SigMF's captures say. Time that passed without samples is samples that were lost. */
function asCaptures(headers: readonly Header[], sampleBytes: number, isDetached: boolean): SigmfCapture[] {
  let [start, lostSamples] = [0, 0];
  return headers.map((header, k) => {
    if (k > 0) {
      const before = headers[k - 1];
      const count = Math.floor(before.dataBytes / sampleBytes);
      const seconds = header.wholeSeconds - before.wholeSeconds + (header.fractionSeconds - before.fractionSeconds);
      const surplus = seconds * before.sampleRateHz - count;
      if (Math.abs(surplus) >= 1) lostSamples += Math.round(surplus);
      start += count;
    }
    const startMs = ifDated(1000 * (header.wholeSeconds + header.fractionSeconds));
    return {
      'core:sample_start': start,
      'core:global_index': start + lostSamples,
      'core:header_bytes': isDetached ? 0 : header.bytes,
      'core:frequency': header.centerHz,
      'core:datetime': startMs === undefined ? undefined : new Date(startMs).toISOString(),
      sampleRateHz: header.sampleRateHz,
    };
  });
}

function layoutOf(path: string, size: number, headers: Header[], hints: RecordingHints, isDetached: boolean): Layout {
  if (headers.length === 0)
    throw new UsageError('damaged-file', `${path} ends inside a GNU Radio header. Copy it again.`);
  const stated = parseEncoding(headers[0].format);
  const { componentBytes, isReal } = hints.format === undefined ? stated : parseEncoding(hints.format);
  const sampleBytes = isReal ? componentBytes : 2 * componentBytes;
  const metadata = { global: {}, captures: asCaptures(headers, sampleBytes, isDetached) };
  const segments = sigmfSegments(metadata, { position: 0, length: size }, sampleBytes, hints.sampleRateHz);
  const { centerHz, sampleRateHz, startMs } = segments.at(0) ?? { sampleRateHz: headers[0].sampleRateHz };
  return {
    container: 'GNU Radio',
    dataPath: path,
    statements: [{ origin: 'the GNU Radio header', encoding: stated, sampleRateHz, centerHz, startMs }],
    segments: segments.length > 0 ? segments : [segmentOf([])],
    warnings: [],
  };
}

/** What the File Meta Sink writes: a header before each stretch of samples. */
export async function readGnuRadio(path: string, reader: ByteReader, hints: RecordingHints): Promise<Layout> {
  if (!/\.hdr$/i.test(path)) return layoutOf(path, reader.size, await readHeaders(path, reader, false), hints, false);
  throw new UsageError('no-data', `${path} holds only GNU Radio's headers. Name the file without ".hdr".`);
}

/** The same, with the headers in NAME.hdr. Null if there is no such file. */
export async function readDetachedGnuRadio(path: string, size: number, hints: RecordingHints): Promise<Layout | null> {
  const headerPath = await findBeside(path, `${plainName(path)}.hdr`);
  if (headerPath === undefined) return null;
  return withByteReader(headerPath, async (reader) => {
    if (!isGnuRadio(await readBytes(reader, 0, HEADER_BYTES))) return null;
    return layoutOf(path, size, await readHeaders(headerPath, reader, true), hints, true);
  });
}
