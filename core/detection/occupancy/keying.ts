import type { Estimate } from '../../model/estimate.ts';
import type { Bounds } from './occupancy.ts';

const MIN_SWITCHES = 4;
const KEPT_WEIGHT = 0.75;
const REMEMBERED_SPELLS = 16;
/** A channel that stays as it is for this many of its usual spells has become steady. Between short bursts, that is 8 pauses. */
const STEADY_SPELLS = 16;

/**
 * Whether a channel carries traffic that comes and goes. If it does, a window with few bursts or none says little of
 * the mean power, however well it agrees with itself.
 */
export class Keying {
  #switches = 0;
  #switchedAtSeconds = 0;
  #spellSeconds = 0;
  /** Over the noise, in the last few windows in which it was on. Each counts by its busy time, so a blip has little say. */
  #onPower = 0;
  #onWeight = 0;

  switched(nowSeconds: number): void {
    const weight = 1 / Math.min(++this.#switches, REMEMBERED_SPELLS);
    this.#spellSeconds += weight * (nowSeconds - this.#switchedAtSeconds - this.#spellSeconds);
    this.#switchedAtSeconds = nowSeconds;
  }

  /** Takes the mean power over the noise, and the share of the time in which it was there. */
  measured(excessPower: number, busyShare: number): void {
    this.#onWeight = KEPT_WEIGHT * this.#onWeight + busyShare;
    this.#onPower += (Math.max(0, excessPower) - busyShare * this.#onPower) / this.#onWeight;
  }

  /** Stretches a linear interval to hold the power that the present level would give at the recent occupancy. */
  stretch(power: Estimate, noise: number, occupancy: Bounds, nowSeconds: number): Estimate {
    const isSteady = nowSeconds - this.#switchedAtSeconds > STEADY_SPELLS * this.#spellSeconds;
    if (this.#switches < MIN_SWITCHES || isSteady) return power;
    const { value, low, high } = power;
    return {
      value,
      low: low && Math.min(low, noise + occupancy.low * this.#onPower),
      high: high && Math.max(high, noise + occupancy.high * this.#onPower),
    };
  }
}
