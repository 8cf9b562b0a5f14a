import { Header } from 'tar/header';
import { Pax } from 'tar/pax';
import { UsageError } from '../../core/errors.ts';
import { readBytes, type ByteReader } from './byte-reader.ts';
import type { Extent } from './layout.ts';

export interface Member extends Extent {
  name: string;
}

const BLOCK_BYTES = 512;
const MAX_HEADERS = 10_000;
const MAX_EXTENDED_HEADER_BYTES = 1 << 16;

/** Null unless the block is a sound header. */
function decode(block: Buffer): Header | null {
  try {
    const header = new Header(block);
    return header.cksumValid && block.toString('latin1', 257, 262) === 'ustar' ? header : null;
  } catch {
    return null;
  }
}

export const isTar = (head: Buffer): boolean => decode(head) !== null;

/**
 * Lists the files in a tar archive, and where their bytes lie. The library's parser gives streams and no positions,
 * and we need those to replay a member in a loop without unpacking it.
 */
export async function* walkTar(path: string, reader: ByteReader): AsyncGenerator<Member, void> {
  let extended: { path?: string; size?: number } = {};
  for (let at = 0, count = 0; ; count++) {
    const block = await readBytes(reader, at, BLOCK_BYTES);
    if (block.length < BLOCK_BYTES || block.every((byte) => byte === 0)) return;
    const header = decode(block);
    const length = extended.size ?? header?.size ?? NaN;
    if (!header || !Number.isSafeInteger(length) || length < 0) {
      throw new UsageError('damaged-file', `${path} is a tar archive that is damaged at byte ${at}. Copy it again.`);
    }
    if (count === MAX_HEADERS) {
      throw new UsageError('too-large', `${path} has over ${MAX_HEADERS} entries. Unpack the recording with tar.`);
    }
    const position = at + BLOCK_BYTES;
    at = position + BLOCK_BYTES * Math.ceil(length / BLOCK_BYTES);
    if (header.type === 'ExtendedHeader' || header.type === 'NextFileHasLongPath') {
      const [text] = (await readBytes(reader, position, Math.min(length, MAX_EXTENDED_HEADER_BYTES)))
        .toString()
        .split('\0');
      extended = header.type === 'ExtendedHeader' ? Pax.parse(text) : { path: text };
      continue;
    }
    if (header.type === 'File') yield { name: String(extended.path ?? header.path), position, length };
    extended = {};
  }
}
