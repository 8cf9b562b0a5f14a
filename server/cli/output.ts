import { once } from 'node:events';
import { writeSync } from 'node:fs';

const STDOUT = 1;
const MAX_WAIT_MS = 20;

let watching = false;

/**
 * Writes a result to stdout, and resolves once there is room for more.
 * A reader that has seen enough, as `head` does, ends the process quietly.
 */
export async function writeOut(text: string): Promise<void> {
  if (!watching) process.stdout.on('error', exitOnWriteError);
  watching = true;
  if (!process.stdout.write(text)) await once(process.stdout, 'drain');
}

/** The same, but it holds up the thread until the reader has taken the text: for work that can wait, never a radio. */
export function writeOutSync(text: string | Uint8Array): void {
  let bytes = typeof text === 'string' ? Buffer.from(text) : text;
  let waitMs = 0;
  while (bytes.length > 0) {
    try {
      bytes = bytes.subarray(writeSync(STDOUT, bytes));
      waitMs = 0;
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'EAGAIN') exitOnWriteError(error as Error);
      waitMs = Math.min(2 * waitMs + 0.1, MAX_WAIT_MS);
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, waitMs);
    }
  }
}

function exitOnWriteError(error: NodeJS.ErrnoException): never {
  if (error.code === 'EPIPE' || error.code === 'ECONNRESET') process.exit(0);
  writeNote(`cannot write the results: ${error.message}`);
  process.exit(1);
}

/** One line on stderr. Control characters in a file's name or text must not reach the terminal. */
export function writeNote(message: string): void {
  process.stderr.write(`sdrmon: ${printable(message)}\n`);
}

export function printable(text: string): string {
  return text.replace(/\s*\n\s*/g, ' ').replace(/\p{Cc}/gu, '\uFFFD');
}
