import { open, readFile, rename } from 'node:fs/promises';
import type { z } from 'zod';
import { messageOf } from '../../core/errors.ts';
import type { Log } from '../logging/log.ts';

/** A JSON file that is replaced at one stroke. One that cannot be understood is set aside, never deleted or written over. */
export class StateFile<State> {
  readonly #path: string;
  readonly #log: Log;
  #mustSetAside = false;
  #unsaved: State | null = null;
  #saving = Promise.resolve();

  constructor(path: string, log: Log) {
    this.#path = path;
    this.#log = log;
  }

  /** Never rejects. Null if there is nothing to restore. */
  async read(schema: z.ZodType<State>): Promise<State | null> {
    try {
      return schema.parse(JSON.parse(await readFile(this.#path, 'utf8')));
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code === 'ENOENT') return null;
      this.#mustSetAside = true;
      const fate = await this.#setAside().catch((cause: unknown) => ({ leftInPlace: messageOf(cause) }));
      this.#log.warn(fate, 'the state file is unreadable or from a later version, so the configured settings apply');
      return null;
    }
  }

  write(state: State): void {
    this.#unsaved = state;
    void this.flush();
  }

  /** Never rejects. A write that failed is tried again at the next one, and at the next flush. */
  flush(): Promise<void> {
    this.#saving = this.#saving
      .then(() => this.#save())
      .catch((error: unknown) => {
        this.#log.warn({ reason: messageOf(error) }, 'cannot save the changed settings, so a restart would lose them');
      });
    return this.#saving;
  }

  async #setAside(): Promise<{ keptAs: string }> {
    const keptAs = `${this.#path}.unreadable-${Date.now()}`;
    await rename(this.#path, keptAs).catch((error: unknown) => {
      if ((error as NodeJS.ErrnoException).code !== 'ENOENT') throw error;
    });
    this.#mustSetAside = false;
    return { keptAs };
  }

  async #save(): Promise<void> {
    const state = this.#unsaved;
    if (state === null) return;
    if (this.#mustSetAside) await this.#setAside();
    const temporary = `${this.#path}.new`;
    const file = await open(temporary, 'w');
    try {
      await file.writeFile(`${JSON.stringify(state)}\n`);
      await file.sync();
    } finally {
      await file.close();
    }
    await rename(temporary, this.#path);
    if (this.#unsaved === state) this.#unsaved = null;
  }
}
