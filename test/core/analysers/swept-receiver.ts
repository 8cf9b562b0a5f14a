import { CellSummariser } from '../../../core/summaries/cell-summariser.ts';
import { makePlan } from '../../../core/plan/plan.ts';
import { DEFAULT_ANALYSIS } from '../../../core/model/analysis-settings.ts';
import { DEFAULT_DETECTION } from '../../../core/model/detection-settings.ts';
import { achievedRange } from '../../../core/plan/sweep-grid.ts';
import { planHops } from '../../../core/plan/hops.ts';
import { SweepAnalyser } from '../../../core/analysers/sweep/sweep-analyser.ts';
import { collector } from '../../support/analysis.ts';
import { encodeSamples, noisyTones } from '../../support/signals.ts';

export const NOISE_POWER = 1e-3;
export const HOP_SECONDS = 1 / 64;
export const START_MS = Date.UTC(2026, 0, 2, 3, 4, 5, 678);

/** A Kaiser-like low-pass: flat to 0.375 of the sample rate, and 6 dB down at 0.44. */
const FILTER = Array.from({ length: 33 }, (_, k) => {
  const n = k - 16;
  return (n === 0 ? 0.88 : Math.sin(0.88 * Math.PI * n) / (Math.PI * n)) * (0.54 + 0.46 * Math.cos((Math.PI * n) / 16));
});

function impair(samples) {
  const out = new Float64Array(samples.length - FILTER.length).fill(0.1);
  for (let n = 0; n < out.length; n++) for (let k = 0; k < FILTER.length; k++) out[n] += FILTER[k] * samples[n + k];
  return out;
}

/**
 * Sweeps noise and carriers through the real summariser and analyser. `impaired` adds what a receiver does: a filter
 * that droops at the edges, and a DC spike. `alter(summary)` may change a hop, or return null to lose it.
 */
export function sweepOver({ range, passes, sampleRateHz = 2.4e6, hopSamples = 4096, tones = [], ...rest }) {
  const { impaired = false, alter = (summary) => summary, detection = {}, ...analysis } = rest;
  const sweep = achievedRange(range, sampleRateHz);
  const plan = makePlan(
    'cf32',
    { centerHz: (sweep.lowHz + sweep.highHz) / 2, sampleRateHz, sweep },
    { ...DEFAULT_ANALYSIS, windowSeconds: null, dc: 'keep', ...analysis },
    { ...DEFAULT_DETECTION, ...detection },
  );
  const { results, listener } = collector();
  const origin = { offsetSeconds: 0, startMs: START_MS };
  const analyser = new SweepAnalyser({ receiver: 'main', simulated: false, plan, origin, listener });
  const summariser = new CellSummariser(plan, { capacitySamples: hopSamples });
  const { centersHz, minOffsetHz, maxOffsetHz } = planHops(sweep, sampleRateHz);
  for (let k = 0; k < passes * centersHz.length; k++) {
    const [pass, centerHz] = [Math.floor(k / centersHz.length), centersHz[k % centersHz.length]];
    const heard = tones
      .filter(({ hertz, isOn = () => true }) => Math.abs(hertz - centerHz) < sampleRateHz / 2 && isOn(pass))
      .map(({ hertz, amplitude }) => ({ cyclesPerSample: (hertz - centerHz) / sampleRateHz, amplitude }));
    const count = hopSamples + (impaired ? FILTER.length : 0);
    const { i, q } = noisyTones({ count, noisePower: NOISE_POWER, tones: heard, seed: k + 1 });
    const bytes = impaired ? encodeSamples(impair(i), impair(q), 'cf32') : encodeSamples(i, q, 'cf32');
    const hop = {
      sweep: pass,
      place: k % centersHz.length,
      centerHz,
      minOffsetHz,
      maxOffsetHz,
      elapsedSeconds: k * HOP_SECONDS,
    };
    const startIndex = k * hopSamples;
    const cell = { startIndex, sampleCount: hopSamples, runOffset: 0, windowStartIndex: startIndex, hop };
    const summary = alter(summariser.summarise(cell, [bytes]));
    if (summary) analyser.add(summary);
    else analyser.lose({ startIndex, sampleCount: hopSamples, certainty: 'counted' });
  }
  analyser.finish();
  return { ...results, noiseDb: 10 * Math.log10(NOISE_POWER / sampleRateHz) };
}
