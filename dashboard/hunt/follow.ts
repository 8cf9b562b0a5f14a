// Feeds a meter from the receiver's stream.
import { floorDbNear } from '../../core/listening/floor-near.ts';
import type { SpectrumEvent } from '../../core/model/event.ts';
import { toDb } from '../../core/units.ts';
import { events, frame, measurement } from '../daemon/feed.ts';
import { binsOf, powerWithin } from '../plots/bins.ts';
import { widthOf, type Range } from '../plots/range.ts';
import { BurstMeter } from './burst-meter.ts';
import { LevelMeter } from './level-meter.ts';
import type { Readings } from './readings.ts';

export interface Quarry {
  edges: Range;
  /** With it, only this emitter's transmissions are measured. */
  emitterId?: string;
}

export interface Follower {
  meter: Readings;
  /** The power that noise alone puts where the level is measured. */
  noiseDb(): number | null;
  /** Calls back with each new level, until the returned function is called. Not every level makes a reading. */
  start(onLevel: (levelDb: number | null) => void): () => void;
}

export function follow({ edges, emitterId }: Quarry, averagingSeconds: number, confidence: number): Follower {
  if (emitterId !== undefined) return followBursts(edges, emitterId, new BurstMeter(averagingSeconds, confidence));
  const meter = new LevelMeter(averagingSeconds, confidence);
  return {
    meter,
    noiseDb() {
      const floorDb = measurement.value?.noiseFloor.value ?? null;
      return floorDb === null ? null : floorDb + 10 * Math.log10(widthOf(edges));
    },
    start: (onLevel) =>
      frame.subscribe((next) => {
        if (!next) return;
        const power = powerWithin(binsOf(next, next.meanDb), edges);
        meter.add(power, next.startMs, next.durationSeconds);
        onLevel(toDb(power));
      }),
  };
}

function followBursts([lowHz, highHz]: Range, emitterId: string, meter: BurstMeter): Follower {
  const seen = new WeakSet<SpectrumEvent>();
  return {
    meter,
    noiseDb: () => toDb(meter.noisePower ?? 0),
    start: (onLevel) =>
      frame.subscribe((next) => {
        const latest = measurement.value;
        const [floorDb, sliceSeconds] = [latest && floorDbNear({ lowHz, highHz }, latest), latest?.resolutionSeconds];
        if (!next || floorDb === null || sliceSeconds == null) return;
        for (const event of events.value) {
          if (event.emitter === emitterId && !seen.has(event)) meter.addEvent(event);
          seen.add(event);
        }
        if (meter.addFrame(next, { floorDb, sliceSeconds })) onLevel(meter.readings.at(-1)?.power.value ?? null);
      }),
  };
}
