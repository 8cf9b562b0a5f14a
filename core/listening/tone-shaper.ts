/** Takes out a carrier or a mistuning, and keeps the hum of mains at 50 Hz. */
const LOW_CUT_HZ = 20;
/** Added to each sample, so that a state that decays in silence never becomes denormal, which is slow. */
const TRACE = 1e-20;

/** Blocks DC, and applies the de-emphasis. */
export class ToneShaper {
  readonly #meanWeight: number;
  readonly #pole: number;
  readonly #zero: number;
  #mean: number | undefined;
  #input = 0;
  #output = 0;

  constructor(sampleRateHz: number, deemphasisSeconds: number) {
    this.#meanWeight = 1 - Math.exp((-2 * Math.PI * LOW_CUT_HZ) / sampleRateHz);
    this.#pole = Math.exp(-1 / (deemphasisSeconds * sampleRateHz));
    // A pole alone would fall too slowly at high pitches. This zero makes the gain at a quarter of the rate the RC network's.
    const wanted = 1 / (1 + ((Math.PI / 2) * deemphasisSeconds * sampleRateHz) ** 2);
    const ratio = (wanted * (1 + this.#pole ** 2)) / (1 - this.#pole) ** 2;
    this.#zero = (1 - Math.sqrt(Math.max(0, 2 * ratio - 1))) / 2;
  }

  /** In place. */
  apply(sound: Float32Array): void {
    if (sound.length === 0) return;
    const [weight, pole, zero] = [this.#meanWeight, this.#pole, this.#zero];
    let [mean, before, output] = [this.#mean ?? sound[0], this.#input, this.#output];
    for (let n = 0; n < sound.length; n++) {
      mean += weight * (sound[n] + TRACE - mean);
      const input = sound[n] - mean;
      sound[n] = output = pole * output + (1 - pole) * ((1 - zero) * input + zero * before) + TRACE;
      before = input;
    }
    [this.#mean, this.#input, this.#output] = [mean, before, output];
  }
}
