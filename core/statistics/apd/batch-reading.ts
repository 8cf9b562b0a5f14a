import type { Allocator } from '../../kernels/workspace.ts';
import type { LevelBatch } from '../batches/batch.ts';
import { OrderStatistics, powerOfBin } from '../batches/histogram.ts';

/** What the APD needs of one batch: its samples in order, and the sums of their envelopes and powers. */
export interface BatchReading {
  order: OrderStatistics;
  count: number;
  envelope: number;
  power: number;
}

const BIN_COUNT = 2 ** 15;
/** The totals are estimated after every window, which changes only the last of their batches. */
const readings = new WeakMap<LevelBatch, { samples: number; reading: BatchReading }>();
let binEnvelopes: Float64Array | undefined;

/** At the middle of each bin of a histogram. */
export function envelopesOfBins(): Float64Array {
  return (binEnvelopes ??= new Float64Array(BIN_COUNT).map((_, bin) =>
    Math.sqrt((powerOfBin(bin) + powerOfBin(bin + 1)) / 2),
  ));
}

/** It is kept for next time, unless it is to lie in `memory`. */
export function readingOf(batch: LevelBatch, memory?: Allocator): BatchReading {
  if (memory) return read(batch, memory);
  const known = readings.get(batch);
  const reading = known?.samples === batch.samples ? known.reading : read(batch);
  readings.set(batch, { samples: batch.samples, reading });
  return reading;
}

function read({ histogram }: LevelBatch, memory?: Allocator): BatchReading {
  const [{ firstBin, counts }, envelopes] = [histogram, envelopesOfBins()];
  let envelope = 0;
  let power = 0;
  for (let k = 0; k < counts.length; k++) {
    const weighted = counts[k] * envelopes[firstBin + k];
    envelope += weighted;
    power += weighted * envelopes[firstBin + k];
  }
  const order = new OrderStatistics(histogram, Infinity, memory);
  return { order, count: order.count, envelope, power };
}
