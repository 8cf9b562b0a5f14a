import type { Grid } from './bin-grid.ts';
import { UsageError } from '../errors.ts';
import type { SweepRange, Tuning } from '../model/radio-settings.ts';
import { formatHz, formatRate } from '../units.ts';

/** As many as the longest FFT of a dwell gives, so that whatever takes a Measurement can take a sweep's. */
export const MAX_SWEEP_BINS = 65_536;

const MAX_SWEEP_FFT = 65_536;
const MIN_SWEEP_FFT = 256;
/** Up to this length, which fits many times into any hop, the FFT is made finer than it has to be. */
const CHEAP_FFT = 1024;

/** The first bin is centred on the range's low end, and the last on its high end. */
export function sweepGrid({ lowHz, highHz, binHz }: SweepRange): Grid {
  return { startHz: lowHz, stepHz: binHz, binCount: Math.round((highHz - lowHz) / binHz) + 1 };
}

/** What has to be received to fill every bin: half a bin beyond each end. */
export function sweepEdges({ lowHz, highHz, binHz }: SweepRange): { lowHz: number; highHz: number } {
  return { lowHz: lowHz - binHz / 2, highHz: highHz + binHz / 2 };
}

/**
 * An FFT that resolves the bins, among which its own are then shared out, so that any width can be had.
 * Four or more to a bin keep a carrier's power within that bin.
 */
export function sweepFftSize({ sampleRateHz, sweep }: Tuning): number {
  const size = 2 ** Math.ceil(Math.log2(sampleRateHz / (sweep?.binHz ?? sampleRateHz)));
  return Math.min(MAX_SWEEP_FFT, Math.max(MIN_SWEEP_FFT, size, Math.min(CHEAP_FFT, 4 * size)));
}

/** The range as it will be swept: in whole hertz, and raised to a whole number of bins. Refuses what cannot be swept. */
export function achievedRange(asked: SweepRange, sampleRateHz: number, maxFftSize = MAX_SWEEP_FFT): SweepRange {
  const lowHz = Math.round(asked.lowHz);
  const binHz = Math.round(asked.binHz);
  const spanHz = Math.round(asked.highHz) - lowHz;
  if (!(spanHz > 0)) {
    const range = `${formatHz(asked.lowHz)} to ${formatHz(asked.highHz)}`;
    throw new UsageError('bad-range', `The sweep from ${range} is empty. Give the low end first, like 88M:108M.`);
  }
  const resolvedHz = Math.ceil(sampleRateHz / maxFftSize);
  const fittingHz = Math.ceil(spanHz / (MAX_SWEEP_BINS - 1));
  if (!(binHz >= Math.max(resolvedHz, fittingHz))) {
    const remedy =
      fittingHz >= resolvedHz
        ? `a sweep has at most ${MAX_SWEEP_BINS} bins. Use ${formatHz(fittingHz)} or more, or a narrower range`
        : `the least at ${formatRate(sampleRateHz, 6)} is ${formatHz(resolvedHz)}. Use wider bins or a lower rate`;
    throw new UsageError('out-of-range', `Bins of ${formatHz(asked.binHz)} are too narrow: ${remedy}.`);
  }
  if (binHz > spanHz) {
    const sizes = `Bins of ${formatHz(binHz)} are wider than the range of ${formatHz(spanHz)}`;
    throw new UsageError('out-of-range', `${sizes}. Use narrower bins.`);
  }
  return { lowHz, highHz: lowHz + Math.ceil(spanHz / binHz) * binHz, binHz };
}

/** A round width of 10 kHz or more that gives a range at most 10,000 bins. */
export function defaultBinHz(lowHz: number, highHz: number): number {
  return Math.max(10_000, 10 ** Math.ceil(Math.log10(Math.max(1, highHz - lowHz) / 10_000)));
}
