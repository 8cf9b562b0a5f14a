import { keyedUniform } from '../../core/random.ts';
import { BandNoise } from './band-noise.ts';
import type { Emitter, ModulatedEmitter } from './emitter.ts';
import { WhiteNoise } from './noise.ts';
import { Oscillator } from './oscillator.ts';

export const BLOCK_SAMPLES = 4096;

/** Interleaved I and Q under construction. */
export interface Block {
  iq: Float32Array;
  /** Scene time of its first sample. */
  startSeconds: number;
}

/** Adds an emitter to the samples `from` up to `to`, at this RMS amplitude and offset from the receiver's centre. */
export type Modulator = (block: Block, from: number, to: number, amplitude: number, offsetHz: number) => void;

const SYLLABLES_PER_SECOND = 5;
/** Shares of the bandwidth. By Carson's rule the signal then stays within it. */
const PEAK_DEVIATION = 0.38;
const SYMBOL_DEVIATION = 0.3;
const KNOT_RATE = 0.2;
/** The corners of a tone's outline then lie far above what a receiver lets through. */
const KNOTS_PER_CYCLE = 16;

function frequencyModulator(
  { modulation, bandwidthHz, toneHz }: ModulatedEmitter,
  seed: number,
  sampleRateHz: number,
): Modulator {
  const oscillator = new Oscillator(keyedUniform(seed, 0));
  const knotRateHz = toneHz === undefined ? KNOT_RATE * bandwidthHz : KNOTS_PER_CYCLE * toneHz;
  const knotSamples = Math.max(1, Math.round(sampleRateHz / knotRateHz));
  const deviationHz = (knot: number): number => {
    if (toneHz !== undefined) {
      return (bandwidthHz / 2 - toneHz) * Math.sin((2 * Math.PI * toneHz * knot * knotSamples) / sampleRateHz);
    }
    if (modulation === 'fsk') return SYMBOL_DEVIATION * bandwidthHz * (keyedUniform(seed, knot) < 0.5 ? -1 : 1);
    const syllable = (SYLLABLES_PER_SECOND * knot * knotSamples) / sampleRateHz;
    const [whole, part] = [Math.floor(syllable), syllable % 1];
    const loudness = (1 - part) * keyedUniform(~seed, whole) + part * keyedUniform(~seed, whole + 1);
    return PEAK_DEVIATION * bandwidthHz * (0.25 + 0.75 * loudness) * (2 * keyedUniform(seed, knot) - 1);
  };
  return ({ iq, startSeconds }, from, to, amplitude, offsetHz) => {
    const blockIndex = Math.round(startSeconds * sampleRateHz);
    let knot = Math.floor((blockIndex + from) / knotSamples);
    let beforeHz = deviationHz(knot);
    for (let at = from; at < to; knot++) {
      const knotAt = knot * knotSamples - blockIndex;
      const end = Math.min(to, knotAt + knotSamples);
      const afterHz = deviationHz(knot + 1);
      const slopeHz = (afterHz - beforeHz) / knotSamples;
      const frequencyHz = offsetHz + beforeHz + slopeHz * (at - knotAt);
      oscillator.glide(iq, at, end, amplitude, frequencyHz / sampleRateHz, slopeHz / sampleRateHz);
      beforeHz = afterHz;
      at = end;
    }
  };
}

function noiseModulator({ bandwidthHz }: ModulatedEmitter, seed: number, sampleRateHz: number): Modulator {
  const oscillator = new Oscillator(0);
  const noise = new BandNoise(seed, Math.min(1, bandwidthHz / sampleRateHz));
  const envelope = new Float32Array(2 * BLOCK_SAMPLES);
  return ({ iq }, from, to, amplitude, offsetHz) => {
    noise.fill(envelope, from, to, amplitude);
    oscillator.mix(iq, from, to, envelope, offsetHz / sampleRateHz);
  };
}

export function createModulator(emitter: Emitter, seed: number, sampleRateHz: number): Modulator {
  switch (emitter.modulation) {
    case 'carrier': {
      const oscillator = new Oscillator(keyedUniform(seed, 0));
      return ({ iq }, from, to, amplitude, offsetHz) =>
        oscillator.glide(iq, from, to, amplitude, offsetHz / sampleRateHz, 0);
    }
    case 'fm':
    case 'fsk':
      return frequencyModulator(emitter, seed, sampleRateHz);
    case 'noise':
      return noiseModulator(emitter, seed, sampleRateHz);
    case 'broadband': {
      const noise = new WhiteNoise(seed);
      return ({ iq }, from, to, amplitude) => noise.add(iq, from, to, amplitude);
    }
  }
}
