import { ifDated, ifPositive, segmentOf, type Extent, type Segment } from './layout.ts';
import type { SigmfCapture, SigmfMetadata } from './sigmf-metadata.ts';

/** Time stamps come from the host's clock, and are off by this much with no sample lost. */
const TIME_TOLERANCE_MS = 5;
/** A longer loss is a pause between two recordings. */
const MAX_LOSS_SECONDS = 60;

/** The specification demands UTC, so a time with no zone is taken as that. */
function parseTime(text = ''): number | undefined {
  const match = /^(\d{4}-\d\d-\d\d)[T ](\d\d:\d\d:\d\d(?:\.\d+)?)(Z|[+-]\d\d:?\d\d)?Z?$/i.exec(text.trim());
  return match ? ifDated(Date.parse(`${match[1]}T${match[2]}${match.at(3) ?? 'Z'}`)) : undefined;
}

interface Captures {
  global: Partial<SigmfMetadata['global']>;
  captures?: SigmfCapture[] | null;
}

interface Placed {
  capture: SigmfCapture;
  /** From the file's first sample. */
  start: number;
  extent: Extent;
}

function place({ global, captures }: Captures, data: Extent, sampleBytes: number): Placed[] {
  const startOf = (capture: SigmfCapture): number => capture['core:sample_start'] ?? 0;
  const sorted: SigmfCapture[] = captures?.length ? captures.toSorted((a, b) => startOf(a) - startOf(b)) : [{}];
  // Writers differ on whether the indices of a split recording count from its offset. The first one tells.
  const offset = global['core:offset'] ?? 0;
  const firstIndex = startOf(sorted[0]) >= offset ? offset : 0;
  // Samples before the first capture have no description, but are samples all the same.
  if (startOf(sorted[0]) > firstIndex) sorted.unshift({ 'core:sample_start': firstIndex });

  const end = data.position + data.length - (global['core:trailing_bytes'] ?? 0);
  let headerBytes = 0;
  return sorted.map((capture, k) => {
    headerBytes += capture['core:header_bytes'] ?? 0;
    const start = startOf(capture) - firstIndex;
    const position = data.position + headerBytes + start * sampleBytes;
    const declared = k + 1 < sorted.length ? (startOf(sorted[k + 1]) - startOf(capture)) * sampleBytes : Infinity;
    return { capture, start, extent: { position, length: Math.max(0, Math.min(declared, end - position)) } };
  });
}

/**
 * One segment for each run of captures that adjoin in time at one tuning. Empty if no capture has any bytes.
 * `givenRateHz` is the user's, and outranks every rate that is stated.
 */
export function sigmfSegments(metadata: Captures, data: Extent, sampleBytes: number, givenRateHz?: number): Segment[] {
  const { 'core:sample_rate': statedHz = 0, 'sdrangel:version': angel } = metadata.global;
  // SDRangel makes it negative for swapped I and Q.
  const globalRateHz = angel === undefined ? statedHz : Math.abs(statedHz);
  const segments: Segment[] = [];
  let extents: Extent[] = [];
  let previous: { start: number; centerHz?: number; rateHz: number; indexShift: number; startMs: number } | undefined;
  for (const { capture, start, extent } of place(metadata, data, sampleBytes)) {
    if (extent.length === 0) continue;
    const centerHz = ifPositive(capture['core:frequency']);
    const ownRateHz = capture.sampleRateHz ?? ifPositive(Math.abs(capture['sdrangel:sample_rate'] ?? 0));
    const sampleRateHz = givenRateHz ?? ownRateHz ?? ifPositive(globalRateHz);
    const rateHz = sampleRateHz ?? NaN;
    const globalIndex = capture['core:global_index'];
    const indexShift = globalIndex === undefined ? (previous?.indexShift ?? 0) : globalIndex - start;
    const lostSamples = indexShift - (previous?.indexShift ?? NaN);
    const expectedMs = previous
      ? previous.startMs + (1000 * (start - previous.start + lostSamples)) / previous.rateHz
      : NaN;
    const startMs = parseTime(capture['core:datetime']);
    // A count of lost samples is exact, and outranks the clock.
    const timeJumps = Math.abs((startMs ?? NaN) - expectedMs) > TIME_TOLERANCE_MS;
    const isBriefLoss = lostSamples > 0 && lostSamples <= MAX_LOSS_SECONDS * rateHz;
    const isSameTuning = previous?.centerHz === centerHz && Object.is(previous?.rateHz, rateHz);
    const carriesOn = isSameTuning && (lostSamples === 0 ? !timeJumps : isBriefLoss);
    previous = { start, centerHz, rateHz, indexShift, startMs: startMs ?? expectedMs };

    if (carriesOn && lostSamples === 0) {
      extents.push(extent);
    } else {
      extents = [extent];
      segments.push(
        Object.assign(segmentOf(extents), { centerHz, sampleRateHz, startMs }, carriesOn && { lostSamples }),
      );
    }
  }
  return segments;
}
