// The entry point of a pool thread.
import { parentPort } from 'node:worker_threads';
import { Arena } from '../../core/kernels/arena.ts';
import type { CellSummary } from '../../core/plan/summary.ts';
import { collectGarbageSoon } from '../garbage.ts';
import type { PoolRequest } from './protocol.ts';
import { RingSummariser } from './ring-summariser.ts';

const sessions = new Map<number, RingSummariser>();

function answer(request: PoolRequest): CellSummary[] {
  if (request.type === 'open') sessions.set(request.sessionId, new RingSummariser(request.plan, request.ring));
  if (request.type === 'close' && sessions.delete(request.sessionId)) collectGarbageSoon();
  if (request.type !== 'job') return [];
  const summariser = sessions.get(request.sessionId);
  if (!summariser) throw new Error(`A job came for session ${request.sessionId}, which is not open.`);
  const arena = new Arena(request.results);
  return request.tasks.map((task) => summariser.summarise(task, arena));
}

parentPort?.on('message', (request: PoolRequest) => parentPort?.postMessage(answer(request)));
