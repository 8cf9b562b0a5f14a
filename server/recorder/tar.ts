import { Header } from 'tar/header';

const BLOCK_BYTES = 512;

export interface TarMember {
  /** At most 100 bytes. */
  name: string;
  bytes: number;
  modifiedMs: number;
  read: () => AsyncIterable<Uint8Array>;
}

function paddingBytes(bytes: number): number {
  return (BLOCK_BYTES - (bytes % BLOCK_BYTES)) % BLOCK_BYTES;
}

export function tarBytes(members: readonly TarMember[]): number {
  return members.reduce((total, { bytes }) => total + BLOCK_BYTES + bytes + paddingBytes(bytes), 2 * BLOCK_BYTES);
}

/** Only the headers are the library's, so that `tarBytes` can give the length beforehand. */
export async function* tarChunks(members: readonly TarMember[]): AsyncGenerator<Uint8Array> {
  for (const { name, bytes, modifiedMs, read } of members) {
    const header = Buffer.alloc(BLOCK_BYTES);
    new Header({
      path: name,
      type: 'File',
      mode: 0o644,
      uid: 0,
      gid: 0,
      size: bytes,
      mtime: new Date(modifiedMs),
    }).encode(header);
    yield header;
    yield* read();
    if (paddingBytes(bytes) > 0) yield Buffer.alloc(paddingBytes(bytes));
  }
  yield Buffer.alloc(2 * BLOCK_BYTES);
}
