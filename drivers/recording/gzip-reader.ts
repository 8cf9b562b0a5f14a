import { createReadStream } from 'node:fs';
import { createGunzip } from 'node:zlib';
import { messageOf, SdrmonError, UsageError } from '../../core/errors.ts';
import { codeOf, explainReadError } from './read-error.ts';

const CHUNK_BYTES = 1 << 18;
const NO_BYTES = new Uint8Array(0);

/** A ByteReader. Going back means unpacking from the start again, so read forwards. */
export class GzipReader {
  readonly size = Infinity;
  cutOff = false;
  readonly #path: string;
  #chunks: AsyncGenerator<Buffer, void>;
  #chunk: Uint8Array = NO_BYTES;
  #chunkPosition = 0;

  constructor(path: string) {
    this.#path = path;
    this.#chunks = this.#unpack();
  }

  async read(into: Uint8Array, position: number): Promise<number> {
    if (position < this.#chunkPosition) {
      await this.close();
      this.#chunks = this.#unpack();
      this.#chunk = NO_BYTES;
      this.#chunkPosition = 0;
    }
    for (let filled = 0; ;) {
      const part = this.#chunk.subarray(position + filled - this.#chunkPosition).subarray(0, into.length - filled);
      into.set(part, filled);
      filled += part.length;
      if (filled === into.length) return filled;
      const next = await this.#chunks.next();
      if (next.done) return filled;
      this.#chunkPosition += this.#chunk.length;
      this.#chunk = next.value;
    }
  }

  async close(): Promise<void> {
    await this.#chunks.return();
  }

  async *#unpack(): AsyncGenerator<Buffer, void> {
    const gunzip = createGunzip({ chunkSize: CHUNK_BYTES });
    const packed = createReadStream(this.#path)
      .on('error', (error) => gunzip.destroy(explainReadError(this.#path, error)))
      // If zlib learns of the end along with the last bytes of a cut-off file, it throws their output away.
      .on('end', () => gunzip.write(NO_BYTES, () => gunzip.end()));
    try {
      yield* packed.pipe(gunzip, { end: false });
    } catch (error) {
      if (error instanceof SdrmonError) throw error;
      if (codeOf(error) !== 'Z_BUF_ERROR') {
        throw new UsageError('damaged-file', `${this.#path} is damaged gzip (${messageOf(error)}). Copy it again.`);
      }
      this.cutOff = true;
      const rest = gunzip.read() as Buffer | null;
      if (rest) yield rest;
    } finally {
      packed.destroy();
    }
  }
}
