import { availableParallelism } from 'node:os';
import { Worker } from 'node:worker_threads';
import type { Plan } from '../../core/plan/cell.ts';
import type { CellSummary } from '../../core/plan/summary.ts';
import { builtPath } from '../../drivers/paths.ts';
import { RESULT_BYTES } from './result-arena.ts';
import type { Task, WorkerRequest } from './worker-protocol.ts';

export interface JobResult {
  summaries: CellSummary[];
  /** Gives the memory of the summaries back to the pool. */
  release: () => void;
}

/** The pool's work under one plan. */
export interface PoolSession {
  /** Rejects if the job was under way on two workers in turn when they died, or if no worker stays alive. */
  run(tasks: Task[]): Promise<JobResult>;
  /** Call it once every job has settled. */
  close(): void;
}

interface Job {
  opening: Extract<WorkerRequest, { type: 'open' }>;
  tasks: Task[];
  triesLeft: number;
  /** Taken when the job is first sent. */
  results?: SharedArrayBuffer;
  resolve(result: JobResult): void;
  reject(error: Error): void;
}

interface Thread {
  worker: Worker;
  /** Sent and not yet answered, oldest first. */
  jobs: Job[];
  sessionIds: Set<number>;
}

/** Enough that a worker has its next job at hand while the main thread is busy. */
const JOBS_PER_THREAD = 3;

/** After this many deaths with no answer between, jobs are refused for a while, so that nothing waits on a lost cause. */
const BREAKDOWN = { deaths: 4, pauseMs: 2000 };

const DEFAULT_POOL_SIZE = Math.min(availableParallelism(), 4);

/** Worker threads, shared by all receivers. A thread starts only when the others are full, and is replaced if it dies. */
export class WorkerPool {
  /** The most threads. It may be set until work arrives. */
  size: number;
  readonly #threads: Thread[] = [];
  readonly #waiting: Job[] = [];
  readonly #spareResults: SharedArrayBuffer[] = [];
  #nextSessionId = 0;
  #closed = false;
  #deathsInARow = 0;
  #refusal: { cause: Error; untilMs: number } | null = null;

  constructor(size = DEFAULT_POOL_SIZE) {
    this.size = size;
    this.#spawn();
  }

  get workers(): Worker[] {
    return this.#threads.map(({ worker }) => worker);
  }

  open(plan: Plan, ring: SharedArrayBuffer): PoolSession {
    const sessionId = this.#nextSessionId++;
    const opening = { type: 'open', sessionId, plan, ring } as const;
    return {
      run: (tasks) =>
        new Promise((resolve, reject) => {
          this.#waiting.push({ opening, tasks, triesLeft: 2, resolve, reject });
          this.#dispatch();
        }),
      close: () => {
        for (const thread of this.#threads) {
          if (thread.sessionIds.delete(sessionId)) send(thread, { type: 'close', sessionId });
        }
      },
    };
  }

  /** Jobs that are still open are rejected. */
  async close(): Promise<void> {
    this.#closed = true;
    this.#refusal = { cause: new Error('The worker pool is closed.'), untilMs: Infinity };
    await Promise.all(this.workers.map((worker) => worker.terminate()));
  }

  #dispatch(): void {
    if (this.#refusal && performance.now() < this.#refusal.untilMs) {
      for (const job of this.#waiting.splice(0)) job.reject(this.#refusal.cause);
    }
    while (this.#waiting.length > 0) {
      const thread = this.#threadWithRoom();
      if (!thread) return;
      const [job] = this.#waiting.splice(0, 1);
      const { sessionId } = job.opening;
      if (!thread.sessionIds.has(sessionId)) send(thread, job.opening);
      thread.sessionIds.add(sessionId);
      thread.jobs.push(job);
      thread.worker.ref();
      job.results ??= this.#spareResults.pop() ?? new SharedArrayBuffer(RESULT_BYTES);
      send(thread, { type: 'job', sessionId, tasks: job.tasks, results: job.results });
    }
  }

  #threadWithRoom(): Thread | null {
    const leastBusy = this.#threads.toSorted((a, b) => a.jobs.length - b.jobs.length).at(0);
    if (leastBusy && leastBusy.jobs.length < JOBS_PER_THREAD) return leastBusy;
    return this.#threads.length < this.size ? this.#spawn() : null;
  }

  #spawn(): Thread {
    // A worker's garbage is a few typed arrays, and a small young generation returns their memory promptly.
    const options = { execArgv: [], resourceLimits: { maxYoungGenerationSizeMb: 2 } };
    const worker = new Worker(builtPath('server/pipeline/worker.js'), options);
    const thread: Thread = { worker, jobs: [], sessionIds: new Set() };
    let cause = new Error('A worker thread ended.');
    worker.on('message', (summaries: CellSummary[]) => {
      this.#deathsInARow = 0;
      const job = thread.jobs.shift();
      job?.resolve({ summaries, release: () => this.#release(job) });
      if (thread.jobs.length === 0 && !this.#closed) worker.unref();
      this.#dispatch();
    });
    worker.on('error', (error) => (cause = error));
    worker.on('exit', () => this.#bury(thread, cause));
    worker.unref();
    this.#threads.push(thread);
    return thread;
  }

  #release({ results }: Job): void {
    if (results) this.#spareResults.push(results);
  }

  /** Its samples are still in the ring, so its jobs go to another thread. The one under way may be what killed it. */
  #bury(thread: Thread, cause: Error): void {
    if (!this.#closed && ++this.#deathsInARow >= BREAKDOWN.deaths) {
      this.#refusal = { cause, untilMs: performance.now() + BREAKDOWN.pauseMs };
    }
    this.#threads.splice(this.#threads.indexOf(thread), 1);
    const jobs = thread.jobs.splice(0);
    if (jobs.length > 0 && --jobs[0].triesLeft === 0) jobs.shift()?.reject(cause);
    this.#waiting.unshift(...jobs);
    this.#dispatch();
  }
}

function send({ worker }: Thread, request: WorkerRequest): void {
  worker.postMessage(request);
}
