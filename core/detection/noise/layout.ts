import type { Plan, TimeOrigin } from '../../plan/cell.ts';
import type { Taper } from '../../model/analysis-settings.ts';
import type { DetectionSettings } from '../../model/detection-settings.ts';
import type { DetectedEvent } from '../../model/event.ts';
import { type Grid, type Span, spanOf } from '../../plan/bin-grid.ts';
import { SAMPLE_FORMATS } from '../../model/sample-format.ts';
import { NoiseModel } from './noise-model.ts';

/** An IQ image is at least 20 dB under its signal, even in a poor receiver. */
export const IMAGE_REJECTION = 100;

/** How many bins to each side the taper spreads a constant offset. */
const DC_REACH_BINS: Record<Taper, number> = { rectangular: 0, hann: 1, 'blackman-harris': 3, 'flat-top': 4 };

export interface DetectionListener {
  /** When an event opens, about once a second while it is open, and when it ends. */
  event?(event: DetectedEvent): void;
  /** Settings that the analysis worked out, such as a learned mask, for the listener to apply and keep. */
  learned?(settings: Partial<DetectionSettings>): void;
}

export interface DetectionContext {
  plan: Plan;
  origin: Readonly<TimeOrigin>;
  listener: DetectionListener;
}

/** What the parts of one detector share, and what never changes. */
export interface Layout {
  grid: Grid;
  settings: DetectionSettings;
  confidence: number;
  noise: NoiseModel;
  /** Then slices are passes: they do not adjoin in time, and their bins were not heard at once. */
  isSweep: boolean;
  /** In a whole slice. The last before a gap may have fewer. */
  sliceSegments: number;
  /** The 8-bit radios, RTL-SDR and HackRF, have filters that droop and do not cut off. */
  hasGentleFilter: boolean;
  /** Where the DC spike lies, with a bin to spare for its wander. Null in a sweep, which has none. */
  dc: Span | null;
  /** 1 in the bins of the ignored ranges. */
  ignored: Uint8Array;
}

export function makeLayout(plan: Plan, sweepGrid?: Grid): Layout {
  const { fftSize, strideSamples, tuning } = plan;
  const { centerHz, sampleRateHz } = tuning;
  const grid = sweepGrid ?? { startHz: centerHz - sampleRateHz / 2, stepHz: sampleRateHz / fftSize, binCount: fftSize };
  const { taper, confidence } = plan.analysis;
  const ignored = new Uint8Array(grid.binCount);
  for (const { from, to } of plan.detection.ignore.map((range) => spanOf(grid, range))) ignored.fill(1, from, to);
  const [centre, reach] = [grid.binCount / 2, DC_REACH_BINS[taper] + 1];
  return {
    grid,
    settings: plan.detection,
    confidence,
    noise: new NoiseModel({ taper, fftSize, strideSamples }, (grid.stepHz * fftSize) / tuning.sampleRateHz),
    isSweep: sweepGrid !== undefined,
    sliceSegments: sweepGrid ? 1 : plan.sliceSegments,
    hasGentleFilter: SAMPLE_FORMATS[plan.format].bytesPerSample === 2,
    dc: sweepGrid ? null : { from: centre - reach, to: centre + reach + 1 },
    ignored,
  };
}
