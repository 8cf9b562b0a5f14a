import { basename, extname, posix } from 'node:path';
import { UsageError } from '../../core/errors.ts';
import { type ByteReader, readBytes, withByteReader } from './byte-reader.ts';
import { frameBytesOf } from './decoder.ts';
import { findEncoding, parseEncoding, type Encoding } from './encoding.ts';
import { type Extent, HEAD_BYTES, ifPositive, type Layout, segmentOf } from './layout.ts';
import type { RecordingHints } from './recording.ts';
import { findBeside, listNamesakes, plainName, readText, stemOf } from './sidecar.ts';
import { sigmfSegments } from './sigmf-captures.ts';
import { MAX_METADATA_BYTES, parseSigmfMetadata, type SigmfMetadata } from './sigmf-metadata.ts';
import { walkTar, type Member } from './tar.ts';

const META = /\.sigmf-meta$/i;
const DATA = /\.sigmf-data$/i;

async function readMetadata(reader: ByteReader, extent: Extent, name: string): Promise<SigmfMetadata> {
  return parseSigmfMetadata(await readText(reader, extent, name, MAX_METADATA_BYTES), name);
}

function encodingOf({ global }: SigmfMetadata, name: string): Encoding {
  const datatype = global['core:datatype'];
  const found = findEncoding(datatype ?? '');
  // Whatever its rx_bits says, SDRangel fills only 24 bits of 32.
  if (found?.name === 'cs32' && global['sdrangel:version'] !== undefined) return parseEncoding('cs24in32');
  if (found) return found;
  const stated = datatype === undefined ? 'no core:datatype' : `core:datatype ${JSON.stringify(datatype.slice(0, 40))}`;
  throw new UsageError('unknown-format', `${name} has ${stated}, so the sample format is unknown. Give --format.`);
}

function datasetName(metadata: SigmfMetadata, metaName: string): string {
  const dataset = metadata.global['core:dataset'];
  if (!dataset) return `${stemOf(metaName)}.sigmf-data`;
  if (!/[/\\]/.test(dataset)) return dataset;
  throw new UsageError('bad-metadata', `${metaName}: core:dataset must name a file in the same folder, with no path.`);
}

function noData(metaName: string, dataName: string): UsageError {
  const cause = `${metaName} is metadata without data: ${JSON.stringify(dataName.slice(0, 255))} is missing`;
  return new UsageError('no-data', `${cause}. Put the two side by side.`);
}

interface Dataset extends Extent {
  path: string;
  container: string;
}

function layoutOf(metadata: SigmfMetadata, name: string, data: Dataset, hints: RecordingHints): Layout {
  const { global, captures } = metadata;
  const encoding = hints.format === undefined ? encodingOf(metadata, name) : parseEncoding(hints.format);
  const channels = global['core:num_channels'] ?? 1;
  if (global['core:trailing_bytes'] && data.length === Infinity) {
    throw new UsageError('unsupported-format', `${data.path} has trailing bytes and is compressed. Run gunzip on it.`);
  }
  const sampleBytes = frameBytesOf({ encoding, channels }) / (encoding.isReal ? 2 : 1);
  const segments = sigmfSegments(metadata, data, sampleBytes, hints.sampleRateHz);

  const warnings: string[] = [];
  const needed = global['core:extensions']
    .filter(({ name, optional }) => optional === false && name !== 'sdrangel')
    .map((each) => each.name);
  if (needed.length > 0) {
    warnings.push(
      `The metadata demands extensions that are ignored: ${JSON.stringify(needed).slice(1, -1).slice(0, 200)}.`,
    );
  }
  const isBeyond = (start = 0): boolean => (start - (global['core:offset'] ?? 0)) * sampleBytes > data.length;
  if (captures?.some((capture) => isBeyond(capture['core:sample_start']))) {
    warnings.push('The data ends before the last capture begins. Reading what is there.');
  }
  const globalRateHz = global['core:sample_rate'] ?? 0;
  const { centerHz, sampleRateHz = ifPositive(globalRateHz), startMs } = segments.at(0) ?? {};
  return {
    container: data.container,
    dataPath: data.path,
    statements: [{ origin: 'the SigMF metadata', encoding, sampleRateHz, centerHz, startMs }],
    channels,
    swapIq: globalRateHz < 0 && global['sdrangel:version'] !== undefined,
    segments: segments.length > 0 ? segments : [segmentOf([])],
    warnings,
  };
}

/** Whether a file that shares only its stem with the metadata may be its data. Any header of its own would say no. */
async function mayHoldSamples(
  path: string,
  metadata: SigmfMetadata,
  isRaw: (head: Buffer) => boolean,
): Promise<boolean> {
  const stated = findEncoding(metadata.global['core:datatype'] ?? '');
  const byEnding = findEncoding(extname(plainName(path)).slice(1));
  if (byEnding && byEnding !== stated) return false;
  const head = await withByteReader(path, (reader) => readBytes(reader, 0, HEAD_BYTES)).catch(() => null);
  return head !== null && head.length > 0 && isRaw(head);
}

/**
 * Null if `path` is no part of a SigMF pair. The data is the file that the metadata names, or else NAME.sigmf-data, or
 * else one with the same stem whose first bytes pass `isRaw`.
 */
export async function readSigmfPair(
  path: string,
  hints: RecordingHints,
  isRaw: (head: Buffer) => boolean,
): Promise<Layout | null> {
  const isMeta = META.test(plainName(path));
  const metaPath = isMeta ? path : await findBeside(path, `${stemOf(path)}.sigmf-meta`);
  if (metaPath === undefined) return null;
  const whole = { position: 0, length: Infinity };
  const reading = withByteReader(metaPath, (reader) => readMetadata(reader, whole, metaPath));
  let dataPath = path;
  if (isMeta) {
    dataPath = await findData(path, await reading, isRaw);
  } else if (!DATA.test(plainName(path))) {
    const metadata = await reading.catch(() => null);
    if (!metadata) return null;
    const claimed = metadata.global['core:dataset'];
    const isOurs = claimed
      ? claimed === basename(path) || claimed === plainName(path)
      : !(await findBeside(path, datasetName(metadata, metaPath))) && (await mayHoldSamples(path, metadata, isRaw));
    if (!isOurs) return null;
  }
  // Awaited first: a rejection that came during another wait would count as unhandled, and end the process.
  const metadata = await reading;
  const length = await withByteReader(dataPath, ({ size }) => Promise.resolve(size));
  return layoutOf(metadata, metaPath, { path: dataPath, container: 'SigMF', position: 0, length }, hints);
}

async function findData(metaPath: string, metadata: SigmfMetadata, isRaw: (head: Buffer) => boolean): Promise<string> {
  const dataName = datasetName(metadata, metaPath);
  const named = await findBeside(metaPath, dataName);
  if (named !== undefined) return named;
  const candidates: string[] = [];
  for (const path of metadata.global['core:dataset'] ? [] : await listNamesakes(metaPath)) {
    if (await mayHoldSamples(path, metadata, isRaw)) candidates.push(path);
  }
  if (candidates.length === 0) throw noData(metaPath, dataName);
  if (candidates.length === 1) return candidates[0];
  const names = candidates.slice(0, 5).map((path) => basename(path));
  throw new UsageError('ambiguous', `${metaPath} could describe ${names.join(' or ')}. Name the one that it does.`);
}

export async function readSigmfArchive(path: string, reader: ByteReader, hints: RecordingHints): Promise<Layout> {
  const members = new Map<string, Member>();
  let found: { name: string; metadata: SigmfMetadata } | undefined;
  for await (const member of walkTar(path, reader)) {
    const name = posix.normalize(member.name.slice(0, 4096));
    members.set(name.toLowerCase(), member);
    // macOS adds a hidden twin of each file.
    if (!META.test(name) || posix.basename(name).startsWith('._')) continue;
    if (found) throw new UsageError('ambiguous', `${path} holds several recordings. Unpack it with tar, and name one.`);
    found = { name, metadata: await readMetadata(reader, member, `The metadata in ${path}`) };
  }
  if (!found) {
    throw new UsageError('unsupported-format', `${path} is a tar archive with no .sigmf-meta file. Unpack it first.`);
  }
  const dataName = datasetName(found.metadata, found.name);
  const member = members.get(posix.join(posix.dirname(found.name), dataName).toLowerCase());
  if (!member) throw noData(path, dataName);
  const { position } = member;
  const length = Math.min(member.length, reader.size - position);
  const layout = layoutOf(found.metadata, path, { path, container: 'SigMF archive', position, length }, hints);
  if (length < member.length) layout.warnings.push('The archive is cut off. Reading what is there.');
  return layout;
}
