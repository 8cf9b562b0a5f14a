import type { Measurement } from '../model/measurement.ts';
import { mapTraces } from '../model/traces.ts';
import { fromDb } from '../units.ts';
import { type Distribution, mergeDistributions } from './apd/distribution.ts';
import { type Mean, mergeMeans, timeAverage } from './intervals/mean.ts';
import { mergeShares, type Share } from './intervals/share.ts';
import { type BinLevels, KNOTS, mergeLevels, SILENT_DB } from './levels/bin-levels.ts';
import { type MeanSpectrum, mergeSpectra } from './spectrum/mean-spectrum.ts';

/** Detection's part of the Figures. */
export interface ActivityFigures {
  noiseFloor: Mean;
  bandOccupancy: Share;
  channels: { power: Mean; occupancy: Share; peak: number }[];
}

/** The statistics of a stretch of time, all linear, in the form in which they merge. A peak is 0 if there was none. */
export interface Figures extends ActivityFigures {
  power: Mean;
  peak: number;
  /** These two are null if there was nothing to measure. */
  spectrum: MeanSpectrum | null;
  apd: Distribution | null;
  levels?: BinLevels | null;
}

/** There must be at least one part, and all must have the same bins, channels and quantiles. */
export function mergeFigures(parts: readonly Figures[]): Figures {
  const spectra = parts.flatMap((part) => part.spectrum ?? []);
  const distributions = parts.flatMap((part) => part.apd ?? []);
  const levels = parts.flatMap((part) => part.levels ?? []);
  return {
    power: mergeMeans(parts.map((part) => part.power)),
    peak: Math.max(...parts.map((part) => part.peak)),
    noiseFloor: mergeFloors(parts.map((part) => part.noiseFloor)),
    bandOccupancy: mergeShares(parts.map((part) => part.bandOccupancy)),
    channels: parts[0].channels.map((_, k) => ({
      power: mergeMeans(parts.map(({ channels }) => channels[k].power)),
      occupancy: mergeShares(parts.map(({ channels }) => channels[k].occupancy)),
      peak: Math.max(...parts.map(({ channels }) => channels[k].peak)),
    })),
    spectrum: spectra.length > 0 ? mergeSpectra(spectra) : null,
    apd: distributions.length > 0 ? mergeDistributions(distributions) : null,
    levels: levels.length > 0 ? mergeLevels(levels) : null,
  };
}

/** Marks figures as those of a looped recording, and widens the errors of any that took its repeats for new samples. */
export function ofLoop<T extends Figures>(figures: T, loopSeconds: number, { isWidened = false } = {}): T {
  if (loopSeconds === Infinity) return figures;
  const widening = (seconds: number): number => (isWidened ? 1 : Math.sqrt(Math.max(1, seconds / loopSeconds)));
  const marked = <Part extends Mean>(part: Part): Part => ({
    ...part,
    loopSeconds,
    standardError: part.standardError * widening(part.seconds),
  });
  const { power, bandOccupancy, channels, spectrum, apd } = figures;
  return {
    ...figures,
    power: marked(power),
    bandOccupancy: marked(bandOccupancy),
    channels: channels.map(({ power, occupancy, peak }) => ({
      power: marked(power),
      occupancy: marked(occupancy),
      peak,
    })),
    spectrum: spectrum && {
      ...spectrum,
      loopSeconds,
      standardError: times(spectrum.standardError, widening(spectrum.seconds)),
    },
    apd: apd && { ...apd, tails: apd.tails.map(marked) },
  };
}

function times(values: Float32Array, factor: number): Float32Array {
  return factor === 1 ? values : values.map((value) => value * factor);
}

/** The floors of neighbouring windows share their data and their bias, so their error never averages away. */
function mergeFloors(floors: readonly Mean[]): Mean {
  const merged = mergeMeans(floors);
  const parts = floors.filter(({ seconds, standardError }) => seconds > 0 && standardError >= 0);
  const standardError = timeAverage(parts, (part) => part.standardError);
  const degreesOfFreedom = timeAverage(parts, (part) => part.degreesOfFreedom);
  return standardError > merged.standardError ? { ...merged, standardError, degreesOfFreedom } : merged;
}

/** Takes a window's figures to the unit of its Measurement. The APD stays in dBFS, where its histogram's bins lie. */
export function calibrateFigures(figures: Figures, { calibration, spectrum: { db }, ...levels }: Measurement): Figures {
  if (!calibration) return figures;
  const gainOf = (mean: number, levelDb: number | null): number => (levelDb === null ? 1 : fromDb(levelDb) / mean);
  const scaled = (part: Mean, gain: number): Mean => ({
    ...part,
    mean: gain * part.mean,
    standardError: gain * part.standardError,
  });
  const { spectrum } = figures;
  const gain = fromDb(calibration.offsetDb);
  const binGains = spectrum?.mean.map((mean, bin) => gainOf(mean, db[bin])) ?? [];
  const scaledBins = (trace: Float32Array): Float32Array => trace.map((level, bin) => binGains[bin] * level);
  const binOffsetsDb = Array.from(binGains, (binGain) => 10 * Math.log10(binGain));
  const shifted = (db: number, at: number): number =>
    db + (binOffsetsDb.at(Math.floor(at / KNOTS.length)) ?? calibration.offsetDb);
  return {
    ...figures,
    levels: figures.levels && {
      ...figures.levels,
      knotsDb: figures.levels.knotsDb.map((db, at) => (db > SILENT_DB ? shifted(db, at) : db)),
    },
    power: scaled(figures.power, gain),
    peak: gain * figures.peak,
    noiseFloor: scaled(figures.noiseFloor, gain),
    channels: figures.channels.map(({ power, occupancy, peak }, k) => {
      const gain = gainOf(power.mean, levels.channels[k].power.value);
      return { power: scaled(power, gain), occupancy, peak: gain * peak };
    }),
    spectrum: spectrum && {
      ...spectrum,
      mean: scaledBins(spectrum.mean),
      standardError: scaledBins(spectrum.standardError),
      traces: mapTraces(spectrum.traces, (_, trace) => scaledBins(trace)),
    },
  };
}
