// The blobs of a summary, as docs/history.md describes them. Stored for ever: a change needs a new schema version.
import { mapTraces, SPECTRUM_TRACES, TRACE_NAMES } from '../../../core/model/traces.ts';
import type { Distribution } from '../../../core/statistics/apd/distribution.ts';
import type { Figures } from '../../../core/statistics/figures.ts';
import type { Mean } from '../../../core/statistics/intervals/mean.ts';
import type { Share } from '../../../core/statistics/intervals/share.ts';
import type { MeanSpectrum } from '../../../core/statistics/spectrum/mean-spectrum.ts';
import { BlobReader, BlobWriter } from './bytes.ts';

const MEAN_BYTES = 16;
const BAND_BYTES = 3 * MEAN_BYTES + 4;
const CHANNEL_BYTES = 2 * MEAN_BYTES + 4;
const MOST_COUNT_BYTES = 8;

type Scalars = Omit<Figures, 'spectrum' | 'apd' | 'levels'>;

function writeMean(blob: BlobWriter, { seconds, mean, standardError, degreesOfFreedom }: Mean): void {
  for (const value of [seconds, mean, standardError, degreesOfFreedom]) blob.float32(value);
}

function readMean(blob: BlobReader): Mean {
  return {
    seconds: blob.float32(),
    mean: blob.float32(),
    standardError: blob.float32(),
    degreesOfFreedom: blob.float32(),
  };
}

export function encodeFigures({ peak, power, noiseFloor, bandOccupancy, channels }: Scalars): {
  figures: Buffer;
  doubtful: Buffer | null;
} {
  const blob = new BlobWriter(BAND_BYTES + channels.length * CHANNEL_BYTES);
  blob.float32(peak);
  for (const mean of [power, noiseFloor, bandOccupancy]) writeMean(blob, mean);
  for (const channel of channels) {
    writeMean(blob, channel.power);
    writeMean(blob, channel.occupancy);
    blob.float32(channel.peak);
  }
  return { figures: blob.finish(), doubtful: encodeDoubts([bandOccupancy, ...channels.map((each) => each.occupancy)]) };
}

function encodeDoubts(shares: readonly Share[]): Buffer | null {
  const doubts = [...shares.map(({ doubtful }) => doubtful), ...shares.map(({ overstated }) => overstated)];
  if (!doubts.some((doubt) => doubt > 0)) return null;
  const blob = new BlobWriter(4 * doubts.length);
  for (const doubt of doubts) blob.float32(doubt);
  return blob.finish();
}

/** Reads only the channels with these indices. */
export function decodeFigures(
  figures: Uint8Array,
  doubtful: Uint8Array | null,
  channelIndices: readonly number[],
): Scalars {
  const blob = new BlobReader(figures);
  const doubts = doubtful && new BlobReader(doubtful).float32s(doubtful.length / 4 - 1);
  const shareCount = 1 + Math.floor((figures.length - BAND_BYTES) / CHANNEL_BYTES);
  const readShare = (place: number): Share => ({
    ...readMean(blob),
    doubtful: doubts?.[place] ?? 0,
    overstated: doubts?.[shareCount + place] ?? 0,
  });
  const peak = blob.float32();
  const [power, noiseFloor, bandOccupancy] = [readMean(blob), readMean(blob), readShare(0)];
  const channels = channelIndices.map((index) => {
    blob.offset = BAND_BYTES + index * CHANNEL_BYTES;
    return { power: readMean(blob), occupancy: readShare(1 + index), peak: blob.float32() };
  });
  return { peak, power, noiseFloor, bandOccupancy, channels };
}

export function encodeSpectrum({ seconds, degreesOfFreedom, mean, standardError, traces, peak }: MeanSpectrum): Buffer {
  const blob = new BlobWriter(8 + 2 * MOST_COUNT_BYTES + (8 + 2 * TRACE_NAMES.length) * mean.length);
  blob.float32(seconds);
  blob.float32(degreesOfFreedom);
  blob.count(mean.length);
  blob.count(2 * (TRACE_NAMES.length - 1) + (peak ? 1 : 0));
  // The interval of an hour's mean is about 0.002 dB wide, so the mean needs all its bits.
  for (const value of mean) blob.float32(value);
  for (const trace of [standardError, ...TRACE_NAMES.map((name) => traces[name]), peak ?? []]) {
    for (const value of trace) blob.float16(value);
  }
  return blob.finish();
}

/** A trace that is newer than the blob was not seen in any bin. */
export function decodeSpectrum(bytes: Uint8Array): MeanSpectrum {
  const blob = new BlobReader(bytes);
  const [seconds, degreesOfFreedom, binCount, extras] = [blob.float32(), blob.float32(), blob.count(), blob.count()];
  const [mean, standardError] = [blob.float32s(binCount), blob.float16s(binCount)];
  const stored = Array.from({ length: 1 + (extras >> 1) }, () => blob.float16s(binCount));
  const traces = mapTraces(SPECTRUM_TRACES, (name) => stored.at(TRACE_NAMES.indexOf(name)) ?? mean.map(() => NaN));
  return { seconds, degreesOfFreedom, mean, standardError, traces, peak: extras & 1 ? blob.float16s(binCount) : null };
}

export function encodeApd({ tails, histogram }: Distribution): Buffer {
  const { zeros, firstBin, counts } = histogram;
  const blob = new BlobWriter(tails.length * MEAN_BYTES + (4 + counts.length) * MOST_COUNT_BYTES);
  blob.count(tails.length);
  for (const tail of tails) writeMean(blob, tail);
  for (const value of [zeros, firstBin, counts.length]) blob.count(value);
  for (let bin = 0; bin < counts.length;) {
    const runStart = bin;
    blob.count(counts[bin++]);
    if (counts[runStart] > 0) continue;
    // The histogram of 8-bit samples is mostly empty, so a zero is followed by the number of zeros after it.
    while (counts[bin] === 0) bin++;
    blob.count(bin - runStart - 1);
  }
  return blob.finish();
}

export function decodeApd(bytes: Uint8Array): Distribution {
  const blob = new BlobReader(bytes);
  const tails = Array.from({ length: blob.count() }, () => readMean(blob));
  const [zeros, firstBin, counts] = [blob.count(), blob.count(), new Float64Array(blob.count())];
  for (let bin = 0; bin < counts.length; bin++) {
    counts[bin] = blob.count();
    if (counts[bin] === 0) bin += blob.count();
  }
  return { tails, histogram: { zeros, firstBin, counts } };
}
