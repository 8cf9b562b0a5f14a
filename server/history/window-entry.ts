import type { WindowResult } from '../../core/analysers/window-result.ts';
import type { Setup } from '../../core/model/history.ts';
import type { Measurement } from '../../core/model/measurement.ts';
import type { SourceInfo } from '../../core/model/receiver.ts';
import { calibrateFigures } from '../../core/statistics/figures.ts';
import { joinFactor } from '../../core/statistics/spectrum/mean-spectrum.ts';
import type { Summary } from './summary.ts';

export interface ChannelLayout {
  name: string;
  lowHz: number;
  highHz: number;
  /** Its own fixed threshold, if it has one. */
  thresholdDb: number | null;
}

/** What the numbers of a stored summary stand for. */
export interface Layout {
  /** The grid of the measured spectrum. */
  startHz: number;
  stepHz: number;
  binCount: number;
  /** How many of its bins make one that is stored. */
  joinedBins: number;
  channels: ChannelLayout[];
  exceedances: number[];
}

/** The part of a closed window that history keeps. */
export interface WindowEntry {
  receiver: string;
  setup: Setup;
  layout: Layout;
  /** Its spectrum still has every bin. */
  summary: Summary;
}

/** Runs on the path of the samples, so it only picks and copies. */
export function windowEntry(
  measurement: Measurement,
  window: WindowResult,
  source: SourceInfo,
  maxBins: number,
): WindowEntry {
  const { receiver, unit, durationSeconds, samples, spectrum, quality } = measurement;
  const { tuning, analysis, detection, fftSize } = window.plan;
  const startMs = measurement.start === null ? Date.now() - 1000 * durationSeconds : Date.parse(measurement.start);
  const { thresholdDb, marginDb, falseOccupancy } = detection;
  const ownThresholds = new Map(detection.channels.map((channel) => [channel.name, channel.thresholdDb]));
  return {
    receiver,
    setup: {
      source: source.label,
      simulated: source.simulated,
      tuning,
      unit,
      calibrationDb: measurement.calibration?.offsetDb ?? null,
      method: { fftSize, taper: analysis.taper, dc: analysis.dc, thresholdDb, marginDb, falseOccupancy },
    },
    layout: {
      startHz: spectrum.startHz,
      stepHz: spectrum.stepHz,
      binCount: spectrum.db.length,
      joinedBins: joinFactor(spectrum.db.length, maxBins),
      channels: measurement.channels.map(({ name, lowHz, highHz }) => ({
        name,
        lowHz,
        highHz,
        thresholdDb: ownThresholds.get(name) ?? null,
      })),
      exceedances: window.figures.apd?.tails.map(({ mean }) => mean) ?? [],
    },
    summary: {
      firstMs: startMs,
      lastMs: startMs + 1000 * durationSeconds,
      seconds: samples > 0 && tuning.sweep ? durationSeconds : samples / tuning.sampleRateHz,
      samples,
      droppedSamples: quality.droppedSamples,
      clippedSamples: Math.round(quality.clippedFraction * samples),
      // These two describe a single window's intervals, and say nothing of a merged figure.
      flags: quality.flags.filter((flag) => flag !== 'few-samples' && flag !== 'stride-lock'),
      ...calibrateFigures(window.figures, measurement),
    },
  };
}

/** Roughly what it holds in memory while it waits. */
export function entryBytes({ summary: { spectrum, levels, channels, apd } }: WindowEntry): number {
  const binBytes = 3 * (spectrum?.mean.byteLength ?? 0) + (levels?.knotsDb.byteLength ?? 0);
  return 2000 + binBytes + 500 * channels.length + (apd?.histogram.counts.byteLength ?? 0);
}
