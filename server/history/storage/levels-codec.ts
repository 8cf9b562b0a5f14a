// The blob of a summary's levels, as docs/history.md describes it. Stored for ever: a change needs a new schema version.
import { constants, deflateRawSync, inflateRawSync } from 'node:zlib';
import { type BinLevels, KNOTS } from '../../../core/statistics/levels/bin-levels.ts';
import { BlobReader, BlobWriter } from './bytes.ts';

const STEP_DB = 0.2;
/** No level is this low, in steps. */
const UNSEEN = -10_000;
const MIDDLE = KNOTS.indexOf(0.5);
/** From the median outwards, so that each is written as its distance from one before it. */
const ORDER = KNOTS.map((_, k) => k).sort((a, b) => Math.abs(a - MIDDLE) - Math.abs(b - MIDDLE));
const MOST_COUNT_BYTES = 3;

/** The index of the knot from which this one is reckoned. A median follows that of the bin before. */
function baseOf(bin: number, knot: number): number {
  return bin * KNOTS.length + knot - (knot === MIDDLE ? KNOTS.length : Math.sign(knot - MIDDLE));
}

/** Bins of noise have nearly the same distances, which Huffman's code stores in 2 or 3 bits each. */
export function encodeLevels({ seconds, knotsDb }: BinLevels): Buffer {
  const binCount = knotsDb.length / KNOTS.length;
  const steps = Int32Array.from(knotsDb, (db) => (Number.isNaN(db) ? UNSEEN : Math.round(db / STEP_DB)));
  const blob = new BlobWriter(4 + MOST_COUNT_BYTES * (1 + steps.length));
  blob.float32(seconds);
  blob.count(binCount);
  for (const knot of ORDER) {
    for (let bin = 0, before = 0; bin < binCount; bin++) {
      const distance = steps[bin * KNOTS.length + knot] - (steps[baseOf(bin, knot)] ?? 0);
      const change = distance - before;
      if (knot !== MIDDLE) before = distance;
      blob.count(change < 0 ? -2 * change - 1 : 2 * change);
    }
  }
  return deflateRawSync(blob.finish(), { strategy: constants.Z_RLE });
}

export function decodeLevels(bytes: Uint8Array): BinLevels {
  const blob = new BlobReader(inflated(bytes));
  const [seconds, binCount] = [blob.float32(), blob.count()];
  const steps = new Float32Array(binCount * KNOTS.length);
  for (const knot of ORDER) {
    for (let bin = 0, before = 0; bin < binCount; bin++) {
      const code = blob.count();
      const distance = before + (code % 2 === 1 ? -(code + 1) / 2 : code / 2);
      if (knot !== MIDDLE) before = distance;
      steps[bin * KNOTS.length + knot] = distance + (steps[baseOf(bin, knot)] ?? 0);
    }
  }
  return { seconds, knotsDb: steps.map((step) => (step === UNSEEN ? NaN : step * STEP_DB)) };
}

/** Empty if it is damaged, which the reader then reports as it does a wrong checksum. */
function inflated(bytes: Uint8Array): Uint8Array {
  try {
    return inflateRawSync(bytes);
  } catch {
    return new Uint8Array();
  }
}
