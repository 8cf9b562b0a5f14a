import FFT from 'fft.js';

/** Half the length of the Hilbert filter, in pairs of samples. It is exact but for the outer 0.1% of the band. */
const REACH = 2048;
/** In pairs. The filter is applied by overlap-save, which gives the middle half of each block. */
const BLOCK = 4 * REACH;

/** Only the odd taps of a Hilbert filter are not 0, so it acts on the second sample of each pair. */
function hilbertTaps(): Float64Array {
  const taps = new Float64Array(BLOCK);
  for (let k = 0; k < REACH; k++) {
    const phase = (Math.PI * (2 * k + 1)) / (2 * REACH);
    const blackmanHarris =
      0.35875 + 0.48829 * Math.cos(phase) + 0.14128 * Math.cos(2 * phase) + 0.01168 * Math.cos(3 * phase);
    taps[k + 1] = (2 * blackmanHarris) / (Math.PI * (2 * k + 1));
    taps[(BLOCK - k) % BLOCK] = -taps[k + 1];
  }
  return taps;
}

/**
 * Turns real samples into IQ at half their rate, centred on a quarter of it: the analytic signal, shifted down.
 * A sine of full scale becomes a tone of 0 dBFS. Output n belongs to input 2n, however late it is given.
 */
export class RealToIq {
  readonly #fft = new FFT(BLOCK);
  readonly #response = new Float64Array(2 * BLOCK);
  readonly #spectrum = new Float64Array(2 * BLOCK);
  readonly #filtered = new Float64Array(2 * BLOCK);
  readonly #odd = new Float64Array(BLOCK);
  readonly #block = new Float32Array(2 * BLOCK);
  /** In samples. Zeros stand for what came before the first. */
  #filled = 2 * REACH;

  constructor() {
    this.#fft.realTransform(this.#response, hilbertTaps());
  }

  /** Takes an even number of samples, and gives I and Q in turn. */
  convert(samples: Float32Array): Float32Array {
    const output = new Float32Array(BLOCK * Math.max(0, Math.floor((this.#filled + samples.length) / BLOCK) - 1));
    for (let taken = 0, given = 0; taken < samples.length;) {
      const part = samples.subarray(taken, taken + 2 * BLOCK - this.#filled);
      // One NaN would spoil the whole block.
      for (const value of part) this.#block[this.#filled++] = Number.isFinite(value) ? value : 0;
      taken += part.length;
      if (this.#filled === 2 * BLOCK) this.#emit(output.subarray(given, (given += BLOCK)));
    }
    return output;
  }

  /** Gives what is still held, and starts afresh. */
  finish(): Float32Array {
    const held = this.#filled - 2 * REACH;
    const rest = this.convert(new Float32Array(2 * BLOCK)).subarray(0, held);
    this.#block.fill(0);
    this.#filled = 2 * REACH;
    return rest.slice();
  }

  #emit(output: Float32Array): void {
    const [block, spectrum, response] = [this.#block, this.#spectrum, this.#response];
    for (let m = 0; m < BLOCK; m++) this.#odd[m] = block[2 * m + 1];
    this.#fft.realTransform(spectrum, this.#odd);
    for (let k = 0; k <= BLOCK; k += 2) {
      const re = spectrum[k];
      spectrum[k] = re * response[k] - spectrum[k + 1] * response[k + 1];
      spectrum[k + 1] = re * response[k + 1] + spectrum[k + 1] * response[k];
    }
    this.#fft.completeSpectrum(spectrum);
    this.#fft.inverseTransform(this.#filtered, spectrum);
    for (let n = 0; n < BLOCK; n += 2) {
      const sign = n % 4 === 0 ? 1 : -1;
      output[n] = sign * block[2 * REACH + n];
      output[n + 1] = sign * this.#filtered[2 * REACH + n];
    }
    block.copyWithin(0, BLOCK);
    this.#filled = BLOCK;
  }
}
