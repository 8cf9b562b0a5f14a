import { toDb } from '../units.ts';

/** Linear levels in dB, to a hundredth. */
export function toTrace(levels: Float32Array, scale = 1): (number | null)[] {
  const trace: (number | null)[] = [];
  for (let bin = 0; bin < levels.length; bin++) {
    const levelDb = toDb(scale * levels[bin]);
    trace.push(levelDb === null ? null : Math.round(100 * levelDb) / 100);
  }
  return trace;
}
