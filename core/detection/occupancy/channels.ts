import type { ChannelFigures } from '../../model/activity.ts';
import type { Channel } from '../../model/detection-settings.ts';
import { powerInterval, UNKNOWN } from '../../statistics/intervals/intervals.ts';
import { fromDb, toDb } from '../../units.ts';
import { BatchSums } from '../../statistics/batches/batch-sums.ts';
import type { ActivityFigures } from '../../statistics/figures.ts';
import { UNOBSERVED } from '../../statistics/intervals/mean.ts';
import { UNOBSERVED_SHARE } from '../../statistics/intervals/share.ts';
import { positionOf } from '../../plan/bin-grid.ts';
import { Meter } from './channel.ts';
import { Doubt } from './doubt.ts';
import type { Layout } from '../noise/layout.ts';
import { Occupancy } from './occupancy.ts';
import type { Scan } from '../threshold/scan.ts';
import type { Thresholds } from '../threshold/thresholds.ts';

/** The chance that noise keeps a channel busy for one more slice. */
const FALSE_SUSTAIN = 0.003;

/** Power and occupancy of the watched channels. */
export class ChannelMeters {
  readonly #layout: Layout;
  readonly #meters: Meter[];
  readonly #power: BatchSums;
  readonly #occupancy: Occupancy;
  readonly #doubt: Doubt;
  #thresholds: Thresholds | null = null;
  /** What `close` reports. The thresholds of a short last slice are higher. */
  #latest: { usual: Thresholds; height: number; nowSeconds: number } | null = null;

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
    this.#doubt = new Doubt(this.#occupancy);
  }

  add(scan: Scan, usual: Thresholds): void {
    const meters = this.#meters;
    if (meters.length === 0) return;
    const { density, sums, durationSeconds: seconds, height, missed, isImpulse, isInDoubt } = scan;
    this.#setThresholds(scan.thresholds);
    this.#latest = { usual, height, nowSeconds: scan.elapsedSeconds };
    const energies = this.#power.next(seconds);
    const busySeconds = this.#occupancy.busy.next(seconds);
    for (let k = 0; k < meters.length; k++) {
      const meter = meters[k];
      const level = meter.level(density, sums);
      energies[k] += level * seconds;
      if (level > meter.peak) meter.peak = level;
      const threshold = meter.isFixed ? meter.threshold : height * meter.threshold;
      // An impulse leaves an idle channel idle.
      const isBusy = level > threshold * (meter.run > 0 ? meter.sustainShare : isImpulse ? scan.guard / height : 1);
      if (isInDoubt) {
        const isMissed = missed?.subarray(meter.span.from, meter.span.to).includes(1) ?? false;
        this.#doubt.add(k, meter.isFixed ? NaN : level / threshold, isBusy, isMissed, scan);
      }
      if (!isBusy && meter.run === 0) continue;
      const excess = isBusy ? Math.max(level - height * meter.noise, Number.MIN_VALUE) : 0;
      busySeconds[k] += seconds * (Number(isBusy) - (this.#layout.isSweep ? 0 : meter.trim(excess)));
      if (isBusy) meter.examine(scan, excess, this.#layout);
      // What is busy when first seen is taken to have been so before.
      if (isBusy !== meter.run > 0 && !scan.afterGap) meter.keying.switched(scan.elapsedSeconds);
      meter.run = isBusy ? meter.run + 1 : 0;
    }
  }

  close(): { channels: ChannelFigures[]; mergeable: ActivityFigures['channels'] } {
    const { settings, grid, confidence } = this.#layout;
    const figures = new Map(settings.channels.map((channel) => [channel, unobserved(channel)]));
    const none = { power: UNOBSERVED, occupancy: UNOBSERVED_SHARE, peak: 0 };
    const mergeable = new Map(settings.channels.map((channel) => [channel, none]));
    if (this.#latest && this.#power.slices > 0) {
      const { usual, height, nowSeconds } = this.#latest;
      this.#setThresholds(usual);
      const observedSeconds = this.#power.seconds;
      const errorOf = this.#power.means();
      this.#occupancy.close((k, occupancy, share) => {
        const meter = this.#meters[k];
        const [error, busyShare, noise] = [errorOf(k), occupancy.value ?? 0, height * meter.noise];
        const [mean, standardError, peak] = [error.mean, error.standardError, meter.peak].map(
          (sum) => sum * grid.stepHz,
        );
        const [missedShare, flags] = [this.#doubt.close(k, share.seconds), meter.close()];
        if (missedShare === 1) return;
        if (busyShare * this.#power.slices >= 1) meter.keying.measured(error.mean - noise, busyShare);
        const level = meter.keying.stretch(
          powerInterval(error, confidence),
          noise,
          this.#occupancy.recent(k),
          nowSeconds,
        );
        const toPowerDb = (sum: number | null): number | null => toDb((sum ?? 0) * grid.stepHz);
        figures.set(meter.channel, {
          ...unobserved(meter.channel),
          power: { value: toPowerDb(level.value), low: toPowerDb(level.low), high: toPowerDb(level.high) },
          peakDb: toDb(peak),
          thresholdDb: toPowerDb(meter.threshold * (meter.isFixed ? 1 : height)),
          occupancy,
          busySeconds: busyShare * observedSeconds,
          observedSeconds,
          flags: missedShare > 0 ? [...flags, 'partly-observed'] : flags,
        });
        const power = { seconds: observedSeconds, mean, standardError, degreesOfFreedom: error.degreesOfFreedom };
        mergeable.set(meter.channel, { power, occupancy: share, peak });
      });
      this.#power.clear();
    }
    return { channels: [...figures.values()], mergeable: [...mergeable.values()] };
  }

  #setThresholds(thresholds: Thresholds): void {
    if (thresholds === this.#thresholds) return;
    const { settings, noise, grid } = this.#layout;
    const { floor, segments, fixed, sustainRatio } = thresholds;
    const ratios = new Map<number, number[]>();
    this.#thresholds = thresholds;
    for (const meter of this.#meters) {
      const bins = Math.max(1, Math.floor(meter.widthBins));
      const [ratio, sustain] =
        ratios.get(bins) ??
        [settings.falseOccupancy, FALSE_SUSTAIN].map((chance) => noise.threshold(segments, bins, chance));
      ratios.set(bins, [ratio, sustain]);
      meter.noise = meter.level(floor.density, floor.sums);
      meter.isFixed = meter.channel.thresholdDb !== undefined || fixed !== null;
      if (meter.channel.thresholdDb !== undefined) meter.threshold = fromDb(meter.channel.thresholdDb) / grid.stepHz;
      else
        meter.threshold =
          fixed === null ? meter.noise * Math.max(ratio, fromDb(settings.marginDb)) : fixed * meter.widthBins;
      meter.sustainShare = meter.isFixed
        ? 1
        : Math.min(1, (meter.noise * Math.max(sustain, sustainRatio)) / meter.threshold);
    }
  }
}

function unobserved({ name, lowHz, highHz }: Channel): ChannelFigures {
  const unknown = { power: { ...UNKNOWN }, peakDb: null, thresholdDb: null, occupancy: { ...UNKNOWN } };
  return { name, lowHz, highHz, ...unknown, busySeconds: 0, observedSeconds: 0, flags: ['not-observed'] };
}
