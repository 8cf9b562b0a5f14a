import type { CalibrationPoint } from '../model/calibration.ts';
import type { Estimate } from '../model/estimate.ts';
import type { DetectedEvent } from '../model/event.ts';
import type { QualityFlag } from '../model/flags.ts';
import type { Frame } from '../model/frame.ts';
import type { Measurement } from '../model/measurement.ts';
import type { Tuning } from '../model/radio-settings.ts';
import type { GivenReference, Reference } from '../model/reference.ts';
import type { Zoom } from '../model/zoom.ts';
import { fromDb, toDb } from '../units.ts';
import { referenceObstacle } from './reference.ts';
import { shiftEstimate, shiftLevels, shiftSpectrum } from './shift-levels.ts';
import { CalibrationTable, type Correction } from './table.ts';

const BOLTZMANN_JOULES_PER_KELVIN = 1.380649e-23;
const REFERENCE_KELVIN = 290;
export const KT_DBM_PER_HZ = 10 * Math.log10(BOLTZMANN_JOULES_PER_KELVIN * REFERENCE_KELVIN * 1000);

/**
 * Turns results in dBFS into dBm, while the table covers the tuning. It never changes what it is given.
 * A dwell takes one offset, that of its centre, so that its spectrum still sums to its power. A sweep takes one a bin.
 */
export class Calibration {
  readonly points: readonly CalibrationPoint[];
  /** For detection, which uses it only at the settings that it was taken with. */
  readonly reference?: GivenReference;
  /** Null for a reference alone, which leaves levels in dBFS. */
  readonly #table: CalibrationTable | null;
  readonly #statedGainDb: Tuning['gainDb'];

  /**
   * Throws a UsageError if the points contradict each other.
   *
   * @param statedGainDb Holds for a source that reports no gain, such as a recording.
   */
  constructor(basis: CalibrationPoint[] | Reference, statedGainDb?: Tuning['gainDb']) {
    this.#statedGainDb = statedGainDb;
    this.reference = Array.isArray(basis) ? undefined : { ...basis, statedGainDb };
    this.points = Array.isArray(basis) ? basis : pointsOf(basis);
    this.#table = this.reference && this.points.length === 0 ? null : new CalibrationTable(this.points);
  }

  /** For people: all that does not apply at this tuning, and why. */
  warnings(tuning: Tuning): string[] {
    const obstacle = this.obstacle(tuning);
    return [this.referenceWarning(tuning) ?? [], obstacle ? `Levels stay in dBFS, because ${obstacle}.` : []].flat();
  }

  /** For people: that the reference is not used at this tuning, and why. Null if it is, or if there is none. */
  referenceWarning(tuning: Tuning): string | null {
    const obstacle = this.reference && referenceObstacle(this.reference, tuning);
    if (!obstacle) return null;
    return `The receiver's own noise and spurs are unknown, because ${obstacle}. Return to that, or calibrate again.`;
  }

  /** Why the table leaves levels in dBFS at this tuning, or null if it does not. */
  obstacle(tuning: Tuning): string | null {
    const correction = this.#lookUp(tuning);
    return typeof correction === 'string' ? correction : null;
  }

  /** Outside the table, it stays in dBFS and gains the flag `uncalibrated`. */
  measurement(measurement: Measurement, tuning: Tuning): Measurement {
    const correction = this.#correction(tuning);
    if (!correction) return this.#table ? withFlag(measurement, 'uncalibrated') : measurement;
    const { startHz, stepHz, db } = measurement.spectrum;
    const binOffsetsDb = Float64Array.from(db, (_, bin) => correction.offsetDbAt(startHz + bin * stepHz));
    const offsetDb = binOffsetsDb.toSorted().at(db.length >> 1) ?? correction.offsetDbAt(tuning.centerHz);
    const shifted = shiftLevels(measurement, { offsetDb, binOffsetsDb, offsetDbAt: (hz) => correction.offsetDbAt(hz) });
    const floorAboveKtbDb = shiftEstimate(shifted.noiseFloor, -KT_DBM_PER_HZ);
    const external = measurement.reference && {
      externalNoiseDb: externalNoise(floorAboveKtbDb, measurement.reference.floorAboveOwnDb),
    };
    const calibration = { offsetDb, uncertaintyDb: correction.uncertaintyDb, floorAboveKtbDb, ...external };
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

  #lookUp(tuning: Tuning): Correction | string | null {
    // The offsets of a Y-factor follow the passband, which moves with the tuning.
    const obstacle = this.reference?.yFactor ? referenceObstacle(this.reference, tuning) : null;
    return obstacle ?? this.#table?.lookUp({ ...tuning, gainDb: tuning.gainDb ?? this.#statedGainDb }) ?? null;
  }

  #correction(tuning: Tuning): Correction | null {
    const correction = this.#lookUp(tuning);
    if (correction === null || typeof correction === 'string') return null;
    if (tuning.sweep) return correction;
    const offsetDb = correction.offsetDbAt(tuning.centerHz);
    return { ...correction, offsetDbAt: () => offsetDb };
  }
}

function pointsOf({ tuning: { gainDb }, yFactor, table = [] }: Reference): CalibrationPoint[] {
  if (!yFactor) return table;
  return yFactor.points.map(({ frequencyHz, offsetDb: { value, low, high } }) => ({
    frequencyHz,
    ...(typeof gainDb === 'number' && { gainDb }),
    offsetDb: value,
    uncertaintyDb: Math.round(100 * Math.max(high - value, value - low)) / 100,
  }));
}

/** The own noise is the noise factor F times kT₀b, and one kT₀b of that was the termination's. */
function externalNoise(floorAboveKtbDb: Estimate, { value, low, high }: Estimate): Estimate {
  const noiseFactor = fromDb((floorAboveKtbDb.value ?? NaN) - (value ?? NaN));
  const at = (riseDb: number | null): number | null => toDb(1 + noiseFactor * (fromDb(riseDb ?? NaN) - 1));
  return { value: at(value), low: at(low), high: at(high) };
}

function withFlag(measurement: Measurement, flag: QualityFlag): Measurement {
  return { ...measurement, quality: { ...measurement.quality, flags: [...measurement.quality.flags, flag] } };
}
