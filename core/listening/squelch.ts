import type { Planar } from '../kernels/filter-kernels.ts';
import type { AudioLevel, AudioSettings } from '../model/audio.ts';
import { toDb } from '../units.ts';

/** A decision rests on this long, and on this many independent samples, so that noise alone seldom opens it. */
const LEAST_SECONDS = 0.01;
const LEAST_INDEPENDENT_SAMPLES = 20;
/** Once open, it closes only under this share of the margin in dB. */
const CLOSING_SHARE = 0.7;
/** Opening and closing take this long, which makes no click. */
const FADE_SECONDS = 0.005;

/** Silences the sound while the channel's power is near that of the floor. With no floor known, it is open. */
export class Squelch {
  level: AudioLevel = { aboveFloorDb: null, isSquelched: false };
  readonly #marginDb: number | null;
  readonly #decisionSamples: number;
  readonly #hangSamples: number;
  #energy = 0;
  #samples = 0;
  #quietSamples = Infinity;
  #gain: number;

  constructor({ squelchDb, bandwidthHz }: AudioSettings, channelRateHz: number, hangSeconds: number) {
    this.#marginDb = squelchDb;
    this.#decisionSamples = channelRateHz * Math.max(LEAST_SECONDS, LEAST_INDEPENDENT_SAMPLES / bandwidthHz);
    this.#hangSamples = channelRateHz * hangSeconds;
    this.#gain = squelchDb === null ? 1 : 0;
    this.level.isSquelched = squelchDb !== null;
  }

  measure({ i, q }: Planar, noisePower: number | null): void {
    let energy = 0;
    for (let n = 0; n < i.length; n++) energy += i[n] * i[n] + q[n] * q[n];
    this.#energy += energy;
    this.#samples += i.length;
    if (this.#samples < this.#decisionSamples) return;

    const aboveFloorDb = noisePower === null ? null : toDb(this.#energy / this.#samples / noisePower);
    const limitDb = (this.#marginDb ?? -Infinity) * (this.level.isSquelched ? 1 : CLOSING_SHARE);
    const isHeard = noisePower === null || (aboveFloorDb ?? -Infinity) >= limitDb;
    this.#quietSamples = isHeard ? 0 : this.#quietSamples + this.#samples;
    this.level = { aboveFloorDb, isSquelched: this.#quietSamples > this.#hangSamples };
    this.#energy = this.#samples = 0;
  }

  /** In place. */
  apply(sound: Float32Array, sampleRateHz: number): void {
    if (!this.level.isSquelched && this.#gain === 1) return;
    const step = (this.level.isSquelched ? -1 : 1) / (FADE_SECONDS * sampleRateHz);
    let gain = this.#gain;
    for (let n = 0; n < sound.length; n++) sound[n] *= gain = Math.max(0, Math.min(1, gain + step));
    this.#gain = gain;
  }
}
