import { readdir } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { UsageError } from '../../core/errors.ts';
import { decodeText } from '../../core/text/decode.ts';
import { readBytes, type ByteReader } from './byte-reader.ts';
import type { Extent } from './layout.ts';

/** The name without its folder, and without `.gz`. */
export function plainName(path: string): string {
  return basename(path).replace(/\.gz$/i, '');
}

export function stemOf(path: string): string {
  return plainName(path).replace(/\.[^.]*$/, '');
}

/** A file of this name in the same folder, in any letter case, and compressed or not. */
export async function findBeside(path: string, name: string): Promise<string | undefined> {
  const names = await readdir(dirname(path)).catch((): string[] => []);
  const found = names.includes(name)
    ? name
    : names.find((each) => plainName(each).toLowerCase() === name.toLowerCase());
  return found === undefined ? undefined : join(dirname(path), found);
}

/** The files beside this one that differ only in their ending, but for endings that are used for notes. */
export async function listNamesakes(path: string): Promise<string[]> {
  const names = await readdir(dirname(path)).catch((): string[] => []);
  return names
    .filter(
      (name) => stemOf(name) === stemOf(path) && !/\.(?:sigmf-meta|json|txt|md|log|csv|ya?ml)$/i.test(plainName(name)),
    )
    .map((name) => join(dirname(path), name));
}

const PIECE_BYTES = 1 << 16;

/** Reads metadata as text, and refuses it as soon as it passes the limit. */
export async function readText(reader: ByteReader, extent: Extent, name: string, maxBytes: number): Promise<string> {
  const pieces: Buffer[] = [];
  for (let done = 0; done < extent.length;) {
    const piece = await readBytes(reader, extent.position + done, Math.min(PIECE_BYTES, extent.length - done));
    if (piece.length === 0) break;
    pieces.push(piece);
    done += piece.length;
    if (done > maxBytes) {
      const limit = `${maxBytes / 2 ** 20} MiB`;
      throw new UsageError('too-large', `${name} is over the limit of ${limit} for metadata. Shorten it.`);
    }
  }
  const bytes = Buffer.concat(pieces);
  // The fields that we read are ASCII, so a remark in some legacy code page need not stop us.
  return decodeText(bytes.includes(0) ? bytes : Buffer.from(bytes.toString()), name);
}
