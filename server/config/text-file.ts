import { closeSync, openSync, readSync } from 'node:fs';
import { messageOf, UsageError } from '../../core/errors.ts';
import { decodeText } from '../../core/text/decode.ts';

export const MAX_TEXT_FILE_BYTES = 1_000_000;

const CAUSES: Partial<Record<string, string>> = {
  ENOENT: 'does not exist. Check the path.',
  EISDIR: 'is a folder. Name a file.',
  EACCES: 'may not be read by this user. Check its permissions.',
};

export function readTextFile(path: string): string {
  return decodeText(readSmallFile(path), path);
}

/** Reads no further than the limit, so a recording or a device named by mistake is refused at once. */
export function readSmallFile(path: string): Buffer {
  const bytes = Buffer.allocUnsafe(MAX_TEXT_FILE_BYTES + 1);
  let length = 0;
  let descriptor: number | undefined;
  try {
    descriptor = openSync(path, 'r');
    for (let count = 1; count > 0 && length < bytes.length; length += count) {
      count = readSync(descriptor, bytes, length, bytes.length - length, null);
    }
  } catch (error) {
    const cause = CAUSES[(error as NodeJS.ErrnoException).code ?? ''] ?? `cannot be read: ${messageOf(error)}`;
    throw new UsageError('unreadable-file', `${path} ${cause}`);
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
  if (length > MAX_TEXT_FILE_BYTES) {
    throw new UsageError('file-too-large', `${path} is over the limit of 1 MB. Check that it is the right file.`);
  }
  return bytes.subarray(0, length);
}
