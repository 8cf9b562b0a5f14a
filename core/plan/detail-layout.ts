import type { Plan } from './cell.ts';

/** How one detailed channel is taken out of the band. */
export interface DetailLayout {
  /** Its place in `plan.detection.channels`. */
  channelIndex: number;
  /** From the centre of the band. */
  offsetHz: number;
  bandwidthHz: number;
  decimation: number;
  /** A multiple of 4. */
  tapCount: number;
  /** The plan of the channel's own stream. */
  plan: Plan;
}

/** With a Blackman taper, this puts the filter's whole slope within 15% of the bandwidth on either side of an edge. */
const TAPS_PER_INVERSE_BANDWIDTH = 18;
const MAX_TAPS = 2 ** 18;
const OVERSAMPLING = 1.3;

/** For the detailed channels that lie wholly inside the band. */
export function detailLayoutsOf(plan: Plan): DetailLayout[] {
  const { centerHz, sampleRateHz, sweep } = plan.tuning;
  return plan.detection.channels.flatMap(({ lowHz, highHz, detailed }, channelIndex) => {
    if (!detailed || sweep || Math.max(centerHz - lowHz, highHz - centerHz) > sampleRateHz / 2) return [];
    const bandwidthHz = Math.max(highHz - lowHz, (TAPS_PER_INVERSE_BANDWIDTH * sampleRateHz) / MAX_TAPS);
    const decimation = Math.max(1, Math.floor(sampleRateHz / (OVERSAMPLING * bandwidthHz)));
    const middleHz = (lowHz + highHz) / 2;
    return {
      channelIndex,
      offsetHz: middleHz - centerHz,
      bandwidthHz,
      decimation,
      tapCount: 4 * Math.ceil((TAPS_PER_INVERSE_BANDWIDTH * sampleRateHz) / bandwidthHz / 4),
      plan: {
        ...plan,
        format: 'cf32',
        tuning: { centerHz: middleHz, sampleRateHz: sampleRateHz / decimation },
        windowSamples: Math.ceil(plan.windowSamples / decimation),
        // The channel has no spectrum of its own, so the least size keeps the estimators' arrays small.
        fftSize: 64,
        strideSamples: 64,
      },
    };
  });
}
