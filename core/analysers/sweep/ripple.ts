// The hops of a sweep log may each droop by 10 dB. The detector would take the troughs for the floor, and the rest for signals.
import type { Activity } from '../../model/activity.ts';
import { BIN_TRACES, mapTraces } from '../../model/traces.ts';
import type { Slice } from '../../plan/bin-grid.ts';
import type { Plan } from '../../plan/cell.ts';

/** For the detector. */
export function levelled(slice: Slice, { log }: Plan): Slice {
  const ripple = log?.ripple;
  return ripple ? { ...slice, density: slice.density.map((level, bin) => level / ripple[bin]) } : slice;
}

/** Takes the detector's traces back to the log's own levels. */
export function withRipple(bins: Activity['bins'], { log }: Plan): Activity['bins'] {
  const ripple = log?.ripple;
  if (!ripple) return bins;
  const restored = (levelDb: number | null, bin: number): number | null =>
    levelDb === null ? null : Math.round(100 * levelDb + 1000 * Math.log10(ripple[bin])) / 100;
  const traces = mapTraces(BIN_TRACES, (name, { unit }) =>
    unit === 'density' ? bins[name].map(restored) : bins[name],
  );
  return { ...bins, ...traces };
}
