import { exceedancesFor } from '../../../core/statistics/apd/apd.ts';
import { sumOf } from '../../../core/statistics/intervals/batch-means.ts';
import { shiftEstimate } from '../../../core/calibration/shift-levels.ts';
import type { Estimate } from '../../../core/model/estimate.ts';
import type { HistoryPoint, StoredSpectrum } from '../../../core/model/history.ts';
import { mapTraces } from '../../../core/model/traces.ts';
import { type Distribution, quantilesOf } from '../../../core/statistics/apd/distribution.ts';
import { estimateToDb } from '../../../core/statistics/intervals/intervals.ts';
import { joinFactor, type MeanSpectrum } from '../../../core/statistics/spectrum/mean-spectrum.ts';
import { toDb } from '../../../core/units.ts';
import type { Summary } from '../summary.ts';
import type { Layout } from '../window-entry.ts';
import type { ListedSeries } from './catalogue.ts';
import { CONFIDENCE, occupancyEstimate, powerEstimate, rounded, roundedSeconds } from './estimates.ts';
import { isoTime } from './range-query.ts';

export const PARTS = ['channels', 'apd', 'spectrum', 'spectrum-bounds'] as const;
export type Part = (typeof PARTS)[number];

export interface View {
  include: readonly Part[];
  maxBins: number;
}

/** A summary as callers see it: in dB, with intervals. */
export function describeSummary(
  summary: Summary,
  series: ListedSeries,
  view: View,
): Omit<HistoryPoint, 'start' | 'setup'> {
  const { samples, clippedSamples, droppedSamples, flags, apd, spectrum } = summary;
  return {
    first: isoTime(summary.firstMs),
    last: isoTime(summary.lastMs),
    measuredSeconds: roundedSeconds(summary.seconds),
    power: powerEstimate(summary.power),
    peakDb: levelDb(summary.peak),
    noiseFloor: powerEstimate(summary.noiseFloor),
    bandOccupancy: occupancyEstimate(summary.bandOccupancy),
    quality: { clippedFraction: samples > 0 ? clippedSamples / samples : 0, droppedSamples, flags },
    channels: view.include.includes('channels') ? describeChannels(summary, series) : undefined,
    apd: apd ? describeApd(apd, series) : undefined,
    spectrum: spectrum ? describeSpectrum(spectrum, series.layout, view) : undefined,
  };
}

function levelDb(power: number): number | null {
  const level = toDb(power);
  return level === null ? null : Math.round(100 * level) / 100;
}

function describeChannels(summary: Summary, { layout, channelIndices }: ListedSeries): HistoryPoint['channels'] {
  return summary.channels.map(({ power, peak, occupancy }, k) => {
    const { name, lowHz, highHz } = layout.channels[channelIndices[k]];
    return {
      name,
      lowHz,
      highHz,
      power: powerEstimate(power),
      peakDb: levelDb(peak),
      occupancy: occupancyEstimate(occupancy),
      busySeconds: roundedSeconds(occupancy.mean * occupancy.seconds),
      observedSeconds: roundedSeconds(occupancy.seconds),
    };
  });
}

function describeApd(apd: Distribution, { setup, layout }: ListedSeries): HistoryPoint['apd'] {
  const quantiles = quantilesOf(apd, CONFIDENCE).map((level, k) => ({
    exceedance: layout.exceedances[k],
    ...rounded(shiftEstimate(estimateToDb(level), setup.calibrationDb ?? 0), 1e3),
  }));
  const { zeros, counts } = apd.histogram;
  return { quantiles: quantiles.slice(0, exceedancesFor(zeros + sumOf(counts)).length) };
}

/** Of a stored spectrum that was read with at most this many bins. */
export function storedGrid(layout: Layout, maxBins: number): { startHz: number; stepHz: number } {
  const joinedBins = layout.joinedBins * joinFactor(Math.ceil(layout.binCount / layout.joinedBins), maxBins);
  return { startHz: layout.startHz + ((joinedBins - 1) / 2) * layout.stepHz, stepHz: joinedBins * layout.stepHz };
}

function describeSpectrum(spectrum: MeanSpectrum, layout: Layout, view: View): StoredSpectrum {
  const { seconds, degreesOfFreedom, mean, standardError, traces, peak } = spectrum;
  const described = {
    ...storedGrid(layout, view.maxBins),
    db: traceDb(mean),
    ...mapTraces(traces, (_, trace) => traceDb(trace)),
    peakDb: peak ? traceDb(peak) : undefined,
  };
  if (!view.include.includes('spectrum-bounds')) return described;
  const bins = Array.from(mean, (level, bin) =>
    powerEstimate({ seconds, degreesOfFreedom, mean: level, standardError: standardError[bin] }),
  );
  const trace = (field: keyof Estimate): (number | null)[] => bins.map((estimate) => estimate[field]);
  return { ...described, db: trace('value'), lowDb: trace('low'), highDb: trace('high') };
}

function traceDb(powers: Float32Array): (number | null)[] {
  const levels = new Array<number | null>(powers.length);
  for (let bin = 0; bin < powers.length; bin++) levels[bin] = levelDb(powers[bin]);
  return levels;
}
