import type { Estimate } from '../../core/model/estimate.ts';
import type { SpectrumEvent } from '../../core/model/event.ts';
import type { Frame } from '../../core/model/frame.ts';
import { sumOf } from '../../core/statistics/intervals/batch-means.ts';
import { batchMeans, estimateToDb, powerInterval } from '../../core/statistics/intervals/intervals.ts';
import { fromDb } from '../../core/units.ts';
import { binsOf, powerWithin } from '../plots/bins.ts';
import { widthOf, type Range } from '../plots/range.ts';
import { endMsOf, Readings } from './readings.ts';

/** An event is told of up to this long after its end. */
const LATENESS_MS = 2500;
/** With this many transmissions in an average, their own scatter counts too. */
const SCATTERING_BURSTS = 4;
/** Of the occupied bandwidth: a signal that is not flat has fewer independent samples than its width suggests. */
const INDEPENDENT_SHARE = 0.5;
/** The variance is known from theory, and not estimated. */
const KNOWN = 1000;

/** What the detector says of the noise and of time. */
interface Basis {
  floorDb: number;
  sliceSeconds: number;
}

/** One transmission, or the latest part of a long one. */
interface Burst {
  timeMs: Range;
  seconds: number;
  /** By how much `seconds` may be out, since events begin and end on whole slices. */
  doubtSeconds: number;
  /** Without that of the noise. */
  energy: number;
  variance: number;
  noisePower: number;
}

/**
 * The power of an emitter while it is on. Its events say when and where that is, and the frames give the energy, so
 * neither its pauses nor another emitter on its frequency count, and a burst may be shorter than a frame.
 */
export class BurstMeter extends Readings {
  /** In the width of the latest transmission. */
  noisePower: number | null = null;
  readonly #averagingMs: number;
  #frames: Frame[] = [];
  /** Both by the event's id. An event waits until its last frame has come. */
  readonly #waiting = new Map<string, SpectrumEvent>();
  readonly #bursts = new Map<string, Burst>();

  constructor(averagingSeconds: number, confidence: number) {
    super(confidence);
    this.#averagingMs = 1000 * averagingSeconds;
  }

  addEvent(event: SpectrumEvent): void {
    this.#waiting.set(event.id, event);
  }

  /** Returns whether there is a new reading. */
  addFrame(frame: Frame, basis: Basis): boolean {
    const nowMs = endMsOf(frame);
    const oldestMs = nowMs - this.#averagingMs - LATENESS_MS;
    this.#frames = [...this.#frames.filter(({ startMs }) => startMs >= oldestMs && startMs < frame.startMs), frame];
    let isNew = false;
    for (const [id, event] of this.#waiting) {
      const startMs = Date.parse(event.start ?? '');
      if (startMs + 1000 * (event.durationSeconds + basis.sliceSeconds) > nowMs) continue;
      this.#waiting.delete(id);
      const burst = this.#measure(event, startMs, basis);
      if (!burst) continue;
      this.#bursts.set(id, burst);
      this.noisePower = burst.noisePower;
      this.holdPeak(burst.energy / burst.seconds);
      isNew = true;
    }
    if (isNew) this.#read();
    return isNew;
  }

  #measure(event: SpectrumEvent, startMs: number, { floorDb, sliceSeconds }: Basis): Burst | null {
    const endMs = startMs + 1000 * event.durationSeconds;
    const fromMs = Math.max(startMs, endMs - this.#averagingMs);
    // A frame at a true end holds all of that end's energy. One at a cut would hold some from beyond it.
    const frames = this.#frames.filter(
      (frame) =>
        (fromMs === startMs ? endMsOf(frame) > fromMs : frame.startMs >= fromMs) &&
        (event.open ? endMsOf(frame) <= endMs : frame.startMs < endMs),
    );
    if (frames.length === 0) return null;
    const { stepHz } = frames[0];
    const edges: Range = [event.lowHz - stepHz, event.highHz + stepHz];
    const noisePower = fromDb(floorDb) * widthOf(edges);
    const overlapsMs = frames.map((frame) => Math.min(endMs, endMsOf(frame)) - Math.max(startMs, frame.startMs));
    const energies = frames.map(
      (frame) => (powerWithin(binsOf(frame, frame.meanDb), edges) - noisePower) * frame.durationSeconds,
    );
    const [seconds, energy] = [sumOf(overlapsMs) / 1000, sumOf(energies)];
    if (!(seconds > 0 && energy > 0)) return null;

    // As if the signal were noise, which scatters the most.
    const signalHz = INDEPENDENT_SHARE * Math.max(stepHz, event.occupiedBandwidthHz);
    const frameSeconds = sumOf(frames.map(({ durationSeconds }) => durationSeconds));
    const noiseVariance =
      (2 * noisePower * energy + noisePower ** 2 * frameSeconds) / widthOf(edges) / INDEPENDENT_SHARE;
    const variance = energy ** 2 / (seconds * signalHz) + noiseVariance;
    const doubtSeconds = sliceSeconds * (Number(fromMs === startMs) + Number(!event.open));
    return { timeMs: [fromMs, endMs], seconds, doubtSeconds, energy, variance, noisePower };
  }

  #read(): void {
    const endMs = Math.max(...[...this.#bursts.values()].map(({ timeMs }) => timeMs[1]));
    for (const [id, { timeMs }] of this.#bursts) if (timeMs[1] <= endMs - this.#averagingMs) this.#bursts.delete(id);
    const bursts = [...this.#bursts.values()];
    const fromMs = Math.min(...bursts.map(({ timeMs }) => timeMs[0]));
    const before = this.readings.at(-1);
    const startMs = Math.min(endMs, before ? endMsOf(before) : fromMs);
    this.record([startMs, endMs], fromMs, (confidence) => estimateToDb(meanPower(bursts, confidence)));
  }
}

function meanPower(bursts: readonly Burst[], confidence: number): Estimate {
  const column = (key: Exclude<keyof Burst, 'timeMs'>): number[] => bursts.map((burst) => burst[key]);
  const [seconds, doubtSeconds] = [sumOf(column('seconds')), sumOf(column('doubtSeconds'))];
  const mean = sumOf(column('energy')) / seconds;
  const standardError = Math.sqrt(sumOf(column('variance'))) / seconds;
  const intervals = [powerInterval({ mean, standardError, degreesOfFreedom: KNOWN }, confidence)];
  if (bursts.length >= SCATTERING_BURSTS) intervals.push(batchMeans(column('energy'), column('seconds'), confidence));
  const low = Math.min(...intervals.map((interval) => interval.low ?? 0));
  const high = Math.max(...intervals.map((interval) => interval.high ?? Infinity));
  // Slices that are only partly on make an event longer than its burst, and seldom shorter.
  const shortest = Math.max(0, seconds - doubtSeconds);
  return { value: mean, low: (low * seconds) / (seconds + doubtSeconds / 2), high: (high * seconds) / shortest };
}
