import type { RecentSamples } from '../../emitters/look/stretch.ts';
import { SAMPLE_FORMATS } from '../../model/sample-format.ts';
import type { AnalysisListener } from '../analyser.ts';
import type { Plan } from '../../plan/cell.ts';
import { CellSummariser, type SummariserOptions } from '../../summaries/cell-summariser.ts';
import { DwellAnalyser } from './dwell-analyser.ts';
import { cellFrom } from '../../plan/cell-grid.ts';
import { LookBack } from '../../plan/look-back.ts';

/** Analyses samples that are all in memory, on this thread. The results are those of the daemon, bit for bit. */
export function analyseSamples(
  bytes: Uint8Array,
  plan: Plan,
  listener: AnalysisListener,
  options?: SummariserOptions,
): void {
  const { bytesPerSample } = SAMPLE_FORMATS[plan.format];
  const sampleCount = Math.floor(bytes.length / bytesPerSample);
  const summariser = new CellSummariser(plan, options);
  const lookBack = new LookBack(plan);
  const origin = { offsetSeconds: 0, startMs: null };
  let index = 0;
  const recentSamples = (): RecentSamples => ({
    fromIndex: Math.max(0, index - lookBack.keptSamples),
    toIndex: index,
    read: (from, to) => [bytes.subarray(from * bytesPerSample, to * bytesPerSample)],
  });
  const analyser = new DwellAnalyser({ receiver: 'main', simulated: false, plan, origin, listener, recentSamples });
  while (index < sampleCount) {
    const cell = cellFrom(plan, index, index);
    cell.sampleCount = Math.min(cell.sampleCount, sampleCount - index);
    const firstByte = (index - lookBack.samplesBefore(cell)) * bytesPerSample;
    index += cell.sampleCount;
    analyser.add(summariser.summarise(cell, [bytes.subarray(firstByte, index * bytesPerSample)]));
  }
  analyser.finish();
}
