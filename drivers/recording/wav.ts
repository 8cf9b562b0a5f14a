import { UsageError } from '../../core/errors.ts';
import { readBytes, type ByteReader } from './byte-reader.ts';
import { parseEncoding } from './encoding.ts';
import { ifDated, ifPositive, type Extent, type Layout, type Statement } from './layout.ts';
import type { RecordingHints } from './recording.ts';
import { walkChunks, type Chunk } from './riff.ts';

const MAX_HEADER_CHUNK_BYTES = 1 << 16;
const EXTENSIBLE = 0xfffe;
/** By format tag and bits. */
const ENCODINGS = new Map(
  Object.entries({ '1/8': 'cu8', '1/16': 'cs16', '1/24': 'cs24', '1/32': 'cs32', '3/32': 'cf32', '3/64': 'cf64' }),
);

const SIZE_WARNINGS: Record<NonNullable<Chunk['fault']>, string> = {
  unset: 'The WAV header gives no length, as when a recorder is killed. Reading to the end of the file.',
  'cut-off': 'The file is shorter than its WAV header says. Reading what is there.',
  'too-small': 'The file is longer than its WAV header says. Reading to the end of the file.',
};

interface Format extends Statement {
  /** Of IQ, or of real samples. */
  channels: number;
}

/** The block alignment is not used, since some writers of four channels give that of two. */
function readFormat(path: string, bytes: Buffer, hints: RecordingHints): Format {
  if (bytes.length < 16) throw new UsageError('damaged-file', `${path} ends inside its WAV header. Copy it again.`);
  const outerTag = bytes.readUint16LE(0);
  const tag = outerTag === EXTENSIBLE && bytes.length >= 26 ? bytes.readUint16LE(24) : outerTag;
  const channels = bytes.readUint16LE(2);
  // Twelve bits, say, are stored at the top of two bytes.
  const bits = 8 * Math.ceil(bytes.readUint16LE(14) / 8);
  const name = ENCODINGS.get(`${tag}/${bits}`);
  if (name === undefined) {
    const cause = `is compressed or of an unknown kind (WAV format ${tag}, ${bits} bits)`;
    throw new UsageError('unsupported-format', `${path} ${cause}. Convert it to PCM or float.`);
  }
  const isReal = hints.format !== undefined && parseEncoding(hints.format).isReal && channels > 0;
  if (!isReal && channels !== 2 && channels !== 4) {
    const content = channels === 1 ? 'one channel, so it is audio or real-valued data' : `${channels} channels`;
    const remedy = `Record baseband IQ, which has two, or give --format r${name.slice(1)} for the spectrum of real samples.`;
    throw new UsageError('not-iq', `${path} has ${content}. ${remedy}`);
  }
  const sampleRateHz = ifPositive(bytes.readUint32LE(4));
  return {
    origin: 'the WAV header',
    encoding: parseEncoding(name),
    sampleRateHz,
    channels: isReal ? channels : channels / 2,
  };
}

/** The binary chunk of SpectraVue and its followers, or the XML that SDR Console puts under the same id. */
function readAuxi(bytes: Buffer, sampleRateHz?: number): Statement {
  const origin = 'the WAV auxi chunk';
  const text = bytes.toString('latin1').replaceAll('\0', '');
  if (/^(\xff\xfe)?<[?\w]/.test(text)) {
    const attribute = (name: string): number => Number(new RegExp(`\\b${name}="([\\d.]+)"`).exec(text)?.[1]);
    const startMs = ifDated(1000 * attribute('UTCSeconds'));
    return { origin, centerHz: ifPositive(attribute('RadioCenterFreq')), startMs };
  }
  if (bytes.length < 36) return { origin };
  const [year, month, , day, ...clock] = Array.from({ length: 8 }, (_, k) => bytes.readUint16LE(2 * k));
  // SDRangel writes local time. It alone never fills in the end, and gives the sample rate as that of the converter.
  const isLocal = bytes.length === 164 && bytes.readUint16LE(16) === 0 && bytes.readUint32LE(36) === sampleRateHz;
  const startMs = isLocal ? undefined : ifDated(Date.UTC(year, month - 1, day, ...clock));
  return { origin, centerHz: ifPositive(bytes.readUint32LE(32)), startMs };
}

async function* dataExtents(reader: ByteReader): AsyncGenerator<Extent, void> {
  for await (const chunk of walkChunks(reader)) if (chunk.id === 'data') yield chunk;
}

export async function readWav(path: string, reader: ByteReader, hints: RecordingHints): Promise<Layout> {
  const content = ({ position, length }: Chunk): Promise<Buffer> =>
    readBytes(reader, position, Math.min(length, MAX_HEADER_CHUNK_BYTES));
  let format: Format | undefined;
  let auxi: Statement | undefined;
  let byteCount: number | undefined;
  const warnings: string[] = [];
  for await (const chunk of walkChunks(reader)) {
    if (chunk.id === 'fmt ') format ??= readFormat(path, await content(chunk), hints);
    if (chunk.id === 'auxi') auxi ??= readAuxi(await content(chunk), format?.sampleRateHz);
    if (chunk.id !== 'data') continue;
    if (chunk.fault) warnings.push(SIZE_WARNINGS[chunk.fault]);
    byteCount = (byteCount ?? 0) + chunk.length;
    if (reader.size === Infinity && format) {
      byteCount = Infinity;
      break;
    }
  }
  if (!format || byteCount === undefined) {
    const missing = format ? 'data' : 'format';
    throw new UsageError('damaged-file', `${path} is a WAV file with no ${missing} chunk. Copy or record it again.`);
  }
  const statements = auxi ? [format, auxi] : [format];
  return {
    container: 'WAV',
    dataPath: path,
    statements,
    channels: format.channels,
    segments: [{ byteCount, extents: dataExtents }],
    warnings,
  };
}
