import type { SampleFormat } from '../../core/model/sample-format.ts';
import type { Encoding } from './encoding.ts';
import type { Segment } from './layout.ts';

/** What the user says about the samples. It outranks what the file says. */
export interface RecordingHints {
  /** Such as `cs16`, or a SigMF datatype. */
  format?: string;
  sampleRateHz?: number;
  centerHz?: number;
  /** The file holds Q before I. */
  swapIq?: boolean;
}

/** An examined recording. It holds no file open. */
export interface Recording {
  /** As the user gave it. */
  path: string;
  /** Such as `raw`, `WAV` or `SigMF archive, gzip`. */
  container: string;
  /** How the samples are stored. Its `name` is for people. */
  encoding: Encoding;
  /** How a source delivers them. */
  format: SampleFormat;
  /** These two are as stated for the first sample. The frequency is 0 if unknown. */
  sampleRateHz: number;
  centerHz: number;
  /** Unix time of the first sample; null if unknown. */
  startMs: number | null;
  /** Of IQ, as delivered. Both are null if only reading it all would tell. */
  sampleCount: number | null;
  durationSeconds: number | null;
  /** Where each value came from, such as `--rate`, `the WAV header` or `the file name`. Null for an unknown frequency. */
  origins: { format: string; sampleRateHz: string; centerHz: string | null };
  /** Whole sentences, for the user to see. */
  warnings: string[];
  /** The file that holds the samples. */
  dataPath: string;
  /** Interleaved streams of IQ, of which the first is read. */
  channels: number;
  swapIq: boolean;
  segments: Segment[];
}
