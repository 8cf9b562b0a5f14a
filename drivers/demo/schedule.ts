import { keyedUniform, Random } from '../../core/random.ts';
import type { Emitter, Keying, Span } from './emitter.ts';

export interface Burst extends Span {
  /** From the emitter's own centre. */
  offsetHz: number;
}

/** Random keying starts afresh after this many cycles, so that any moment is found without a walk from time 0. */
const EPOCH_CYCLES = 256;
const FIXED_SHARE = 0.2;

function seedFor(seed: number, name: string): number {
  let mixed = seed;
  for (let k = 0; k < name.length; k++) mixed = (keyedUniform(mixed, name.charCodeAt(k)) * 2 ** 32) | 0;
  return mixed;
}

/** When and where one emitter transmits. It depends on the seed and the emitter alone, never on who listens. */
export class Schedule {
  readonly emitter: Emitter;
  readonly seed: number;
  /** From when the emitter joined the scene until it left. */
  readonly life: Span;
  #epoch = { index: NaN, spans: [] as Span[] };

  constructor(emitter: Emitter, sceneSeed: number, startSeconds: number) {
    this.emitter = emitter;
    this.seed = seedFor(sceneSeed, emitter.name);
    this.life = { startSeconds: Math.max(startSeconds, emitter.fromSeconds ?? -Infinity), endSeconds: Infinity };
  }

  /** Every burst that overlaps the range, whole. */
  bursts(fromSeconds: number, toSeconds: number): Burst[] {
    const bursts: Burst[] = [];
    for (const span of this.#candidates(fromSeconds, toSeconds)) {
      const startSeconds = Math.max(span.startSeconds, this.life.startSeconds);
      const endSeconds = Math.min(span.endSeconds, this.life.endSeconds);
      if (Math.max(startSeconds, fromSeconds) >= Math.min(endSeconds, toSeconds)) continue;
      bursts.push({ startSeconds, endSeconds, offsetHz: this.#hopOffsetHz(span) });
    }
    return bursts;
  }

  #hopOffsetHz(span: Span): number {
    const offsetsHz = this.emitter.modulation === 'broadband' ? undefined : this.emitter.hopOffsetsHz;
    if (!offsetsHz) return 0;
    return offsetsHz[Math.floor(offsetsHz.length * keyedUniform(~this.seed, Math.round(1e6 * span.startSeconds)))];
  }

  #candidates(fromSeconds: number, toSeconds: number): readonly Span[] {
    const { keying } = this.emitter;
    if (!keying) return [this.life];
    if (keying.kind === 'listed') return keying.spans;
    if (keying.kind === 'random') return this.#randomSpans(keying, fromSeconds, toSeconds);
    const { periodSeconds, onSeconds, offsetSeconds = 0 } = keying;
    const spans: Span[] = [];
    for (let cycle = Math.floor((fromSeconds - offsetSeconds) / periodSeconds); ; cycle++) {
      const startSeconds = offsetSeconds + cycle * periodSeconds;
      if (startSeconds >= toSeconds) return spans;
      spans.push({ startSeconds, endSeconds: startSeconds + onSeconds });
    }
  }

  #randomSpans(keying: Keying & { kind: 'random' }, fromSeconds: number, toSeconds: number): Span[] {
    const epochSeconds = EPOCH_CYCLES * (keying.meanOnSeconds + keying.meanOffSeconds);
    const found: Span[] = [];
    for (let index = Math.floor(fromSeconds / epochSeconds); index * epochSeconds < toSeconds; index++) {
      if (this.#epoch.index !== index) this.#epoch = { index, spans: this.#drawEpoch(keying, index, epochSeconds) };
      for (const span of this.#epoch.spans) {
        if (span.startSeconds >= toSeconds) break;
        if (span.endSeconds > fromSeconds) found.push(span);
      }
    }
    return found;
  }

  #drawEpoch(keying: Keying & { kind: 'random' }, index: number, epochSeconds: number): Span[] {
    const random = new Random(seedFor(this.seed, String(index)));
    const spell = (meanSeconds: number): number =>
      meanSeconds * (FIXED_SHARE + (1 - FIXED_SHARE) * random.exponential());
    const spans: Span[] = [];
    for (let endSeconds = index * epochSeconds; ;) {
      const startSeconds = endSeconds + spell(keying.meanOffSeconds);
      endSeconds = startSeconds + spell(keying.meanOnSeconds);
      if (endSeconds > (index + 1) * epochSeconds) return spans;
      spans.push({ startSeconds, endSeconds });
    }
  }
}
