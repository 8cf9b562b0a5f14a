import type { Plan } from './cell.ts';
import { type DownConversion, planDownConversion } from './down-conversion.ts';

/** How one detailed channel is taken out of the band. */
export interface DetailLayout {
  /** Its place in `plan.detection.channels`. */
  channelIndex: number;
  bandwidthHz: number;
  conversion: DownConversion;
  /** The plan of the channel's own stream. */
  plan: Plan;
}

/** Of the sample rate. A narrower filter would reach back many cells, and each cell would pay for that. */
const LEAST_WIDTH = 18 / 2 ** 18;

/** For the detailed channels that lie wholly inside the band. */
export function detailLayoutsOf(plan: Plan): DetailLayout[] {
  const { centerHz, sampleRateHz, sweep } = plan.tuning;
  return plan.detection.channels.flatMap(({ lowHz, highHz, detailed }, channelIndex) => {
    if (!detailed || sweep || Math.max(centerHz - lowHz, highHz - centerHz) > sampleRateHz / 2) return [];
    const bandwidthHz = Math.max(highHz - lowHz, LEAST_WIDTH * sampleRateHz);
    const middleHz = (lowHz + highHz) / 2;
    const conversion = planDownConversion(sampleRateHz, { offsetHz: middleHz - centerHz, bandwidthHz });
    return {
      channelIndex,
      bandwidthHz,
      conversion,
      plan: {
        ...plan,
        format: 'cf32',
        tuning: { centerHz: middleHz, sampleRateHz: conversion.sampleRateHz },
        windowSamples: Math.ceil(plan.windowSamples / conversion.decimation),
        // The channel has no spectrum of its own, so the least size keeps the estimators' arrays small.
        fftSize: 64,
        strideSamples: 64,
      },
    };
  });
}
