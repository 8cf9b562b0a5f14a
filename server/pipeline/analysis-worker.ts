// The entry point of a receiver's analysis thread. An exception ends it: a half-updated analyser cannot be trusted.
import { parentPort } from 'node:worker_threads';
import type { Analyser, AnalysisListener } from '../../core/analysers/analyser.ts';
import { DwellAnalyser } from '../../core/analysers/dwell/dwell-analyser.ts';
import { SweepAnalyser } from '../../core/analysers/sweep/sweep-analyser.ts';
import { Rota } from '../../core/emitters/look/rota.ts';
import { Arena } from '../../core/kernels/arena.ts';
import { collectGarbageSoon } from '../garbage.ts';
import { packWindow } from './packed-window.ts';
import { type AnalysisReply, type AnalysisRequest, SUMMARY_BYTES, type Task } from './protocol.ts';
import { RingSummariser } from './ring-summariser.ts';

const arena = new Arena(new ArrayBuffer(SUMMARY_BYTES));
let rota = new Rota();
let reply: AnalysisReply;
let follow: ((request: AnalysisRequest) => void) | undefined;

/** Makes a plan's analyser, and gives the function that takes its steps. */
function open(opening: Extract<AnalysisRequest, { type: 'open' }>): (request: AnalysisRequest) => void {
  const { plan } = opening.context;
  const origin = { ...opening.context.origin };
  const listener: AnalysisListener = {
    window: (window) => reply.results.push(['window', packWindow(window)]),
    event: (event, look) => reply.results.push(['event', event, look]),
    progress: opening.wantsProgress ? (progress) => reply.results.push(['progress', progress]) : undefined,
    learned: (settings) => reply.results.push(['learned', settings]),
    frameSeconds: opening.frameSeconds,
  };
  // A thread may go on to serve another stream, which starts from 0.
  if (origin.offsetSeconds === 0) rota = new Rota();
  let lastTask: Task | undefined;
  /** Only for a job, and for the finish, does the ring keep what lies before. */
  let mayLookBack = false;
  const recentSamples = () => (mayLookBack && lastTask ? summariser.samplesUpTo(lastTask) : null);
  const context = { ...opening.context, origin, listener, recentSamples, rota };
  const analyser: Analyser = plan.tuning.sweep ? new SweepAnalyser(context) : new DwellAnalyser(context);
  const summariser = new RingSummariser(plan, opening.ring);

  return (request) => {
    origin.startMs = request.startMs;
    listener.frame = request.wantsFrames ? (frame) => reply.results.push(['frame', frame]) : undefined;
    mayLookBack = request.type === 'job' ? !request.isPressed : request.type === 'call' && request.call[0] === 'finish';
    if (request.type === 'call') {
      const [name, ...args] = request.call;
      const method = analyser[name]?.bind(analyser);
      if (method) Reflect.apply(method, null, args);
    }
    if (request.type !== 'job') return;
    arena.usedBytes = 0;
    // Samples would push the detector's arrays out of the cache, so all the summaries come first.
    const summaries = request.summaries ?? request.tasks.map((task) => summariser.summarise(task, arena));
    for (const [k, summary] of summaries.entries()) {
      reply.clippedSamples += summary.level.clipped;
      lastTask = request.tasks[k];
      analyser.add(summary);
    }
  };
}

parentPort?.on('message', (request: AnalysisRequest) => {
  reply = { results: [], clippedSamples: 0 };
  if (request.type === 'open' && follow) collectGarbageSoon();
  if (request.type === 'open') follow = open(request);
  follow?.(request);
  parentPort?.postMessage(reply);
});
