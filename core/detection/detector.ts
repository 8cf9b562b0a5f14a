import type { Activity } from '../model/activity.ts';
import type { Estimate } from '../model/estimate.ts';
import { AS_NORMAL_FROM, normalCritical } from '../statistics/intervals/distributions.ts';
import { UNKNOWN } from '../statistics/intervals/intervals.ts';
import { BinMeter } from './occupancy/bins.ts';
import { ChannelMeters } from './occupancy/channels.ts';
import { EmissionTracker } from './events/emissions.ts';
import { Floor, FloorTracker } from './floor/floor.ts';
import type { Grid, Slice } from '../plan/bin-grid.ts';
import { type DetectionContext, type Layout, makeLayout } from './noise/layout.ts';
import { Mask } from './mask.ts';
import { Scan } from './threshold/scan.ts';
import { Thresholds } from './threshold/thresholds.ts';
import { toTrace } from './trace.ts';
import type { ActivityFigures } from '../statistics/figures.ts';
import { type Mean, UNOBSERVED } from '../statistics/intervals/mean.ts';

/** The first slices are held back until there are enough for a floor, or until memory or a window's end forbids. */
const HELD_SECONDS = 0.5;
const HELD_SEGMENTS = 64;
const MAX_HELD_VALUES = 4e6;
/** What weak signals, leakage and the guess under wide signals may put into the floor. It does not shrink with more data. */
const FLOOR_METHOD_ERROR_DB = 0.1;

/** Finds the floor, occupancy and events in the slices of a dwell, or in the passes of a sweep over `grid`. */
export class Detector {
  readonly #layout: Layout;
  readonly #channels: ChannelMeters;
  readonly #bins: BinMeter;
  readonly #mask: Mask;
  readonly #emissions: EmissionTracker;
  #held = { slices: [] as Slice[], seconds: 0, segments: 0 };
  #tracker: FloorTracker | null = null;
  #scan: Scan | null = null;
  /** For the longest slices, which all are but the last before a gap. */
  #thresholds: Thresholds | null = null;
  #window = newWindow();
  #previous: Float32Array | null = null;

  constructor(context: DetectionContext, grid?: Grid) {
    const layout = makeLayout(context.plan, grid);
    this.#layout = layout;
    this.#channels = new ChannelMeters(layout);
    this.#bins = new BinMeter(layout);
    this.#mask = new Mask(layout, (mask) => context.listener.learned?.({ mask }));
    this.#emissions = new EmissionTracker(context, layout);
  }

  /** Slices come in order. */
  add(slice: Slice): void {
    const previous = this.#previous;
    if (!previous) slice = { ...slice, afterGap: true };
    // A bin that a pass missed is taken to be as it last was.
    if (this.#layout.isSweep && slice.density.includes(NaN)) {
      const heard = previous ?? slice.density.filter((level) => !Number.isNaN(level)).sort();
      const guess = (bin: number): number => heard.at(previous ? bin : heard.length >> 2) ?? 0;
      slice = { ...slice, density: slice.density.map((level, bin) => (Number.isNaN(level) ? guess(bin) : level)) };
    }
    this.#previous = slice.density;
    if (this.#tracker) {
      const scan = this.#read(slice, this.#tracker.floor);
      // Digital silence says nothing of the noise.
      if (scan && scan.sums[slice.density.length] > 0) this.#tracker.add(slice, scan.lift > 1);
      return;
    }
    const held = this.#held;
    held.slices.push({ ...slice, density: slice.density.slice() });
    held.seconds += slice.durationSeconds;
    held.segments += slice.segments;
    const full = held.slices.length * slice.density.length >= MAX_HELD_VALUES;
    if (full || (held.seconds >= HELD_SECONDS && held.segments >= HELD_SEGMENTS)) this.#release();
  }

  /** The figures of the slices added since the last call. */
  closeWindow(): Activity & { figures: ActivityFigures } {
    this.#release();
    const { band, shares } = this.#bins.close();
    const mask = this.#mask.close();
    const window = this.#window;
    const observed = window.slices > 0;
    const thresholds = observed ? this.#thresholds : null;
    this.#window = newWindow();
    const floor = floorEstimate(window, this.#layout.confidence, band[1].seconds);
    const { channels, mergeable } = this.#channels.close(thresholds);
    return {
      figures: { noiseFloor: floor[1], bandOccupancy: band[1], channels: mergeable },
      noiseFloor: floor[0],
      channels,
      bandOccupancy: band[0],
      resolutionSeconds: observed ? window.longestLookSeconds : null,
      bins: {
        floorDb: thresholds ? toTrace(thresholds.floor.density) : [],
        thresholdDb: thresholds ? toTrace(thresholds.busy) : [],
        maskDb: observed ? mask.trace : [],
        ...shares,
      },
      mask: mask.state,
    };
  }

  /** Ends the open emissions. */
  finish(): void {
    this.#release();
    if (this.#tracker) this.#emissions.finish(this.#tracker.floor);
  }

  /** Takes the next `seconds` as the baseline of a new mask, and then gives that to `listener.learned`. */
  learnMask(seconds: number): void {
    this.#mask.learn(seconds);
  }

  #release(): void {
    const { slices } = this.#held;
    if (slices.length === 0) return;
    this.#held = { slices: [], seconds: 0, segments: 0 };
    const heard = slices.filter(({ density }) => density.some((level) => level > 0) && density.every(Number.isFinite));
    if (heard.length > 0) this.#tracker = new FloorTracker(this.#layout, heard);
    const floor = this.#tracker?.floor ?? new Floor(null, this.#layout);
    for (const slice of slices) this.#read(slice, floor);
  }

  /** Null for a slice whose levels overflowed, which counts as not observed. */
  #read(slice: Slice, floor: Floor): Scan | null {
    let thresholds = this.#thresholds;
    if (thresholds?.floor !== floor || thresholds.segments !== slice.segments) {
      const isUsual = thresholds?.floor !== floor || slice.segments > thresholds.segments || this.#layout.isSweep;
      thresholds = new Thresholds(floor, slice, this.#layout);
      if (isUsual) this.#thresholds = thresholds;
    }
    const scan = (this.#scan ??= new Scan(slice, thresholds));
    scan.read(slice, thresholds);
    if (!Number.isFinite(scan.sums[slice.density.length])) return null;
    this.#bins.add(scan);
    this.#channels.add(scan);
    this.#mask.add(scan);
    this.#emissions.add(scan, this.#mask.broken ? this.#mask.limits : null);

    const window = this.#window;
    window.slices++;
    window.longestLookSeconds = Math.max(window.longestLookSeconds, slice.durationSeconds);
    if (floor.median > 0) {
      window.floorLooks++;
      window.floorSum += floor.median;
      window.floorVariances += 1 / floor.shape;
    }
    return scan;
  }
}

interface WindowSums {
  slices: number;
  longestLookSeconds: number;
  /** Over the slices that had a floor: their count, its level, and its relative variance. */
  floorLooks: number;
  floorSum: number;
  floorVariances: number;
}

function newWindow(): WindowSums {
  return { slices: 0, longestLookSeconds: 0, floorLooks: 0, floorSum: 0, floorVariances: 0 };
}

function floorEstimate(
  { floorLooks, floorSum, floorVariances }: WindowSums,
  confidence: number,
  seconds: number,
): [Estimate, Mean] {
  if (floorLooks === 0) return [{ ...UNKNOWN }, UNOBSERVED];
  const mean = floorSum / floorLooks;
  const value = 10 * Math.log10(mean);
  // A median scatters by π/2 times the variance of a mean.
  const scatterDb = (10 / Math.LN10) * Math.sqrt(((Math.PI / 2) * floorVariances) / floorLooks);
  const errorDb = Math.hypot(scatterDb, FLOOR_METHOD_ERROR_DB);
  const reach = normalCritical(confidence) * errorDb;
  const mergeable = {
    seconds,
    mean,
    standardError: (mean * errorDb * Math.LN10) / 10,
    degreesOfFreedom: AS_NORMAL_FROM,
  };
  return [{ value, low: value - reach, high: value + reach }, mergeable];
}
