// What the estimators cost: in a worker for each sample, and on the main thread for each window.
import { parseArgs } from 'node:util';
import { CellSummariser } from '../../core/summaries/cell-summariser.ts';
import { cellFrom } from '../../core/plan/cell-grid.ts';
import { LookBack } from '../../core/plan/look-back.ts';
import { SeriesSummariser } from '../../core/summaries/series.ts';
import { WindowStatistics } from '../../core/statistics/window-statistics.ts';
import { pulses, realise } from '../coverage/processes.ts';
import { planOf } from '../support/analysis.ts';
import { encodeSamples } from '../support/signals.ts';

const { values } = parseArgs({
  options: { rate: { type: 'string', default: '2.4e6' }, rounds: { type: 'string', default: '100' } },
});
const [sampleRateHz, rounds] = [Number(values.rate), Number(values.rounds)];
const plan = planOf({ format: 'cs8', sampleRateHz, windowSeconds: 1 });
const mains = pulses({ period: sampleRateHz / 100, width: sampleRateHz / 10_000, pulsePower: 0.05, noisePower: 0.01 });
const { i, q } = realise(mains, plan.windowSamples, 1);
const bytes = encodeSamples(i, q, 'cs8');

let seriesMs = 0;
const { summarise } = SeriesSummariser.prototype;
SeriesSummariser.prototype.summarise = function (cell, samples) {
  const started = performance.now();
  const summary = summarise.call(this, cell, samples);
  seriesMs += performance.now() - started;
  return summary;
};

const [summariser, lookBack, window] = [new CellSummariser(plan), new LookBack(plan), new WindowStatistics(plan)];
const costs = Array.from({ length: rounds }, () => {
  seriesMs = 0;
  const summaries = [];
  for (let index = 0; index < plan.windowSamples;) {
    const cell = cellFrom(plan, index, index);
    const first = index - lookBack.samplesBefore(cell);
    index += cell.sampleCount;
    summaries.push(summariser.summarise(cell, [bytes.subarray(2 * first, 2 * index)]));
  }
  const started = performance.now();
  for (const summary of summaries) window.add(summary);
  window.close();
  return { workerNs: (1e6 * seriesMs) / plan.windowSamples, mainMs: performance.now() - started };
});

const median = (key) => costs.map((cost) => cost[key]).sort((a, b) => a - b)[rounds >> 1];
console.log(`worker: ${median('workerNs').toFixed(2)} ns a sample`);
console.log(`main thread: ${median('mainMs').toFixed(1)} ms a window of 1 s, with a period to find and fold`);
