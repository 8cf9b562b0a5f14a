import type { Estimate } from '../../model/estimate.ts';
import type { Bounds } from './occupancy.ts';

const MIN_SWITCHES = 4;
const REMEMBERED_SPELLS = 8;
/** A channel that stays as it is for this many of its usual spells has become steady. */
const STEADY_SPELLS = 8;

/**
 * Whether a channel carries traffic that comes and goes. If it does, a window with few bursts or none says little of
 * the mean power, however well it agrees with itself.
 */
export class Keying {
  #switches = 0;
  #switchedAtSeconds = 0;
  #spellSeconds = 0;
  /** Over the noise, in the last window in which it was on for long enough to tell. */
  #onPower = 0;

  switched(nowSeconds: number): void {
    const weight = 1 / Math.min(++this.#switches, REMEMBERED_SPELLS);
    this.#spellSeconds += weight * (nowSeconds - this.#switchedAtSeconds - this.#spellSeconds);
    this.#switchedAtSeconds = nowSeconds;
  }

  /** Takes the mean power over the noise, and the share of the time in which it was there. */
  measured(excessPower: number, busyShare: number): void {
    this.#onPower = Math.max(0, excessPower / busyShare);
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
