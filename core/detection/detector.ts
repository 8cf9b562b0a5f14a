import { referenceObstacle } from '../calibration/reference.ts';
import type { Activity } from '../model/activity.ts';
import type { QualityFlag } from '../model/flags.ts';
import type { Grid, Slice } from '../plan/bin-grid.ts';
import type { ActivityFigures } from '../statistics/figures.ts';
import { Tracker } from './events/tracker.ts';
import { FloorTracker } from './floor/floor-tracker.ts';
import { Mask } from './mask.ts';
import { type DetectionContext, type Layout, makeLayout } from './noise/layout.ts';
import { BinMeter } from './occupancy/bins.ts';
import { ChannelMeters } from './occupancy/channels.ts';
import { FloorMeter } from './occupancy/floor-meter.ts';
import { ReferenceMeter } from './reference-meter.ts';
import { isBlank, Scan } from './threshold/scan.ts';
import { Thresholds } from './threshold/thresholds.ts';

/** The first slices are held back until there are enough for a floor, or until memory or a window's end forbids. */
const HELD = { seconds: 0.5, segments: 64, values: 4e6 };

/** Finds the floor, occupancy and events in the slices of a dwell, or in the passes of a sweep over `grid`. */
export class Detector {
  readonly #layout: Layout;
  readonly #floorMeter: FloorMeter;
  readonly #channels: ChannelMeters;
  readonly #bins: BinMeter;
  readonly #mask: Mask;
  readonly #tracker: Tracker;
  readonly #reference: ReferenceMeter | null;
  /** Those of every window. */
  readonly #flags: QualityFlag[];
  #held = { slices: [] as Slice[], seconds: 0, segments: 0 };
  #floors: FloorTracker | null = null;
  /** For the longest slices, which all are but the last before a gap. */
  #thresholds: Thresholds | null = null;
  #scan: Scan | null = null;
  #lastPass: Float32Array | null = null;
  #afterGap = true;

  constructor(context: DetectionContext, grid?: Grid) {
    const { plan } = context;
    const given = plan.detection.reference;
    const reference = given && referenceObstacle(given, plan.tuning) === null ? given : undefined;
    const layout = makeLayout({ ...plan, detection: { ...plan.detection, reference } }, grid);
    this.#reference = reference ? new ReferenceMeter(reference, layout) : null;
    this.#flags = reference === given ? [] : ['reference-unused'];
    this.#layout = layout;
    this.#floorMeter = new FloorMeter(layout);
    this.#channels = new ChannelMeters(layout);
    this.#bins = new BinMeter(layout);
    this.#mask = new Mask(layout, (mask) => context.listener.learned?.({ mask }));
    this.#tracker = new Tracker(context, layout);
  }

  /** Slices come in order. A bin that a pass missed holds NaN. */
  add(slice: Slice): void {
    if (this.#layout.isSweep) slice = this.#filled(slice);
    const afterGap = this.#afterGap;
    this.#afterGap = isBlank(slice.density, this.#layout.dc);
    if (this.#afterGap) return;
    if (afterGap) slice = { ...slice, afterGap };
    if (this.#floors) {
      this.#read(slice, this.#floors);
      return;
    }
    const held = this.#held;
    held.slices.push({ ...slice, density: slice.density.slice() });
    held.seconds += slice.durationSeconds;
    held.segments += slice.segments;
    const isFull = held.slices.length * slice.density.length >= HELD.values;
    if (isFull || (held.seconds >= HELD.seconds && held.segments >= HELD.segments)) this.#release();
  }

  /** The figures of the slices added since the last call. */
  closeWindow(): Activity & { figures: ActivityFigures; flags: QualityFlag[] } {
    this.#release();
    const { estimate, mean, traces, flags, resolutionSeconds } = this.#floorMeter.close();
    const { band, shares } = this.#bins.close();
    const { channels, mergeable } = this.#channels.close();
    const mask = this.#mask.close();
    const { flags: ofReference = [], ...referred } = this.#reference?.close(channels) ?? { channels };
    return {
      figures: { noiseFloor: mean, bandOccupancy: band[1], channels: mergeable },
      flags: [...flags, ...ofReference, ...this.#flags],
      noiseFloor: estimate,
      ...referred,
      bandOccupancy: band[0],
      resolutionSeconds,
      bins: { ...traces, maskDb: resolutionSeconds === null ? [] : mask.trace, ...shares },
      mask: mask.state,
    };
  }

  /** Ends the open events. */
  finish(): void {
    this.#release();
    this.#tracker.finish();
  }

  /** Takes the next `seconds` as the baseline of a new mask, and then gives that to `listener.learned`. */
  learnMask(seconds: number): void {
    this.#mask.learn(seconds);
  }

  /** A missed bin is taken to be as it last was, so that it neither raises an event nor ends one. */
  #filled(pass: Slice): Slice {
    const [last, missed] = [
      this.#lastPass,
      pass.density.includes(NaN) ? Uint8Array.from(pass.density, (level) => Number(Number.isNaN(level))) : null,
    ];
    const seen = missed && !last ? pass.density.filter((_, bin) => !missed[bin]).sort() : [];
    this.#lastPass = missed
      ? pass.density.map((level, bin) => (missed[bin] ? (last?.[bin] ?? seen[seen.length >> 2]) : level))
      : pass.density;
    return { ...pass, density: this.#lastPass, missed };
  }

  #release(): void {
    const { slices } = this.#held;
    if (slices.length === 0) return;
    this.#held = { slices: [], seconds: 0, segments: 0 };
    const floors = (this.#floors = new FloorTracker(this.#layout, slices));
    for (const slice of slices) this.#read(slice, floors);
  }

  #read(slice: Slice, floors: FloorTracker): void {
    let thresholds = this.#thresholds;
    if (thresholds?.floor !== floors.floor || thresholds.segments !== slice.segments) {
      const isUsual =
        thresholds?.floor !== floors.floor || slice.segments > thresholds.segments || this.#layout.isSweep;
      thresholds = new Thresholds(floors.floor, slice, this.#layout);
      if (isUsual) this.#thresholds = thresholds;
    }
    const scan = this.#tracker.spectrogram.spares.pop() ?? new Scan(thresholds);
    scan.read(slice, thresholds, floors, this.#scan);
    this.#afterGap = !Number.isFinite(scan.sums[slice.density.length]);
    if (this.#afterGap) return;
    this.#scan = scan;
    const usual = this.#thresholds ?? thresholds;
    this.#reference?.weigh(scan, usual);
    this.#floorMeter.add(scan, usual);
    this.#bins.add(scan);
    this.#channels.add(scan, usual);
    scan.brokenLimits = this.#mask.add(scan);
    if (scan.lift === 1) floors.floor.weighProbes(scan.sums, scan.ownHeight);
    floors.add(scan, scan.ownHeight, scan.lift > 1);
    this.#tracker.add(scan);
  }
}
