import { FloatQueue } from '../kernels/float-queue.ts';
import { windowedSinc } from '../summaries/down-conversion/low-pass.ts';

const TAPS = 16;
/** An output's time is rounded to one of this many places between two inputs. */
const PHASES = 1024;

let table: Float32Array | undefined;

function makeTable(): Float32Array {
  const taps = new Float32Array(PHASES * TAPS);
  for (let phase = 0; phase < PHASES; phase++) {
    taps.set(windowedSinc(TAPS, TAPS / 2 - 1 + (phase + 0.5) / PHASES, 1), phase * TAPS);
  }
  return taps;
}

/** Changes the rate of a stream by any ratio. The stream must hold nothing over a third of either rate. */
export class Resampler {
  /** The first output lies this many inputs in. */
  static readonly DELAY_SAMPLES = TAPS / 2 - 1;
  readonly #taps = (table ??= makeTable());
  readonly #input = new FloatQueue();
  readonly #output = new FloatQueue();
  #position = 0;

  /** `step` is the input rate over the output rate, and may change from call to call. The result is lent. */
  push(values: Float32Array, step: number): Float32Array {
    this.#input.append(values);
    this.#output.drop();
    const [input, taps, start] = [this.#input.values, this.#taps, this.#position];
    const output = this.#output.extend(Math.max(0, Math.floor((input.length - TAPS - start) / step) + 1));
    for (let n = 0; n < output.length; n++) {
      const position = start + n * step;
      const first = Math.floor(position);
      const row = TAPS * Math.floor((position - first) * PHASES);
      let sum = 0;
      for (let tap = 0; tap < TAPS; tap++) sum += taps[row + tap] * input[first + tap];
      output[n] = sum;
    }
    const next = start + output.length * step;
    this.#input.drop(Math.floor(next));
    this.#position = next % 1;
    return output;
  }
}
