import type { Tuning } from '../../core/model/radio-settings.ts';
import type { SampleFormat } from '../../core/model/sample-format.ts';
import type { Plan } from '../../core/plan/cell.ts';
import type { Epoch } from './epoch.ts';
import type { Ring } from './ring.ts';

/** Adjoining raw samples of one tuning, copied out of the ring. */
export interface SampleChunk {
  bytes: Uint8Array;
  format: SampleFormat;
  tuning: Tuning;
  /** Of its first sample, on the clock of Measurements and events. */
  offsetSeconds: number;
  startMs: number | null;
  /** It does not adjoin the chunk before it. */
  afterGap: boolean;
}

/** Adjoining samples that are about to enter the ring. Nothing keeps them from being overwritten in their turn. */
export interface RingSpan {
  plan: Plan;
  ring: Ring;
  position: number;
  byteCount: number;
  /** Unix time of the first sample; NaN if unknown. */
  startMs: number;
  afterGap: boolean;
}

type TapListener = (chunk: SampleChunk) => void;

/** Adjoining samples of one epoch, as they lie in the ring. */
interface Run extends Pick<Epoch, 'plan' | 'origin' | 'bytesPerSample'> {
  startIndex: number;
  startPosition: number;
  endPosition: number;
}

const CHUNK_BYTES = 2 ** 20;

/** Remembers what the ring holds, so that a recording can begin in the past. */
export class Taps {
  /** For each listener, whether it has yet to see its first chunk. */
  readonly #listeners = new Map<TapListener, boolean>();
  readonly #followers = new Set<(span: RingSpan) => void>();
  #ring: Ring | null = null;
  #runs: Run[] = [];

  /** Call it just before the epoch takes these bytes. */
  note(epoch: Epoch, bytes: Uint8Array): void {
    const { ring, plan, origin, bytesPerSample, index } = epoch;
    if (ring !== this.#ring) [this.#ring, this.#runs] = [ring, []];
    if (epoch.atRunStart) {
      this.#runs = this.#runs.filter((run) => run.endPosition > ring.head - ring.capacityBytes);
      this.#runs.push({ plan, origin, bytesPerSample, startIndex: index, startPosition: ring.head, endPosition: 0 });
    }
    const run = this.#runs[this.#runs.length - 1];
    run.endPosition = ring.head + bytes.length;
    for (const listener of [...this.#listeners.keys()]) this.#deliver(listener, run, ring.head, bytes);
    for (const follower of this.#followers) {
      const startMs = (origin.startMs ?? NaN) + (1000 * index) / plan.tuning.sampleRateHz;
      follower({ plan, ring, position: ring.head, byteCount: bytes.length, startMs, afterGap: epoch.atRunStart });
    }
  }

  follow(follower: (span: RingSpan) => void): () => void {
    this.#followers.add(follower);
    return () => this.#followers.delete(follower);
  }

  open(offsetSeconds: number | 'now', listener: TapListener): () => void {
    this.#listeners.set(listener, true);
    if (this.#ring && offsetSeconds !== 'now') {
      for (const run of this.#runs) this.#replay(this.#ring, run, offsetSeconds, listener);
    }
    return () => this.#listeners.delete(listener);
  }

  #replay(ring: Ring, run: Run, offsetSeconds: number, listener: TapListener): void {
    const wantedIndex = Math.round((offsetSeconds - run.origin.offsetSeconds) * run.plan.tuning.sampleRateHz);
    const overwritten = Math.ceil((ring.head - ring.capacityBytes - run.startPosition) / run.bytesPerSample);
    const first = run.startPosition + Math.max(0, overwritten, wantedIndex - run.startIndex) * run.bytesPerSample;
    for (let position = first; position < run.endPosition; position += CHUNK_BYTES) {
      const pieces = ring.spanAt(position, Math.min(CHUNK_BYTES, run.endPosition - position));
      this.#deliver(listener, run, position, ...pieces);
    }
  }

  #deliver(listener: TapListener, run: Run, position: number, ...pieces: Uint8Array[]): void {
    const isFirst = this.#listeners.get(listener);
    if (isFirst === undefined) return;
    this.#listeners.set(listener, false);
    const bytes = new Uint8Array(pieces.reduce((total, piece) => total + piece.length, 0));
    pieces.reduce((at, piece) => (bytes.set(piece, at), at + piece.length), 0);
    const { format, tuning } = run.plan;
    const elapsedSeconds = (run.startIndex + (position - run.startPosition) / run.bytesPerSample) / tuning.sampleRateHz;
    listener({
      bytes,
      format,
      tuning,
      offsetSeconds: run.origin.offsetSeconds + elapsedSeconds,
      startMs: run.origin.startMs === null ? null : run.origin.startMs + 1000 * elapsedSeconds,
      afterGap: !isFirst && position === run.startPosition,
    });
  }
}
