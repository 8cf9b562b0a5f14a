import type { WindowResult } from '../../core/analysers/window-result.ts';
import type { PowerHistogram } from '../../core/plan/summary.ts';
import type { Estimate } from '../../core/model/estimate.ts';
import type { Setup } from '../../core/model/history.ts';
import type { Measurement } from '../../core/model/measurement.ts';
import type { SourceInfo } from '../../core/model/receiver.ts';
import { joinFactor } from './summary/spectrum.ts';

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

/** The part of a closed window that history keeps, in a form that is cheap to hand to its thread. */
export interface WindowEntry {
  receiver: string;
  setup: Setup;
  layout: Layout;
  startMs: number;
  durationSeconds: number;
  samples: number;
  confidence: number;
  power: Estimate;
  peakDb: number | null;
  noiseFloor: Estimate;
  bandOccupancy: Estimate;
  quality: Measurement['quality'];
  channels: Measurement['channels'];
  /** NaN stands for null. */
  traces: { db: Float32Array; highDb: Float32Array; maxDb: Float32Array };
  /** Both in dBFS, whatever the unit of the rest. */
  apd: { histogram: PowerHistogram; quantiles: Estimate[] } | null;
}

/** Runs on the path of the samples, so it only picks and copies. */
export function windowEntry(
  measurement: Measurement,
  window: WindowResult,
  source: SourceInfo,
  maxBins: number,
): WindowEntry {
  const { receiver, unit, durationSeconds, samples, confidence, spectrum, noiseFloor, bandOccupancy } = measurement;
  const { tuning, analysis, detection, fftSize } = window.plan;
  const { quantiles } = window.measurement.apd;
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
      exceedances: window.histogram ? quantiles.map((quantile) => quantile.exceedance) : [],
    },
    startMs: measurement.start === null ? Date.now() - 1000 * durationSeconds : Date.parse(measurement.start),
    durationSeconds,
    samples,
    confidence,
    power: measurement.power.dense,
    peakDb: measurement.power.peakDb,
    noiseFloor,
    bandOccupancy,
    quality: measurement.quality,
    channels: measurement.channels,
    traces: { db: pack(spectrum.db), highDb: pack(spectrum.highDb), maxDb: pack(spectrum.maxDb) },
    apd: window.histogram && { histogram: window.histogram, quantiles },
  };
}

/** Roughly what it holds in memory while it waits. */
export function entryBytes(entry: WindowEntry): number {
  const histogramBytes = entry.apd?.histogram.counts.byteLength ?? 0;
  return 2000 + 3 * entry.traces.db.byteLength + 500 * entry.channels.length + histogramBytes;
}

function pack(trace: readonly (number | null)[]): Float32Array {
  const packed = new Float32Array(trace.length);
  for (let bin = 0; bin < trace.length; bin++) packed[bin] = trace[bin] ?? NaN;
  return packed;
}
