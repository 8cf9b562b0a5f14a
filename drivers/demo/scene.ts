import { bandwidthOf, type Emitter, type Span } from './emitter.ts';
import { Schedule } from './schedule.ts';
import { DEMO_EMITTERS } from './station-list.ts';

export type { Emitter } from './emitter.ts';
export { SceneGenerator } from './generator.ts';
export { DEMO_CHANNELS, DEMO_LEARN_SECONDS, DEMO_TUNING } from './station-list.ts';

export interface SceneOptions {
  seed?: number;
  /** The noise density in dBFS/Hz at the reference gain. -Infinity for none. */
  floorDb?: number;
  /** With `receiver`, levels fall by up to 8 dB in the outer eighth of the band on each side. */
  passband?: 'flat' | 'receiver';
  /** Added to both I and Q, at full scale 1, whatever the gain. */
  dcOffset?: number;
  emitters?: readonly Emitter[];
}

/** One burst as it really was. Its end is Infinity if it has none. */
export interface TrueEmission extends Span {
  name: string;
  centerHz: number;
  lowHz: number;
  highHz: number;
  /** In dBFS at the reference gain. */
  powerDb: number;
}

/** What is on the air, at every frequency, from time 0 on. A SceneGenerator turns it into samples. */
export class Scene {
  readonly seed: number;
  readonly floorDb: number;
  readonly passband: 'flat' | 'receiver';
  readonly dcOffset: number;
  /** Of every emitter that is or was in the scene. */
  readonly schedules: Schedule[] = [];
  /** How far generators have got. Changes to the scene take effect from here on. */
  nowSeconds = 0;

  constructor({ seed = 1, floorDb = -98, passband = 'flat', dcOffset = 0, emitters = [] }: SceneOptions = {}) {
    this.seed = seed;
    this.floorDb = floorDb;
    this.passband = passband;
    this.dcOffset = dcOffset;
    for (const emitter of emitters) this.add(emitter);
  }

  add(emitter: Emitter): void {
    if (this.#present(emitter.name)) throw new Error(`The scene already has an emitter named ${emitter.name}.`);
    this.schedules.push(new Schedule(emitter, this.seed, this.nowSeconds));
  }

  /** Its past emissions stay in the truth. */
  remove(name: string): void {
    const schedule = this.#present(name);
    if (!schedule) throw new Error(`The scene has no emitter named ${name}.`);
    schedule.life.endSeconds = this.nowSeconds;
  }

  /** Every burst that overlaps this time, whole, in order of their starts. Broadband emitters are left out. */
  emissions(fromSeconds: number, toSeconds: number): TrueEmission[] {
    const emissions = this.schedules.flatMap((schedule) => {
      const { emitter } = schedule;
      if (emitter.modulation === 'broadband') return [];
      const { name, powerDb } = emitter;
      const halfHz = bandwidthOf(emitter) / 2;
      return schedule.bursts(fromSeconds, toSeconds).map(({ offsetHz, ...span }) => {
        const centerHz = emitter.centerHz + offsetHz;
        return { name, ...span, centerHz, lowHz: centerHz - halfHz, highHz: centerHz + halfHz, powerDb };
      });
    });
    return emissions.sort((a, b) => a.startSeconds - b.startSeconds);
  }

  /** The share of this time in which any emission is centred between the edges. */
  occupancy({ lowHz, highHz }: { lowHz: number; highHz: number }, fromSeconds: number, toSeconds: number): number {
    let busySeconds = 0;
    let countedUntil = fromSeconds;
    for (const { centerHz, startSeconds, endSeconds } of this.emissions(fromSeconds, toSeconds)) {
      if (centerHz < lowHz || centerHz > highHz || endSeconds <= countedUntil) continue;
      const until = Math.min(endSeconds, toSeconds);
      busySeconds += until - Math.max(startSeconds, countedUntil);
      countedUntil = until;
    }
    return busySeconds / (toSeconds - fromSeconds);
  }

  #present(name: string): Schedule | undefined {
    return this.schedules.find(({ emitter, life }) => emitter.name === name && life.endSeconds === Infinity);
  }
}

/** The scene that `sdrmon serve demo` shows. */
export function demoScene(seed = 1): Scene {
  return new Scene({ seed, passband: 'receiver', dcOffset: 0.002, emitters: DEMO_EMITTERS });
}
