import type { ChannelFigures } from '../../model/activity.ts';
import type { Channel } from '../../model/detection-settings.ts';
import { powerInterval, UNKNOWN } from '../../statistics/intervals/intervals.ts';
import { fromDb, toDb } from '../../units.ts';
import { BatchSums } from '../../statistics/batches/batch-sums.ts';
import type { ActivityFigures } from '../../statistics/figures.ts';
import { UNOBSERVED } from '../../statistics/intervals/mean.ts';
import { UNOBSERVED_SHARE } from '../../statistics/intervals/share.ts';
import { positionOf } from '../../plan/bin-grid.ts';
import { Keying } from './keying.ts';
import type { Layout } from '../noise/layout.ts';
import { Occupancy } from './occupancy.ts';
import type { Scan } from '../threshold/scan.ts';
import type { Thresholds } from '../threshold/thresholds.ts';

/** A channel inside the band. Levels are sums of densities over its bins. */
class Meter {
  readonly channel: Channel;
  readonly widthBins: number;
  readonly keying = new Keying();
  readonly #first: number;
  readonly #last: number;
  /** The shares of the first and last bins that lie outside it. */
  readonly #firstCut: number;
  readonly #lastCut: number;
  noise = 0;
  threshold = Infinity;
  peak = 0;
  /** Its levels over the noise in the last slice and in the one before; 0 where it was not busy. */
  latest = 0;
  earlier = 0;

  constructor(channel: Channel, from: number, to: number) {
    this.channel = channel;
    this.widthBins = to - from;
    this.#first = Math.floor(from);
    this.#last = Math.ceil(to) - 1;
    this.#firstCut = from - this.#first;
    this.#lastCut = this.#last + 1 - to;
  }

  level(density: Float32Array, sums: Float64Array): number {
    const first = this.#first;
    const last = this.#last;
    return sums[last + 1] - sums[first] - this.#firstCut * density[first] - this.#lastCut * density[last];
  }
}

/** Power and occupancy of the watched channels. */
export class ChannelMeters {
  readonly #layout: Layout;
  readonly #meters: Meter[];
  readonly #power: BatchSums;
  readonly #occupancy: Occupancy;
  /** Slices adjoin in a dwell, so a burst's first and last are known to be busy only in part. */
  readonly #trimsEdges: boolean;
  #thresholds: Thresholds | null = null;
  /** Of the last slice, whose busy time waits for the next; 0 if that is counted already. */
  #pendingSeconds = 0;
  #nowSeconds = 0;

  constructor(layout: Layout) {
    const { grid, settings, confidence } = layout;
    this.#layout = layout;
    this.#meters = settings.channels.flatMap((channel) => {
      const [low, high] = [positionOf(grid, channel.lowHz), positionOf(grid, channel.highHz)];
      const [from, to] = [Math.max(0, low), Math.min(grid.binCount, high)];
      // The band's own edges fall in the middle of a bin.
      return low > -1 && high < grid.binCount + 1 && from < to ? [new Meter(channel, from, to)] : [];
    });
    this.#power = new BatchSums(this.#meters.length);
    this.#occupancy = new Occupancy(this.#meters.length, confidence);
    this.#trimsEdges = !layout.isSweep;
  }

  add({ slice, sums, thresholds }: Scan): void {
    if (thresholds !== this.#thresholds) this.#setThresholds(thresholds);
    if (slice.afterGap || !this.#trimsEdges) this.#countPending();
    const { density, durationSeconds } = slice;
    const meters = this.#meters;
    const pendingSeconds = this.#pendingSeconds;
    const energies = this.#power.next(durationSeconds);
    const busySeconds = pendingSeconds > 0 ? this.#occupancy.busy.next(pendingSeconds) : null;
    for (let k = 0; k < meters.length; k++) {
      const meter = meters[k];
      const level = meter.level(density, sums);
      energies[k] += level * durationSeconds;
      if (level > meter.peak) meter.peak = level;
      const next = level > meter.threshold ? Math.max(level - meter.noise, Number.MIN_VALUE) : 0;
      if (busySeconds && meter.latest > 0)
        busySeconds[k] += pendingSeconds * filledShare(meter.earlier, meter.latest, next);
      // What is busy when first seen is taken to have been so before.
      if (slice.afterGap) meter.latest = Math.min(next, Number.MIN_VALUE);
      if (next > 0 !== meter.latest > 0) meter.keying.switched(slice.elapsedSeconds);
      meter.earlier = meter.latest;
      meter.latest = next;
    }
    this.#pendingSeconds = durationSeconds;
    this.#nowSeconds = slice.elapsedSeconds;
  }

  /** `usual` are the thresholds to report, since those of a short last slice are higher. */
  close(usual: Thresholds | null): { channels: ChannelFigures[]; mergeable: ActivityFigures['channels'] } {
    if (usual && usual !== this.#thresholds) this.#setThresholds(usual);
    const { settings, grid, confidence } = this.#layout;
    const figures = new Map(settings.channels.map((channel) => [channel, unobserved(channel)]));
    const none = { power: UNOBSERVED, occupancy: UNOBSERVED_SHARE, peak: 0 };
    const mergeable = new Map(settings.channels.map((channel) => [channel, none]));
    this.#countPending();
    if (this.#power.slices > 0) {
      const observedSeconds = this.#power.seconds;
      const errorOf = this.#power.means();
      this.#occupancy.close((k, occupancy, share) => {
        const meter = this.#meters[k];
        const [error, busyShare] = [errorOf(k), occupancy.value ?? 0];
        if (busyShare * this.#power.slices >= 1) meter.keying.measured(error.mean - meter.noise, busyShare);
        const recent = this.#occupancy.recent(k);
        const level = meter.keying.stretch(powerInterval(error, confidence), meter.noise, recent, this.#nowSeconds);
        const toPowerDb = (sum: number | null): number | null => toDb((sum ?? 0) * grid.stepHz);
        figures.set(meter.channel, {
          ...unobserved(meter.channel),
          power: { value: toPowerDb(level.value), low: toPowerDb(level.low), high: toPowerDb(level.high) },
          peakDb: toPowerDb(meter.peak),
          thresholdDb: toPowerDb(meter.threshold),
          occupancy,
          busySeconds: busyShare * observedSeconds,
          observedSeconds,
        });
        const [mean, standardError, peak] = [error.mean, error.standardError, meter.peak].map(
          (sum) => sum * grid.stepHz,
        );
        const power = { seconds: observedSeconds, mean, standardError, degreesOfFreedom: error.degreesOfFreedom };
        mergeable.set(meter.channel, { power, occupancy: share, peak });
        meter.peak = 0;
      });
      this.#power.clear();
    }
    return { channels: [...figures.values()], mergeable: [...mergeable.values()] };
  }

  /** With no slice after it to compare with, a busy slice counts in full. */
  #countPending(): void {
    if (this.#pendingSeconds === 0) return;
    const row = this.#occupancy.busy.next(this.#pendingSeconds);
    this.#meters.forEach((meter, k) => {
      if (meter.latest > 0) row[k] += this.#pendingSeconds;
    });
    this.#pendingSeconds = 0;
  }

  #setThresholds(thresholds: Thresholds): void {
    const { settings, noise, grid } = this.#layout;
    const { floor, segments } = thresholds;
    const ratios = new Map<number, number>();
    this.#thresholds = thresholds;
    for (const meter of this.#meters) {
      const bins = Math.max(1, Math.floor(meter.widthBins));
      const ratio = ratios.get(bins) ?? noise.threshold(segments, bins, settings.falseOccupancy);
      ratios.set(bins, ratio);
      meter.noise = meter.level(floor.density, floor.sums);
      if (meter.channel.thresholdDb !== undefined) meter.threshold = fromDb(meter.channel.thresholdDb) / grid.stepHz;
      else if (settings.thresholdDb !== null) meter.threshold = fromDb(settings.thresholdDb) * meter.widthBins;
      else meter.threshold = meter.noise * Math.max(ratio, fromDb(settings.marginDb));
    }
  }
}

/**
 * How much of a busy slice the signal filled. A strong burst lights up a slice that it barely touches, which would
 * overstate short bursts; but the level of such a slice is that share of its neighbour's.
 */
function filledShare(before: number, level: number, after: number): number {
  return before > 0 && after > 0 ? 1 : level / Math.max(before, level, after);
}

function unobserved({ name, lowHz, highHz }: Channel): ChannelFigures {
  const unknown = { power: { ...UNKNOWN }, peakDb: null, thresholdDb: null, occupancy: { ...UNKNOWN } };
  return { name, lowHz, highHz, ...unknown, busySeconds: 0, observedSeconds: 0 };
}
