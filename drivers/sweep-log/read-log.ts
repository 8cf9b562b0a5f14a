import { pipeline, Readable } from 'node:stream';
import { constants, createGunzip } from 'node:zlib';
import { messageOf, UsageError } from '../../core/errors.ts';
import type { LoggedPass } from '../../core/plan/logged-pass.ts';
import { formatCount } from '../../core/text/figures.ts';
import { isGzip, openByteReader, readBytes, withByteReader } from '../recording/byte-reader.ts';
import { PassReader, type Stretch } from './passes.ts';
import type { Row, Writer } from './row.ts';
import { LOG_HEAD_BYTES, parserFor, RowReader } from './rows.ts';

export interface LogStep {
  writer: Writer;
  stretch: Stretch;
  pass: LoggedPass;
}

export interface LogInput {
  subject: string;
  chunks: AsyncIterable<Buffer>;
  isLive?: boolean;
  /** Throws the reason why something with these first bytes cannot be read. */
  refuse: (head: Buffer) => never;
  onWarning?: (warning: string) => void;
}

const CHUNK_BYTES = 1 << 18;

export async function isSweepLog(path: string): Promise<boolean> {
  return parserFor(await withByteReader(path, (reader) => readBytes(reader, 0, LOG_HEAD_BYTES))) !== null;
}

/** Unpacked, if it is gzip. Each chunk is lent until the next is asked for. */
export async function* chunksOfFile(path: string, onWarning?: (warning: string) => void): AsyncGenerator<Buffer> {
  const [reader, buffer] = [await openByteReader(path), Buffer.alloc(CHUNK_BYTES)];
  try {
    for (let position = 0, count; (count = await reader.read(buffer, position)) > 0; position += count) {
      yield buffer.subarray(0, count);
    }
    if (reader.cutOff) onWarning?.('The gzip stream is cut off. What was there has been read.');
  } finally {
    await reader.close();
  }
}

/** Likewise for a pipe. */
export async function* chunksOfPipe(subject: string, input: Readable): AsyncGenerator<Buffer> {
  const [head, chunks] = await withHead(input, (bytes) => bytes.length >= 3);
  yield* isGzip(head) ? unpacked(subject, chunks) : chunks;
}

async function* unpacked(subject: string, chunks: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  const gunzip = createGunzip({ chunkSize: CHUNK_BYTES, finishFlush: constants.Z_SYNC_FLUSH });
  try {
    yield* pipeline(Readable.from(chunks), gunzip, () => undefined);
  } catch (error) {
    throw new UsageError('damaged-file', `${subject} is damaged gzip (${messageOf(error)}). Copy it again.`);
  }
}

/** The first bytes, once they are enough or all, and then all the chunks from the start. */
async function withHead(
  chunks: AsyncIterable<Buffer>,
  isEnough: (head: Buffer) => boolean,
): Promise<[Buffer, AsyncIterable<Buffer>]> {
  const iterator = chunks[Symbol.asyncIterator]();
  let head = Buffer.alloc(0);
  for (let next; !isEnough(head) && !(next = await iterator.next()).done;) head = Buffer.concat([head, next.value]);
  return [head, resumed(head, iterator)];
}

/** An iteration of which the first item was already taken. */
export async function* resumed<Item>(first: Item, rest: AsyncIterator<Item>): AsyncGenerator<Item> {
  try {
    yield first;
    for (let next; !(next = await rest.next()).done;) yield next.value;
  } finally {
    await rest.return?.();
  }
}

/** The passes of a log, at least one, in memory that does not grow with its length. */
export async function* readLog(input: LogInput): AsyncGenerator<LogStep, void> {
  const { subject, isLive = false, onWarning = () => undefined } = input;
  const isKnown = (bytes: Buffer): boolean => bytes.length >= LOG_HEAD_BYTES || parserFor(bytes) !== null;
  const [head, chunks] = await withHead(input.chunks, isKnown);
  const parser = parserFor(head) ?? input.refuse(head);
  const [rows, passes] = [new RowReader(subject, parser, onWarning), new PassReader(subject, isLive)];
  const counts = { levels: 0, missing: 0 };

  function* stepsOf(found: Iterable<[Stretch, LoggedPass]>): Generator<LogStep> {
    for (const [stretch, pass] of found) {
      counts.levels += pass.levels;
      counts.missing += pass.missingLevels;
      if (parser.writer) yield { writer: parser.writer, stretch, pass };
    }
  }
  function* add(found: Iterable<Row>): Generator<LogStep> {
    for (const row of found) yield* stepsOf(passes.add(row));
  }

  for await (const chunk of chunks) yield* add(rows.push(chunk));
  yield* add(rows.finish());
  yield* stepsOf(passes.finish());
  const { levels, missing } = counts;
  if (levels === 0) throw new UsageError('no-data', `${subject} holds no level. Let its program run for longer.`);
  if (missing > 0) onWarning(`${formatCount(missing)} of ${formatCount(levels + missing)} levels are missing.`);
}
