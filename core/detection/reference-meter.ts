import type { Activity, ChannelFigures } from '../model/activity.ts';
import type { ChannelFlag, QualityFlag } from '../model/flags.ts';
import type { Reference } from '../model/reference.ts';
import { normalCritical } from '../statistics/intervals/distributions.ts';
import { fromDb } from '../units.ts';
import { medianOf } from './floor/arrays.ts';
import { ownDensity } from './floor/own-noise.ts';
import type { Layout } from './noise/layout.ts';
import { RIPPLE } from './noise/weakest-cluster.ts';
import { FloorMeter } from './occupancy/floor-meter.ts';
import type { Scan } from './threshold/scan.ts';
import type { Thresholds } from './threshold/thresholds.ts';

/** With the gain well set, an antenna raises the floor by up to 10 dB. More may as well be a signal that fills the band. */
const USUAL_RISE = 10;
/** Under a floor that is raised by less, no signal could have crossed a threshold. A cold antenna lowers it by less. */
const PLAIN_DB = 3;
/** The standard error that is allowed for a change of gain since the reference was taken. */
const DRIFT_DB = 0.25;
/** A spur with this share of a channel's threshold makes it busy now and then. */
const SPUR_SHARE = 0.2;

/** Holds the floor and the channels against the receiver's own noise and spurs. */
export class ReferenceMeter {
  readonly #reference: Reference;
  readonly #ownMedian: number;
  readonly #driftReachDb: number;
  /** Of the floor as the band shows it, be that noise or a signal. */
  readonly #shown: FloorMeter;

  constructor(reference: Reference, layout: Layout) {
    this.#reference = reference;
    this.#ownMedian = medianOf(ownDensity(reference, layout.grid.binCount));
    this.#driftReachDb = DRIFT_DB * normalCritical(layout.confidence);
    this.#shown = new FloorMeter(layout);
  }

  /** Amends the scan's lowest reading of the floor: it is never under the own noise, and far over that, it may be that. */
  weigh(scan: Scan, usual: Thresholds): void {
    const rise = (scan.height * usual.floor.median) / this.#ownMedian;
    const own = 1 / (RIPPLE * Math.max(1, rise));
    if (rise > fromDb(-PLAIN_DB)) scan.low = Math.max(scan.low, own);
    this.#shown.add(scan, usual);
    if (rise > USUAL_RISE) scan.low = own;
  }

  close(channels: ChannelFigures[]): Pick<Activity, 'reference' | 'channels'> & { flags: QualityFlag[] } {
    const { value, low, high } = this.#shown.close().estimate;
    if (value === null) return { channels, flags: [] };
    const riseDb = value - 10 * Math.log10(this.#ownMedian);
    const bound = (floorDb: number | null, side: number): number | null =>
      floorDb === null ? null : riseDb + side * Math.hypot(floorDb - value, this.#driftReachDb);
    const floorAboveOwnDb = { value: riseDb, low: bound(low, -1), high: bound(high, 1) };
    const isUnder = (floorAboveOwnDb.high ?? 0) < -PLAIN_DB;
    return {
      reference: { floorAboveOwnDb },
      channels: channels.map((channel) => ({ ...channel, flags: [...channel.flags, ...this.#flagsOf(channel)] })),
      flags: riseDb > PLAIN_DB ? ['floor-raised'] : isUnder ? ['under-reference'] : [],
    };
  }

  #flagsOf({ lowHz, highHz, thresholdDb }: ChannelFigures): ChannelFlag[] {
    const inside = this.#reference.spurs.filter(({ frequencyHz }) => frequencyHz >= lowHz && frequencyHz <= highHz);
    const power = inside.reduce((sum, { powerDb }) => sum + fromDb(powerDb), 0);
    return power > SPUR_SHARE * fromDb(thresholdDb ?? Infinity) ? ['spur'] : [];
  }
}
