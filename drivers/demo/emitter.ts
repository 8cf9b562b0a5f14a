/** A stretch of scene time. */
export interface Span {
  startSeconds: number;
  endSeconds: number;
}

/** When an emitter is on. It switches from one sample to the next. */
export type Keying =
  | { kind: 'periodic'; periodSeconds: number; onSeconds: number; offsetSeconds?: number }
  /** Each spell lasts a fifth of its mean, and then an exponentially distributed time. */
  | { kind: 'random'; meanOnSeconds: number; meanOffSeconds: number }
  | { kind: 'listed'; spans: readonly Span[] };

interface Keyed {
  /** Unique in its scene. With the scene's seed, it decides all that is random about the emitter. */
  name: string;
  /** Always on if left out. */
  keying?: Keying;
  /** It is silent until then. */
  fromSeconds?: number;
}

interface Tuned extends Keyed {
  centerHz: number;
  /** While on, in dBFS at the reference gain. */
  powerDb: number;
  /** Each burst picks one of these offsets from `centerHz` at random. */
  hopOffsetsHz?: readonly number[];
}

interface CarrierEmitter extends Tuned {
  modulation: 'carrier';
}

export interface ModulatedEmitter extends Tuned {
  /**
   * `fm` has a constant envelope and the changing width of speech, up to `bandwidthHz`.
   * `fsk` is the same at a steady width.
   * `noise` is Gaussian and flat over `bandwidthHz`, like a digital signal.
   */
  modulation: 'fm' | 'fsk' | 'noise';
  bandwidthHz: number;
  /** For `fm`: a steady tone in place of speech. */
  toneHz?: number;
}

/** White noise at every frequency. Keyed briefly, it makes impulses. */
interface BroadbandEmitter extends Keyed {
  modulation: 'broadband';
  /** While on, in dBFS/Hz at the reference gain. */
  densityDb: number;
}

export type TunedEmitter = CarrierEmitter | ModulatedEmitter;
export type Emitter = TunedEmitter | BroadbandEmitter;

export function bandwidthOf(emitter: TunedEmitter): number {
  return emitter.modulation === 'carrier' ? 0 : emitter.bandwidthHz;
}
