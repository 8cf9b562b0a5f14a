import { availableParallelism } from 'node:os';
import type { Worker } from 'node:worker_threads';
import type { Plan } from '../../core/plan/cell.ts';
import type { CellSummary } from '../../core/plan/summary.ts';
import { type AnalysisReply, type AnalysisRequest, type PoolRequest, SUMMARY_BYTES, type Task } from './protocol.ts';
import { Thread } from '../thread.ts';

/** The pool's work under one plan. */
export interface PoolSession {
  /** Null if the pool has no room, or the job's thread died. `release` gives the summaries' memory back. */
  run(tasks: Task[]): Promise<{ summaries: CellSummary[]; release: () => void } | null>;
  close(): void;
}

export type AnalysisThread = Thread<AnalysisRequest, AnalysisReply>;

class PoolThread extends Thread<PoolRequest, CellSummary[]> {
  readonly sessionIds = new Set<number>();

  tell(request: PoolRequest): void {
    this.call(request).catch(() => null);
  }
}

/** Enough that a thread has its next job at hand while the main thread is busy. */
const JOBS_PER_THREAD = 3;
/** A buffer holds the summaries of a job until they are merged. */
const MOST_BUFFERS = 64;
const IDLE_MS = 30_000;

/** In a smaller young generation, the results of a job would live long enough to be kept as old. */
const startAnalysisThread = (): AnalysisThread =>
  new Thread('pipeline/analysis-worker', { maxYoungGenerationSizeMb: 12 });

/** Threads that make summaries for any analysis thread that falls behind. They start when needed, and end when idle. */
export class WorkerPool {
  /** The most threads that make summaries. It may be set until work arrives. */
  size: number;
  readonly #idleTimer = setTimeout(() => void this.close(), IDLE_MS).unref();
  #threads: PoolThread[] = [];
  /** The first starts at once, so that it loads its code while the main thread loads the rest. */
  readonly #spareAnalysisThreads: AnalysisThread[] = [startAnalysisThread()];
  #spareResults: SharedArrayBuffer[] = [];
  #lentResults = 0;
  #nextSessionId = 0;

  /** By default, one core is left to the analysis thread. */
  constructor(size = Math.max(1, Math.min(availableParallelism() - 1, 4))) {
    this.size = size;
  }

  get workers(): Worker[] {
    return this.#threads.map(({ worker }) => worker);
  }

  borrowAnalysisThread(): AnalysisThread {
    return this.#spareAnalysisThreads.pop() ?? startAnalysisThread();
  }

  /** Its code is compiled by now, which the next pipeline would take a second to repeat. */
  takeBack(thread: AnalysisThread): void {
    if (!thread.death) this.#spareAnalysisThreads.push(thread);
  }

  open(plan: Plan, ring: SharedArrayBuffer): PoolSession {
    const sessionId = this.#nextSessionId++;
    return {
      run: async (tasks) => {
        const thread = this.#lentResults < MOST_BUFFERS && this.#threadWithRoom();
        if (!thread) return null;
        this.#idleTimer.refresh();
        if (!thread.sessionIds.has(sessionId)) thread.tell({ type: 'open', sessionId, plan, ring });
        thread.sessionIds.add(sessionId);
        const results = this.#spareResults.pop() ?? new SharedArrayBuffer(SUMMARY_BYTES);
        this.#lentResults++;
        const release = (): void => {
          this.#lentResults--;
          this.#spareResults.push(results);
        };
        const summaries = await thread.call({ type: 'job', sessionId, tasks, results }).catch(release);
        return summaries ? { summaries, release } : null;
      },
      close: () => {
        for (const thread of this.#threads)
          if (thread.sessionIds.delete(sessionId)) thread.tell({ type: 'close', sessionId });
      },
    };
  }

  /** Ends the threads that are not lent, and frees their memory. A later job starts one again. */
  async close(): Promise<void> {
    this.#spareResults = [];
    await Promise.all(
      [...this.#threads.splice(0), ...this.#spareAnalysisThreads.splice(0)].map((thread) => thread.stop()),
    );
  }

  #threadWithRoom(): PoolThread | null {
    this.#threads = this.#threads.filter((thread) => !thread.isDueForRestart);
    const living = this.#threads.filter(({ death }) => !death);
    const leastBusy = living.sort((a, b) => a.waitingCalls - b.waitingCalls).at(0);
    if (leastBusy && leastBusy.waitingCalls < JOBS_PER_THREAD) return leastBusy;
    if (this.#threads.length >= this.size) return null;
    const thread = new PoolThread('pipeline/pool-worker');
    this.#threads.push(thread);
    return thread;
  }
}
