import type { Slice } from '../../plan/bin-grid.ts';
import { fromDb } from '../../units.ts';
import type { Floor } from '../floor/floor.ts';
import type { Layout } from '../noise/layout.ts';

/** Besides single bins, groups of these widths are tested, which finds a wide signal that is weak in every bin. */
export const GROUP_BINS = [1, 4, 16, 64];
/** The tests of single bins and of groups together number under this many for each bin. */
const TESTS_PER_BIN = 2;
/** So far out, the noise model's tail is too thin by about this much, on average over those tests. */
const TAIL_GUARD = 4;
/** Hysteresis stops 1.5 dB above the floor, where an error of the floor could hold an event open. */
const MIN_SUSTAIN = 1.4;

/** The thresholds for slices of one length under one floor. Ratios are multiples of the noise. */
export class Thresholds {
  readonly floor: Floor;
  readonly segments: number;
  /** The density that the user fixed, if any. It does not follow the floor. */
  readonly fixed: number | null;
  /** Over this density, times the floor's height unless it is fixed, a bin is busy. */
  readonly busy: Float32Array;
  /** For each of `GROUP_BINS`, the ratio that opens an event. */
  readonly openRatios: number[];
  /** An open event goes on over this ratio, or this density. */
  readonly sustainRatio: number;
  readonly sustainDensity: number;
  /** The least ratio that counts as a signal. */
  readonly margin: number;
  /** Over this, the noise of a whole slice has plainly risen. */
  readonly liftRatio: number;

  constructor(floor: Floor, { segments, durationSeconds }: Slice, { settings, noise, grid }: Layout) {
    const fixed = settings.thresholdDb === null ? null : fromDb(settings.thresholdDb);
    const [margin, hysteresis] = [fromDb(settings.marginDb), fromDb(settings.hysteresisDb)];
    const chance =
      (settings.falseEventsPerHour * durationSeconds) / (3600 * TAIL_GUARD * TESTS_PER_BIN * grid.binCount);
    const ratio = (bins: number, probability: number): number =>
      Math.max(
        fixed === null ? margin : 1,
        noise.threshold(segments, bins, Math.min(probability, settings.falseOccupancy)),
      );
    const busyRatio = ratio(1, settings.falseOccupancy);
    this.floor = floor;
    this.segments = segments;
    this.fixed = fixed;
    this.busy = new Float32Array(grid.binCount);
    for (let bin = 0; bin < grid.binCount; bin++) this.busy[bin] = fixed ?? busyRatio * floor.density[bin];
    this.openRatios = fixed === null ? GROUP_BINS.map((bins) => ratio(bins, chance)) : [busyRatio];
    this.sustainRatio = Math.max(MIN_SUSTAIN, fixed === null ? margin / hysteresis : 0);
    this.sustainDensity = (fixed ?? 0) / hysteresis;
    this.margin = fixed === null ? margin : Math.max(margin, fixed / floor.median);
    this.liftRatio = floor.heightError(segments);
  }
}
