import type { ByteReader } from './byte-reader.ts';
import type { Encoding } from './encoding.ts';

/** Bytes of samples in a file. A length of Infinity runs to its end. */
export interface Extent {
  position: number;
  length: number;
}

/** Adjoining samples of one tuning. */
export interface Segment {
  /** These three are left out if the container does not state them. */
  centerHz?: number;
  sampleRateHz?: number;
  startMs?: number;
  /** Set if it carries on from the segment before, at the same tuning, after losing this many samples. */
  lostSamples?: number;
  /** Infinity if unknown. */
  byteCount: number;
  /** Found afresh with each reading, since a file may have millions. */
  extents(reader: ByteReader): AsyncIterable<Extent> | Iterable<Extent>;
}

/** What a header, a sidecar or a name states. */
export interface Statement {
  /** For people, such as `the WAV header`. */
  origin: string;
  encoding?: Encoding;
  sampleRateHz?: number;
  centerHz?: number;
  startMs?: number;
}

/** What a container's reader finds. */
export interface Layout {
  container: string;
  dataPath: string;
  /** The most trusted first. */
  statements: Statement[];
  channels?: number;
  /** The container says that Q comes before I. */
  swapIq?: boolean;
  /** At least one. */
  segments: Segment[];
  warnings: string[];
}

export function segmentOf(extents: Extent[]): Segment {
  return {
    get byteCount() {
      return extents.reduce((sum, { length }) => sum + length, 0);
    },
    extents: () => extents,
  };
}

/** Enough to tell any format by. */
export const HEAD_BYTES = 512;
export const MAX_CENTER_HZ = 1e13;

/** Recorders write 0 for a rate or frequency that they do not know. */
export function ifPositive(value: number | undefined): number | undefined {
  return value !== undefined && value > 0 && value < Infinity ? value : undefined;
}

const EARLIEST_MS = Date.UTC(1980, 0);
const LATEST_MS = Date.UTC(2200, 0);

/** Passes a Unix time only if a recorder with a set clock could have written it. */
export function ifDated(timeMs: number): number | undefined {
  return timeMs >= EARLIEST_MS && timeMs < LATEST_MS ? timeMs : undefined;
}
