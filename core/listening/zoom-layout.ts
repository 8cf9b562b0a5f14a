import type { FrequencyRange } from '../model/detection-settings.ts';
import { type DownConversion, planDownConversion } from '../plan/down-conversion.ts';
import type { Band } from './reach.ts';

export interface ZoomRequest extends FrequencyRange {
  /** How long to average. By default, a second or `USUAL_SEGMENTS`, whichever is longer. */
  seconds?: number;
}

export interface ZoomLayout {
  conversion: DownConversion;
  fftSize: number;
  /** The bins that cover the range: they begin at `firstBin` of the transform. */
  grid: { startHz: number; stepHz: number; binCount: number };
  firstBin: number;
  /** In one average. They overlap by half. */
  segments: number;
}

const FINEST_STEP_HZ = 1;
const LEAST_BINS = 1024;
const USUAL_SEGMENTS = 8;
/** With fewer points, the filter of a very narrow zoom would take longer to fill than its segment. */
const LEAST_FFT_SIZE = 256;
/** Whole-number decimation gives up to 4/3 of the rate that is asked for, so this share of the wanted rate is asked for. */
const RATE_SHARE = 0.75;
const SLOPE = 0.1;

const powerOfTwoFrom = (least: number): number => 2 ** Math.ceil(Math.log2(Math.max(LEAST_FFT_SIZE, least)) - 1e-9);

/** Bins are at most 1/1024 of the range or 1 Hz, whichever is more, unless `seconds` would not hold one segment of those. */
export function zoomLayoutOf({ lowHz, highHz, seconds }: ZoomRequest, band: Band): ZoomLayout {
  const [widthHz, middleHz] = [highHz - lowHz, (lowHz + highHz) / 2];
  const widestStepHz = Math.max(FINEST_STEP_HZ, widthHz / LEAST_BINS, 1 / (RATE_SHARE * (seconds ?? Infinity)));
  // At 1.5 times the range or more, which leaves all of the range in the flat part of the filter.
  const leastRateHz = RATE_SHARE * widestStepHz * powerOfTwoFrom((2 * widthHz) / widestStepHz);
  const selection = { offsetHz: middleHz - band.centerHz, bandwidthHz: leastRateHz / (1 + 2 * SLOPE), slope: SLOPE };
  const conversion = planDownConversion(band.sampleRateHz, selection);
  const fftSize = powerOfTwoFrom(conversion.sampleRateHz / widestStepHz);
  const stepHz = conversion.sampleRateHz / fftSize;
  const binsAside = Math.min(fftSize / 2, Math.ceil(widthHz / 2 / stepHz));
  const segmentsIn = (durationSeconds: number): number => Math.floor(2 * durationSeconds * stepHz) - 1;
  return {
    conversion,
    fftSize,
    grid: { startHz: middleHz - binsAside * stepHz, stepHz, binCount: Math.min(fftSize, 2 * binsAside + 1) },
    firstBin: fftSize / 2 - binsAside,
    segments: seconds === undefined ? Math.max(USUAL_SEGMENTS, segmentsIn(1)) : Math.max(1, segmentsIn(seconds)),
  };
}

/** How long the samples of one average last. */
export function averageSeconds(segments: number, stepHz: number): number {
  return (segments + 1) / 2 / stepHz;
}
