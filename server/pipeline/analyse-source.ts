import type { AnalysisListener } from '../../core/analysers/analyser.ts';
import type { Plan } from '../../core/plan/cell.ts';
import type { ReceiverSettings } from '../../core/model/receiver.ts';
import type { Source, Stream } from '../../drivers/source.ts';
import { Pipeline } from './pipeline.ts';
import type { WorkerPool } from './pool.ts';
import type { SampleTotals } from './remote-analyser.ts';
import { splitSettings } from './settings.ts';

interface AnalysisJob {
  name: string;
  source: Source;
  settings: ReceiverSettings;
  pool: WorkerPool;
  /** A function is asked anew at each change of tuning. */
  listener: AnalysisListener | ((plan: Plan) => AnalysisListener);
  /** Called several times a second with how many samples have been analysed. */
  onProgress?: (sampleCount: number) => void;
  /** Ends the source early. What has arrived by then is still analysed. */
  signal?: AbortSignal;
}

const PROGRESS_MS = 100;

/** Runs a source through the pipeline once, to its end. It rejects if the source, the analysis or the listener fails. */
export async function analyseSource(job: AnalysisJob): Promise<SampleTotals> {
  const { name, source, pool, listener, onProgress, signal } = job;
  const { radio, ...settings } = splitSettings(job.settings);
  const faults: unknown[] = [];
  let stream: Stream | undefined;
  const stop = (): void => void stream?.close();
  const pipeline = new Pipeline({
    receiver: name,
    pool,
    settings,
    isSimulated: () => source.info.simulated,
    listenerFor: typeof listener === 'function' ? listener : () => listener,
    onFault(error) {
      faults.push(error);
      stop();
    },
  });
  const progress = onProgress && setInterval(() => onProgress(pipeline.totals.samples), PROGRESS_MS);
  signal?.addEventListener('abort', stop);
  try {
    source.check(radio);
    stream = await source.open(radio, pipeline);
    if (signal?.aborted === true || faults.length > 0) stop();
    await stream.done;
  } finally {
    signal?.removeEventListener('abort', stop);
    await stream?.close();
    await pipeline.close();
    clearInterval(progress);
  }
  if (faults.length > 0) throw faults[0];
  return pipeline.totals;
}
