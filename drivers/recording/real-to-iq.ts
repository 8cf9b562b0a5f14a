/** Half the length of the Hilbert filter, in pairs of samples. It leaves no mirror but in the outer 1.5% of the band. */
const REACH = 64;

/** Only the odd taps of a Hilbert filter are not 0. Those before the centre are these with the other sign. */
const TAPS = Float64Array.from({ length: REACH }, (_, k) => {
  const phase = (Math.PI * (2 * k + 1)) / (2 * REACH);
  const blackmanHarris =
    0.35875 + 0.48829 * Math.cos(phase) + 0.14128 * Math.cos(2 * phase) + 0.01168 * Math.cos(3 * phase);
  return (2 * blackmanHarris) / (Math.PI * (2 * k + 1));
});

/**
 * Turns real samples into IQ at half their rate, centred on a quarter of it: the analytic signal, shifted down.
 * A sine of full scale becomes a tone of 0 dBFS. Output n belongs to input 2n, and comes `REACH` pairs after it.
 */
export class RealToIq {
  /** Zeros stand for what came before the first sample. */
  #held = new Float32Array(2 * REACH);
  #sign = 1;

  /** Takes an even number of samples, and gives I and Q in turn. */
  convert(samples: Float32Array): Float32Array {
    const input = new Float32Array(this.#held.length + samples.length);
    input.set(this.#held);
    input.set(samples, this.#held.length);
    const output = new Float32Array(Math.max(0, input.length - 4 * REACH));
    for (let n = 0; n < output.length; n += 2) {
      const centre = n + 2 * REACH;
      let quadrature = 0;
      for (let k = 0; k < REACH; k++) quadrature += TAPS[k] * (input[centre - 2 * k - 1] - input[centre + 2 * k + 1]);
      output[n] = this.#sign * input[centre];
      output[n + 1] = this.#sign * quadrature;
      this.#sign = -this.#sign;
    }
    this.#held = input.slice(output.length);
    return output;
  }

  /** Gives what is still held, and starts afresh. */
  finish(): Float32Array {
    const rest = this.convert(new Float32Array(2 * REACH));
    this.#held = new Float32Array(2 * REACH);
    return rest;
  }
}
