import { fromDb } from '../../units.ts';
import type { Floor } from '../floor/floor.ts';
import type { Slice } from '../../plan/bin-grid.ts';
import type { Layout } from '../noise/layout.ts';
import { gammaQuantile } from '../noise/noise-model.ts';

/** Besides single bins, groups of these widths are tested, which finds a wide signal that is weak in every bin. */
const GROUP_BINS = [4, 16, 64];
/** The tests of single bins and of groups together number under this many for each bin. */
const TESTS_PER_BIN = 2;
/** So far out, the noise model's tail is too thin by about this much, on average over those tests. */
const TAIL_GUARD = 4;
/** The DC spike wanders, so near the centre an emission must be 10 dB over it. */
const OVER_SPIKE = 10;
/** Hysteresis stops 1.5 dB above the floor, where an error of the floor could hold an event open. */
const MIN_SUSTAIN = 1.4;

/** Group k starts at bin k·bins/2, and its sum opens an event above `limits[k]`. */
export interface GroupLimits {
  bins: number;
  limits: Float64Array;
}

/** The levels that apply to slices of one length while one floor holds. All are linear densities. */
export class Thresholds {
  readonly floor: Floor;
  readonly segments: number;
  readonly isFixed: boolean;
  /** Over this a bin is occupied. */
  readonly busy: Float32Array;
  /** Over this a bin opens an event. Never under `busy`. */
  readonly open: Float32Array;
  readonly groups: GroupLimits[] = [];
  /** Over this an open event goes on. */
  readonly sustain: Float32Array;
  /** The multiple of the background above which a bin is more likely part of an emission than not. */
  readonly edgeRatio: number;
  /** Over this a bin belongs to the emission beside it. */
  readonly edge: Float32Array;
  /** Noise-like signals rise by less than this from a trough to a crest, three bins wide. */
  readonly prominence: number;
  /** The lift at which seven eighths of the band are plainly over the floor. */
  readonly floodLift: number;
  /** The least multiple of the floor that counts as a signal. */
  readonly margin: number;

  constructor(floor: Floor, { segments, durationSeconds }: Slice, layout: Layout) {
    const { settings, noise, grid, dc } = layout;
    const margin = fromDb(settings.marginDb);
    const fixed = settings.thresholdDb === null ? null : fromDb(settings.thresholdDb);
    const chance =
      (settings.falseEventsPerHour * durationSeconds) / (3600 * TAIL_GUARD * TESTS_PER_BIN * grid.binCount);
    const ratio = (bins: number, probability: number): number =>
      Math.max(margin, noise.threshold(segments, bins, Math.min(probability, settings.falseOccupancy)));
    const scaled = (levels: Float32Array, factor: number, fixedLevel = fixed): Float32Array => {
      const result = new Float32Array(levels.length);
      for (let bin = 0; bin < result.length; bin++) result[bin] = fixedLevel ?? factor * levels[bin];
      return result;
    };

    this.floor = floor;
    this.segments = segments;
    this.isFixed = fixed !== null;
    this.busy = scaled(floor.density, ratio(1, settings.falseOccupancy));
    this.open = scaled(floor.density, ratio(1, chance));
    // Deep in a filter's skirt there are only aliases and leakage, so an event must reach the passband's own noise.
    const least = layout.isSweep || fixed !== null ? 0 : floor.median;
    for (let bin = 0; bin < grid.binCount; bin++) if (this.open[bin] < least) this.open[bin] = least;
    for (let bin = dc?.from ?? 0; bin < (dc?.to ?? 0); bin++) {
      this.open[bin] = Math.max(this.open[bin], OVER_SPIKE * floor.background[bin]);
    }
    for (const bins of fixed === null ? GROUP_BINS : []) {
      if (ratio(bins / 4, chance) > margin)
        this.groups.push(groupLimits(floor, bins, ratio(bins, chance), least, layout));
    }
    const hysteresis = fromDb(settings.hysteresisDb);
    this.sustain = scaled(floor.background, Math.max(MIN_SUSTAIN, margin / hysteresis), fixed && fixed / hysteresis);
    this.edgeRatio = 1 + Math.max(0.5, 2 / Math.sqrt(noise.shape(segments, 4)));
    this.edge = scaled(floor.background, this.edgeRatio, null).map((level, bin) => Math.max(level, this.sustain[bin]));
    this.prominence = Math.max(10, noise.threshold(segments, 3, 1e-4) / gammaQuantile(noise.shape(segments, 3), 0.01));
    this.margin = fixed === null ? margin : fixed / floor.median;
    this.floodLift = Math.max(0.8 * this.margin, 1.1 / gammaQuantile(noise.shape(segments, 4), 1 / 8));
  }
}

function groupLimits({ sums }: Floor, bins: number, ratio: number, least: number, { grid, dc }: Layout): GroupLimits {
  const step = bins / 2;
  const limits = new Float64Array(Math.max(0, Math.floor(grid.binCount / step) - 1));
  for (let k = 0; k < limits.length; k++)
    limits[k] = Math.max(least * bins, ratio * (sums[k * step + bins] - sums[k * step]));
  if (dc) limits.fill(Infinity, Math.max(0, Math.floor(dc.from / step) - 1), Math.floor((dc.to - 1) / step) + 1);
  return { bins, limits };
}
