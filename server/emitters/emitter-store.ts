import { createHash } from 'node:crypto';
import { join } from 'node:path';
import { z } from 'zod';
import { coverageSchema, type EmitterRecord, recordSchema } from '../../core/emitters/register/record.ts';
import type { StoredEmitters } from '../../core/emitters/register/register.ts';
import { messageOf } from '../../core/errors.ts';
import type { Log } from '../logging/log.ts';
import { type Baselines, baselinesSchema } from '../receiver/noise-baseline.ts';
import type { Receiver } from '../receiver/receiver.ts';
import { Journal } from './journal.ts';

const lineSchema = z.union([
  z.object({ emitter: recordSchema }),
  z.object({ gone: z.string() }),
  z.object({ coverage: coverageSchema, baselines: baselinesSchema.default([]) }),
]);

/** Counts are saved after a quarter of the time that the daemon has run, within these limits. */
const SAVE_MS = { soonest: 2000, latest: 300_000 };

/** Keeps what a receiver has learned in the data folder: its emitters and its noise. A listing or a change by the user is saved at once. */
export class EmitterStore {
  readonly #journal: Journal;
  readonly #log: Log;
  readonly #startMs = performance.now();
  #receiver: Receiver | null = null;
  #timer: NodeJS.Timeout | undefined;
  #saving = Promise.resolve();
  #isQueued = false;
  #hasFailed = false;
  /** What could not be read must not be written over. */
  #isUnread = false;

  /** What a simulation heard is kept apart from what a radio of the same name did. */
  constructor(dataDir: string, receiver: string, isSimulated: boolean, log: Log) {
    // Names may differ only in case, or be too long for a file once encoded.
    const digest = createHash('sha256').update(receiver).digest('hex').slice(0, 8);
    const stem = `${receiver.replace(/[^\w-]/g, '_')}-${digest}${isSimulated ? '-simulated' : ''}`;
    this.#journal = new Journal(join(dataDir, 'emitters', `${stem}.log`));
    this.#log = log;
  }

  /** Never rejects. */
  async read(): Promise<StoredEmitters & { baselines: Baselines }> {
    const { path } = this.#journal;
    const stored = {
      records: new Map<string, EmitterRecord>(),
      coverage: [] as StoredEmitters['coverage'],
      baselines: [] as Baselines,
    };
    try {
      let damagedLines = 0;
      for (const item of await this.#journal.read()) {
        const { data: line } = lineSchema.safeParse(item);
        if (!line) damagedLines++;
        else if ('emitter' in line) stored.records.set(line.emitter.id, line.emitter);
        else if ('gone' in line) stored.records.delete(line.gone);
        else Object.assign(stored, line);
      }
      if (damagedLines > 0) {
        const keptAs = await this.#journal.keepCopy();
        this.#log.warn(
          { damagedLines, keptAs },
          'some stored emitters are damaged or from a later version; the rest were read',
        );
      }
    } catch (error) {
      this.#isUnread = true;
      this.#log.error(
        { path, reason: messageOf(error) },
        'cannot read the stored emitters, so none are saved: fix the file, and restart',
      );
    }
    return { ...stored, records: [...stored.records.values()] };
  }

  follow(receiver: Receiver): void {
    if (this.#isUnread) return;
    this.#receiver = receiver;
    receiver.on('emitter', () => void this.save()).on('band-learned', () => void this.save());
    this.#schedule();
  }

  /** Never rejects. After a failure, the next save writes everything afresh. */
  save(): Promise<void> {
    if (this.#isQueued) return this.#saving;
    this.#isQueued = true;
    return (this.#saving = this.#saving.then(() => this.#write()));
  }

  close(): Promise<void> {
    clearTimeout(this.#timer);
    return this.save();
  }

  #schedule(): void {
    const waitMs = Math.min(SAVE_MS.latest, Math.max(SAVE_MS.soonest, (performance.now() - this.#startMs) / 4));
    this.#timer = setTimeout(() => {
      void this.save();
      this.#schedule();
    }, waitMs);
  }

  async #write(): Promise<void> {
    this.#isQueued = false;
    if (!this.#receiver) return;
    const [{ emitters: register, noiseBaseline }, journal] = [this.#receiver, this.#journal];
    const changes = register.roster.takeChanges();
    const entries = journal.isStale ? [...register.roster.all()] : changes.flatMap(([, entry]) => entry ?? []);
    const lines = function* (): Generator<z.infer<typeof lineSchema>> {
      for (const entry of entries) yield { emitter: register.recordOf(entry) };
      for (const [id, entry] of changes) if (!entry) yield { gone: id };
      yield { coverage: register.coverage.ranges, baselines: noiseBaseline.all };
    };
    try {
      await (journal.isStale ? journal.replace(lines()) : journal.append(lines()));
      if (this.#hasFailed) this.#log.info({ path: journal.path }, 'emitters are being saved again');
      this.#hasFailed = false;
    } catch (error) {
      const fields = { path: journal.path, reason: messageOf(error) };
      if (!this.#hasFailed)
        this.#log.warn(fields, 'cannot save the emitters, so a restart would lose the latest changes');
      this.#hasFailed = true;
    }
  }
}
