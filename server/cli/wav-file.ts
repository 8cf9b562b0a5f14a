import { closeSync, fstatSync, openSync, writeFileSync, writeSync } from 'node:fs';
import { messageOf, SdrmonError } from '../../core/errors.ts';
import { bytesOf, wavHeader } from '../listening/wav.ts';
import { writeOutSync } from './output.ts';

/** Writes sound as it comes. Nothing is touched before the first, so a run that is refused leaves an older file whole. */
export class WavFile {
  sampleRateHz = 0;
  readonly #path: string;
  #descriptor: number | undefined;
  #sampleCount = 0;

  /** `-` is stdout. */
  constructor(path: string) {
    this.#path = path;
  }

  append(samples: Int16Array): void {
    if (this.#sampleCount === 0) this.#write(wavHeader(this.sampleRateHz));
    this.#write(bytesOf(samples));
    this.#sampleCount += samples.length;
  }

  /** Puts the true length in the header, where that can still be reached. */
  close(): void {
    if (this.#descriptor === undefined) return;
    const header = wavHeader(this.sampleRateHz, this.#sampleCount);
    if (fstatSync(this.#descriptor).isFile() && this.#sampleCount > 0) {
      writeSync(this.#descriptor, header, 0, header.length, 0);
    }
    closeSync(this.#descriptor);
  }

  #write(bytes: Uint8Array): void {
    if (this.#path === '-') {
      writeOutSync(bytes);
      return;
    }
    try {
      writeFileSync((this.#descriptor ??= openSync(this.#path, 'w')), bytes);
    } catch (error) {
      throw new SdrmonError('write-failed', `Cannot write ${this.#path}: ${messageOf(error)}. Choose another --out.`);
    }
  }
}
