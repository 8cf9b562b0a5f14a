import { constants, copyFile, mkdir, open, readFile, rename } from 'node:fs/promises';
import { dirname } from 'node:path';
import { crc32 } from 'node:zlib';

/** Text is written in pieces this long, so that the main thread is never held for long. */
const PIECE_LENGTH = 200_000;
/** It is written afresh once it has grown by this much, and to twice its size. */
const SLACK_BYTES = 1e6;

/**
 * A file of JSON lines that is only added to, or replaced at one stroke. Each line starts with a checksum, so a kill
 * costs the line that it tore and no other. Make one call at a time.
 */
export class Journal {
  readonly path: string;
  /** Unknown until it has been replaced, and after a failure. It may then end in a torn line. */
  #bytes = Infinity;
  #freshBytes = 0;

  constructor(path: string) {
    this.path = path;
  }

  /** It must be replaced before it is added to. */
  get isStale(): boolean {
    return this.#bytes > 2 * this.#freshBytes + SLACK_BYTES;
  }

  /** Oldest first. A line that is damaged is undefined, unless a kill cut it short. */
  async read(): Promise<unknown[]> {
    const text = await readFile(this.path, 'utf8').catch((error: unknown) => {
      if ((error as NodeJS.ErrnoException).code === 'ENOENT') return '';
      throw error;
    });
    const lines = text.split('\n').slice(0, -1);
    return lines.map((line) => {
      const json = line.slice(line.indexOf(' ') + 1);
      return json && line === `${crc32(json)} ${json}` ? (JSON.parse(json) as unknown) : undefined;
    });
  }

  /** Resolves with the path of the copy. */
  async keepCopy(): Promise<string> {
    const copy = `${this.path}.damaged-${Date.now()}`;
    await copyFile(this.path, copy, constants.COPYFILE_EXCL);
    return copy;
  }

  async append(items: Iterable<unknown>): Promise<void> {
    const before = this.#bytes;
    this.#bytes = Infinity;
    this.#bytes = before + (await write(this.path, 'a', items));
  }

  async replace(items: Iterable<unknown>): Promise<void> {
    this.#bytes = Infinity;
    const bytes = await write(`${this.path}.new`, 'w', items);
    await rename(`${this.path}.new`, this.path);
    this.#bytes = this.#freshBytes = bytes;
  }
}

async function write(path: string, flags: 'a' | 'w', items: Iterable<unknown>): Promise<number> {
  await mkdir(dirname(path), { recursive: true });
  const file = await open(path, flags);
  try {
    let [text, bytes] = ['', 0];
    for (const item of items) {
      const json = JSON.stringify(item);
      text += `${crc32(json)} ${json}\n`;
      if (text.length < PIECE_LENGTH) continue;
      await file.appendFile(text);
      [text, bytes] = ['', bytes + text.length];
    }
    await file.appendFile(text);
    await file.sync();
    return bytes + text.length;
  } finally {
    await file.close();
  }
}
