import { LAG_COUNT } from '../kernels/series-kernels.ts';
import { SAMPLE_FORMATS } from '../model/sample-format.ts';
import type { Cell, Plan } from './cell.ts';
import { detailLayoutsOf } from './detail-layout.ts';

const KEPT = { seconds: 1, leastBytes: 2 ** 21, mostBytes: 2 ** 23 };

/** How far before a cell its analysis reaches. */
export class LookBack {
  /** For segments, lags and filters. A multiple of 16, which keeps vectors aligned. */
  readonly signalSamples: number;
  /** No cell needs more. */
  readonly maxSamples: number;
  /** Up to a cell's end, for a look at an event that has just been found. */
  readonly keptSamples: number;
  /** DC is the mean of this many samples up to the cell's end: so many that removing it leaves no notch in the noise. */
  readonly #dcSpanSamples: number;

  constructor(plan: Plan) {
    const longestLag = Math.min(LAG_COUNT, plan.windowSamples) - 1;
    const reaches = [
      plan.fftSize,
      longestLag,
      ...detailLayoutsOf(plan).map(({ conversion }) => conversion.spanSamples),
    ];
    this.signalSamples = 16 * Math.ceil(Math.max(...reaches) / 16);
    this.#dcSpanSamples = plan.analysis.dc === 'remove' && !plan.tuning.sweep ? Math.max(65_536, 32 * plan.fftSize) : 0;
    this.maxSamples = Math.max(this.signalSamples, this.#dcSpanSamples);
    const [least, most] = [KEPT.leastBytes, KEPT.mostBytes].map(
      (bytes) => bytes / SAMPLE_FORMATS[plan.format].bytesPerSample,
    );
    this.keptSamples = plan.tuning.sweep
      ? 0
      : Math.ceil(Math.min(most, Math.max(least, KEPT.seconds * plan.tuning.sampleRateHz)));
  }

  /** How many samples from before the cell its summariser must be given. */
  samplesBefore(cell: Cell): number {
    return Math.min(cell.runOffset, Math.max(this.signalSamples, this.#dcSpanSamples - cell.sampleCount));
  }
}
