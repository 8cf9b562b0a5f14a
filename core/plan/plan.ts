import type { AnalysisSettings } from '../model/analysis-settings.ts';
import type { DetectionSettings } from '../model/detection-settings.ts';
import type { Tuning } from '../model/radio-settings.ts';
import type { SampleFormat } from '../model/sample-format.ts';
import type { Plan } from './cell.ts';
import type { LogMethod } from './logged-pass.ts';
import { resolvingFftSize } from './resolution.ts';
import { sweepFftSize } from './sweep-grid.ts';

export const SLICE_SECONDS = 2e-3;

export function makePlan(
  format: SampleFormat,
  tuning: Tuning,
  analysis: AnalysisSettings,
  detection: DetectionSettings,
): Plan {
  const { overlap, windowSeconds } = analysis;
  analysis = { ...analysis, fftSize: resolvingFftSize({ ...tuning, ...analysis, ...detection }) };
  const fftSize = tuning.sweep ? sweepFftSize(tuning) : analysis.fftSize;
  const strideSamples = fftSize - Math.floor(fftSize * overlap);
  return {
    format,
    tuning,
    analysis,
    detection,
    windowSamples: windowSeconds === null ? Infinity : Math.max(1, Math.round(windowSeconds * tuning.sampleRateHz)),
    fftSize,
    strideSamples,
    sliceSegments: Math.max(1, Math.round((SLICE_SECONDS * tuning.sampleRateHz) / strideSamples)),
  };
}

/** A log is taken for one FFT across its whole range, without overlap, so that the detector expects its noise. */
export function asLogPlan(plan: Plan, log: LogMethod): Plan {
  const { sampleRateHz, sweep } = plan.tuning;
  const fftSize = Math.round(sampleRateHz / (sweep?.binHz ?? sampleRateHz));
  const analysis = { ...plan.analysis, taper: log.taper, overlap: 0 };
  return { ...plan, analysis, fftSize, strideSamples: fftSize, log };
}

/** Of a plan's levels, before any calibration. */
export function unitOf({ log }: Plan): 'dBFS' | 'dB' {
  return log ? 'dB' : 'dBFS';
}
