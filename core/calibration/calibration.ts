import type { CalibrationPoint } from '../model/calibration.ts';
import type { DetectedEvent } from '../model/event.ts';
import type { QualityFlag } from '../model/flags.ts';
import type { Frame } from '../model/frame.ts';
import type { Measurement } from '../model/measurement.ts';
import type { Tuning } from '../model/radio-settings.ts';
import type { Zoom } from '../model/zoom.ts';
import { shiftEstimate, shiftLevels, shiftSpectrum } from './shift-levels.ts';
import { CalibrationTable, type Correction } from './table.ts';

const BOLTZMANN_JOULES_PER_KELVIN = 1.380649e-23;
const REFERENCE_KELVIN = 290;
const KT_DBM_PER_HZ = 10 * Math.log10(BOLTZMANN_JOULES_PER_KELVIN * REFERENCE_KELVIN * 1000);

/**
 * Turns results in dBFS into dBm, while the table covers the tuning. It never changes what it is given.
 * A dwell takes one offset, that of its centre, so that its spectrum still sums to its power. A sweep takes one a bin.
 */
export class Calibration {
  readonly points: readonly CalibrationPoint[];
  readonly #table: CalibrationTable;
  readonly #statedGainDb: Tuning['gainDb'];

  /**
   * Throws a UsageError if the points contradict each other.
   *
   * @param statedGainDb Holds for a source that reports no gain, such as a recording.
   */
  constructor(points: readonly CalibrationPoint[], statedGainDb?: Tuning['gainDb']) {
    this.#statedGainDb = statedGainDb;
    this.points = points;
    this.#table = new CalibrationTable(points);
  }

  /** Why levels stay in dBFS at this tuning, or null if they do not. */
  obstacle(tuning: Tuning): string | null {
    const correction = this.#lookUp(tuning);
    return typeof correction === 'string' ? correction : null;
  }

  /** Outside the table, it stays in dBFS and gains the flag `uncalibrated`. */
  measurement(measurement: Measurement, tuning: Tuning): Measurement {
    const correction = this.#correction(tuning);
    if (!correction) return withFlag(measurement, 'uncalibrated');
    const { startHz, stepHz, db } = measurement.spectrum;
    const binOffsetsDb = Float64Array.from(db, (_, bin) => correction.offsetDbAt(startHz + bin * stepHz));
    const offsetDb = binOffsetsDb.toSorted().at(db.length >> 1) ?? correction.offsetDbAt(tuning.centerHz);
    const shifted = shiftLevels(measurement, { offsetDb, binOffsetsDb, offsetDbAt: (hz) => correction.offsetDbAt(hz) });
    const floorAboveKtbDb = shiftEstimate(shifted.noiseFloor, -KT_DBM_PER_HZ);
    const calibration = { offsetDb, uncertaintyDb: correction.uncertaintyDb, floorAboveKtbDb };
    const calibrated: Measurement = { ...shifted, unit: 'dBm', calibration };
    return correction.gainInterpolated ? withFlag(calibrated, 'gain-interpolated') : calibrated;
  }

  frame<T extends Omit<Frame, 'sequence'>>(frame: T, tuning: Tuning): T {
    const correction = this.#correction(tuning);
    if (!correction) return frame;
    const shift = (level: number, bin: number): number =>
      level + correction.offsetDbAt(frame.startHz + bin * frame.stepHz);
    return { ...frame, meanDb: frame.meanDb.map(shift), maxDb: frame.maxDb.map(shift) };
  }

  zoom(zoom: Zoom, tuning: Tuning): Zoom {
    const correction = this.#correction(tuning);
    if (!correction) return zoom;
    const offsetsDb = new Float64Array(zoom.spectrum.db.length).fill(correction.offsetDbAt(tuning.centerHz));
    return { ...zoom, spectrum: shiftSpectrum(zoom.spectrum, offsetsDb), unit: 'dBm' };
  }

  /** Takes a DetectedEvent or a SpectrumEvent, and says in `unit` what came of it. */
  event<T extends Omit<DetectedEvent, 'sequence'>>(event: T, tuning: Tuning): T & { unit: 'dBFS' | 'dBm' } {
    const correction = this.#correction(tuning);
    if (!correction) return { ...event, unit: 'dBFS' };
    return { ...event, peakDb: event.peakDb + correction.offsetDbAt(event.peakHz), unit: 'dBm' };
  }

  #lookUp(tuning: Tuning): Correction | string {
    return this.#table.lookUp({ ...tuning, gainDb: tuning.gainDb ?? this.#statedGainDb });
  }

  #correction(tuning: Tuning): Correction | null {
    const correction = this.#lookUp(tuning);
    if (typeof correction === 'string') return null;
    if (tuning.sweep) return correction;
    const offsetDb = correction.offsetDbAt(tuning.centerHz);
    return { ...correction, offsetDbAt: () => offsetDb };
  }
}

function withFlag(measurement: Measurement, flag: QualityFlag): Measurement {
  return { ...measurement, quality: { ...measurement.quality, flags: [...measurement.quality.flags, flag] } };
}
