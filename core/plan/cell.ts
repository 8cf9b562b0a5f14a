import type { AnalysisSettings } from '../model/analysis-settings.ts';
import type { DetectionSettings } from '../model/detection-settings.ts';
import type { Tuning } from '../model/radio-settings.ts';
import type { SampleFormat } from '../model/sample-format.ts';
import type { LogMethod } from './logged-pass.ts';

/** Everything that decides how samples are analysed. It is plain data, and holds until the next retune or change. */
export interface Plan {
  format: SampleFormat;
  /** Floats that were wide integers, and so clip at full scale. */
  isFromIntegers?: boolean;
  tuning: Tuning;
  analysis: AnalysisSettings;
  detection: DetectionSettings;
  /** Infinity for the whole stream. */
  windowSamples: number;
  /** The Welch segment's length: `analysis.fftSize`, except in a sweep, where the bin width decides. */
  fftSize: number;
  /** From the start of one segment to the next. */
  strideSamples: number;
  /** How many segments are averaged into one slice of the spectrogram. */
  sliceSegments: number;
  /** Set if the spectra come ready-made, from a sweep log. */
  log?: LogMethod;
}

/** The power gain of a receiver's filter, at 0, 1, 2… steps from the centre on either side. */
export interface Passband {
  stepHz: number;
  gains: number[];
}

/** One stop of a sweep. */
export interface Hop {
  /** Counts passes over the range. */
  sweep: number;
  /** Counts the stops of a pass from 0, lost ones too. */
  place?: number;
  centerHz: number;
  /** The clean part of its spectrum lies this far from the centre, on both sides: clear of DC and of the filter's edge. */
  minOffsetHz: number;
  maxOffsetHz: number;
  /** When its first sample was taken, since `begin`. Hops do not adjoin in time. */
  elapsedSeconds: number;
  /** Where it is known, it is divided out. */
  passband?: Passband;
}

/**
 * The unit of work: adjoining samples of one window, with no gap. Where cells begin and end depends only on the plan
 * and on the gaps, never on how the bytes arrived or on how cells are dealt to workers.
 *
 * A finite window is cut into a multiple of 32 nearly equal cells (fewer if it has under 8192 samples). In an endless
 * one, cells start at 256 samples and double as it grows, so that 32 or more always cover it. A gap cuts a cell short.
 * In a sweep, a cell is one hop.
 */
export interface Cell {
  /** Of its first sample, since the plan began. Lost samples count too, so an index is also a time. */
  startIndex: number;
  sampleCount: number;
  /** How many samples lie before it with no gap between: 0 just after a gap. */
  runOffset: number;
  windowStartIndex: number;
  hop?: Hop;
}

/** Where a plan's sample 0 lies in time. */
export interface TimeOrigin {
  /** From the start of the stream. */
  offsetSeconds: number;
  /** Unix time; null if unknown. For a live source it is corrected as the sample clock drifts, so read it afresh. */
  startMs: number | null;
}

/** ISO 8601 time of a moment this long after the origin, or null if the origin has no date. */
export function isoTimeAt(origin: Readonly<TimeOrigin>, elapsedSeconds: number): string | null {
  return origin.startMs === null ? null : new Date(origin.startMs + 1000 * elapsedSeconds).toISOString();
}
