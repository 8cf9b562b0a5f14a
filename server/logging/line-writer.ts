import { once } from 'node:events';
import sonicBoom from 'sonic-boom';

const MAX_BACKLOG_BYTES = 256 * 1024;

/**
 * Writes lines to a file descriptor without ever holding up this thread. Node's own stdout and stderr do hold it up,
 * on a paused terminal or a stalled disk. Lines that find the backlog full are dropped, and counted.
 */
export class LineWriter {
  readonly #stream: sonicBoom.SonicBoom;
  #droppedLines = 0;
  #isWriting = false;
  #mayBlock = true;

  /** `describeLoss` is called once there is room again. */
  constructor(fd: number, describeLoss?: (lineCount: number) => void) {
    const retryEAGAIN = (): boolean => {
      this.#mayBlock = false;
      return true;
    };
    this.#stream = new sonicBoom.SonicBoom({ fd, maxLength: MAX_BACKLOG_BYTES, retryEAGAIN });
    this.#stream.on('error', () => (this.#isWriting = false));
    this.#stream.on('drop', () => {
      this.#droppedLines++;
      // After an error, such as a full disk, only a write makes it try again.
      this.#stream.write('');
    });
    this.#stream.on('drain', () => {
      const lineCount = this.#droppedLines;
      this.#droppedLines = 0;
      this.#isWriting = false;
      if (lineCount > 0) describeLoss?.(lineCount);
    });
  }

  /** Whether a write waits in the kernel. A process cannot exit normally while one does. */
  get isStuck(): boolean {
    return this.#isWriting && this.#mayBlock;
  }

  write(line: string): void {
    this.#isWriting = true;
    this.#stream.write(line);
  }

  /** Resolves when all is written, or after this long. */
  async flush(timeoutMs: number): Promise<void> {
    if (this.#isWriting) await once(this.#stream, 'drain', { signal: AbortSignal.timeout(timeoutMs) }).catch(() => []);
  }
}
