/** The part of a band that is wanted. */
export interface Selection {
  /** From the centre of the band. */
  offsetHz: number;
  bandwidthHz: number;
  /** How far the filter's slopes reach to either side of an edge, as a share of the bandwidth. */
  slope?: number;
  /** The least output rate over the bandwidth, where the band has that much. It must hold both slopes. */
  oversampling?: number;
}

/** One low-pass filter, of whose outputs every `decimation`-th is kept. */
export interface FilterStage {
  decimation: number;
  /** A multiple of 4. */
  tapCount: number;
  /** The noise bandwidth, both sides together, in cycles per sample of its input. */
  width: number;
}

/** How a selection is moved to 0 Hz, filtered and decimated. Output n is made of `spanSamples` inputs from n·`decimation`. */
export interface DownConversion {
  /** The selection's centre, in cycles per sample of the band. */
  offset: number;
  stages: FilterStage[];
  decimation: number;
  spanSamples: number;
  /** Of the output. */
  sampleRateHz: number;
}

/** Every stage is designed to put what it stops this far down. */
export const STOPBAND_DB = 85;
const DEFAULT_SLOPE = 0.15;
/** The last stage is the steep one, and is cheap only at a low rate. Gentle ones come down to this many times its output's. */
const LAST_DECIMATION = 3;
/** More in one stage would save little, and take its taps out of the cache. */
const MAX_DECIMATION = 32;

export function planDownConversion(bandRateHz: number, selection: Selection): DownConversion {
  const { offsetHz, bandwidthHz, slope = DEFAULT_SLOPE, oversampling = 1 + 2 * slope } = selection;
  const leastRateHz = oversampling * bandwidthHz;
  const plan = { offset: offsetHz / bandRateHz, stages: [] as FilterStage[], decimation: 1, spanSamples: 1 };
  const rateHz = (): number => bandRateHz / plan.decimation;
  const addStage = (decimation: number, widthHz: number, transitionHz: number): void => {
    // Kaiser's estimate of the length.
    const tapCount = 4 * Math.ceil(((STOPBAND_DB - 7.95) * rateHz()) / (14.36 * transitionHz) / 4);
    plan.stages.push({ decimation, tapCount, width: Math.min(1, widthHz / rateHz()) });
    plan.spanSamples += (tapCount - 1) * plan.decimation;
    plan.decimation *= decimation;
  };
  for (let spare; (spare = Math.floor(rateHz() / (LAST_DECIMATION * leastRateHz))) >= 2;) {
    // A gentle stage stops only what would fold into the last one's passband. Short filters need the margin of 0.8.
    const decimation = Math.min(MAX_DECIMATION, spare);
    const nextRateHz = rateHz() / decimation;
    addStage(decimation, 0.9 * nextRateHz, 0.8 * nextRateHz - (1 + 2 * slope) * bandwidthHz);
  }
  addStage(Math.max(1, Math.floor(rateHz() / leastRateHz)), bandwidthHz, 2 * slope * bandwidthHz);
  return { ...plan, sampleRateHz: rateHz() };
}
