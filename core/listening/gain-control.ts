import { fromDb } from '../units.ts';

const TARGET = 0.7;
/** The gain stays put through the pauses of speech and Morse, so the noise does not swell in them. */
const HANG_SECONDS = 1;
const RECOVERY_DB_PER_SECOND = 12;
/** A peak of this share of the highest keeps the gain where it is. So a steady signal gets a constant one. */
const HOLDING_SHARE = 0.6;
/** Keeps the gain finite in digital silence. */
const LEAST_PEAK = 1e-9;

/** Brings peaks to one loudness. The gain falls at once, and recovers slowly. */
export class GainControl {
  readonly #hangSamples: number;
  readonly #decay: number;
  #peak = LEAST_PEAK;
  #hangLeft = 0;

  constructor(sampleRateHz: number) {
    this.#hangSamples = Math.round(HANG_SECONDS * sampleRateHz);
    this.#decay = Math.sqrt(fromDb(-RECOVERY_DB_PER_SECOND / sampleRateHz));
  }

  /** In place. What is weaker than `leastPeak` is not made any louder than that would be. */
  apply(sound: Float32Array, leastPeak: number): void {
    const least = Math.max(LEAST_PEAK, leastPeak);
    let [peak, hangLeft] = [this.#peak, this.#hangLeft];
    for (let n = 0; n < sound.length; n++) {
      const size = Math.abs(sound[n]);
      if (size >= HOLDING_SHARE * peak) hangLeft = this.#hangSamples;
      else if (hangLeft > 0) hangLeft--;
      else peak *= this.#decay;
      peak = Math.max(peak, size, least);
      sound[n] *= TARGET / peak;
    }
    [this.#peak, this.#hangLeft] = [peak, hangLeft];
  }
}
