// The entry point of a pool thread.
import { parentPort } from 'node:worker_threads';
import type { Plan } from '../../core/plan/cell.ts';
import { CellSummariser } from '../../core/summaries/cell-summariser.ts';
import type { CellSummary } from '../../core/plan/summary.ts';
import { copyBytes } from './copy-bytes.ts';
import { ResultArena } from './result-arena.ts';
import { Ring } from './ring.ts';
import type { Task, WorkerRequest } from './worker-protocol.ts';

interface Session {
  plan: Plan;
  ring: Ring;
  summariser: CellSummariser;
}

const sessions = new Map<number, Session>();

function summarise(session: Session, { cell, position, byteCount }: Task, results: ResultArena): CellSummary {
  // The radio, not the plan, decides the length of a sweep's hops.
  if (cell.sampleCount > session.summariser.capacitySamples) {
    session.summariser = new CellSummariser(session.plan, { copy: copyBytes, capacitySamples: 2 * cell.sampleCount });
  }
  return session.summariser.summarise(cell, session.ring.spanAt(position, byteCount), results);
}

parentPort?.on('message', (request: WorkerRequest) => {
  if (request.type === 'open') {
    const { sessionId, plan, ring } = request;
    sessions.set(sessionId, { plan, ring: new Ring(ring), summariser: new CellSummariser(plan, { copy: copyBytes }) });
  } else if (request.type === 'close') {
    sessions.delete(request.sessionId);
  } else {
    const session = sessions.get(request.sessionId);
    if (!session) throw new Error(`A job came for session ${request.sessionId}, which is not open.`);
    const results = new ResultArena(request.results);
    parentPort?.postMessage(request.tasks.map((task) => summarise(session, task, results)));
  }
});
