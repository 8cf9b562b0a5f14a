import type { FrequencyRange } from '../model/detection-settings.ts';
import type { Measurement } from '../model/measurement.ts';

/** The mean density of the floor over a range, in the Measurement's unit; null if it has none. */
export function floorDbNear({ lowHz, highHz }: FrequencyRange, measurement: Measurement): number | null {
  const { spectrum, bins, noiseFloor } = measurement;
  const [first, last] = [lowHz, highHz].map((edgeHz) => Math.round((edgeHz - spectrum.startHz) / spectrum.stepHz));
  const levelsDb = bins.floorDb.slice(Math.max(0, first), Math.max(0, last + 1)).filter((levelDb) => levelDb !== null);
  return levelsDb.length > 0 ? levelsDb.reduce((sum, levelDb) => sum + levelDb) / levelsDb.length : noiseFloor.value;
}
