import type { Stability } from '../../model/statistics.ts';
import { chiSquareInterval } from '../intervals/intervals.ts';
import type { PowerSeries } from '../power/power-series.ts';

/** The shortest averaging time is about this share of the first window. */
const FIRST_BLOCKS = 256;
const LEAST_PAIRS = 3;
/** The verdict on averaging rests on octaves with this many pairs, and on the last few of them. */
const TRUSTED_PAIRS = 7;
const JUDGED_OCTAVES = 4;
const VERDICT_CONFIDENCE = 0.998;
/** A deviation within this factor of the least is as good as the least. */
const KNEE_RATIO = 1.2;

interface Block {
  sum: number;
  samples: number;
}

/** Differences between neighbouring blocks of one length. */
class Octave {
  pairs = 0;
  /** Waits for the block with which it makes one of the next octave. */
  unpaired: Block | null = null;
  #last: Block | null = null;
  #samples = 0;
  #squares = 0;
  #fourths = 0;

  get blockSamples(): number {
    return this.#samples / (this.pairs + 1);
  }

  add(block: Block): void {
    const last = this.#last;
    this.#last = block;
    this.#samples += block.samples;
    if (!last) return;
    // Weighted so that a block cut short by a gap or a window's end adds no more than a whole one.
    const square = (block.sum / block.samples - last.sum / last.samples) ** 2 / (1 / block.samples + 1 / last.samples);
    this.pairs++;
    this.#squares += square;
    this.#fourths += square * square;
  }

  /** The Allan deviation, linear, with its interval. */
  deviation(confidence: number): Record<'value' | 'low' | 'high', number> {
    // Neighbouring differences share a block, which leaves two thirds of a degree of freedom to each; bursts leave less.
    const kurtosis = (this.pairs * this.#fourths) / this.#squares ** 2 || 0;
    const freedom = Math.max(1, ((2 / 3) * this.pairs) / Math.max(1, (kurtosis - 1) / 2));
    const { low, high } = chiSquareInterval(1, Number(freedom.toPrecision(2)), confidence);
    const value = Math.sqrt(this.#squares / this.pairs / this.blockSamples);
    return { value, low: value * Math.sqrt(low ?? 0), high: value * Math.sqrt(high ?? Infinity) };
  }
}

/** The Allan deviation of power over all windows, at each doubling of the averaging time. Gaps are closed up. */
export class AllanDeviation {
  readonly #octaves: Octave[] = [];
  #blocksEach = 0;

  add({ length, sums, counts }: PowerSeries): void {
    this.#blocksEach ||= Math.ceil(length / FIRST_BLOCKS);
    for (let first = 0; first < length; first += this.#blocksEach) {
      const block = { sum: 0, samples: 0 };
      for (let k = first; k < Math.min(length, first + this.#blocksEach); k++) {
        block.sum += sums[k];
        block.samples += counts[k];
      }
      if (block.samples > 0) this.#addBlock(block, 0);
    }
  }

  estimate(meanPower: number, sampleRateHz: number, confidence: number): Stability {
    const octaves = this.#octaves.filter(({ pairs }) => pairs >= LEAST_PAIRS && meanPower > 0);
    const toDb = (deviation: number): number => 10 * Math.log10(1 + deviation / meanPower);
    const allanDb = octaves.map((octave) => {
      const { value, low, high } = octave.deviation(confidence);
      return { seconds: octave.blockSamples / sampleRateHz, value: toDb(value), low: toDb(low), high: toDb(high) };
    });
    const knee = kneeOf(octaves.filter(({ pairs }) => pairs >= TRUSTED_PAIRS));
    return { allanDb, limit: knee === null ? null : { seconds: allanDb[knee].seconds, db: allanDb[knee].value } };
  }

  #addBlock(block: Block, level: number): void {
    const octave = (this.#octaves[level] ??= new Octave());
    const { unpaired } = octave;
    octave.add(block);
    octave.unpaired = unpaired ? null : block;
    if (unpaired)
      this.#addBlock({ sum: unpaired.sum + block.sum, samples: unpaired.samples + block.samples }, level + 1);
  }
}

/** The octave beyond which averaging gains little. Null while the deviation may still fall as the root of time. */
function kneeOf(octaves: readonly Octave[]): number | null {
  const deviations = octaves.map((octave) => octave.deviation(VERDICT_CONFIDENCE));
  const lagsAt = (end: number): boolean =>
    deviations.some(
      ({ high }, k) => k < end && end - k <= JUDGED_OCTAVES && deviations[end].low > high / Math.SQRT2 ** (end - k),
    );
  // The last octave has so few pairs that the one before it often tells more.
  if (!lagsAt(deviations.length - 1) && !lagsAt(deviations.length - 2)) return null;
  const best = deviations.reduce((least, next) => (next.high < least.high ? next : least));
  return deviations.findIndex(({ value }) => value <= KNEE_RATIO * best.value);
}
