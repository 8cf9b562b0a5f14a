import { BLOCK_SAMPLES, filterKernels, type Planar } from '../kernels/filter-kernels.ts';
import { FloatQueue } from '../kernels/float-queue.ts';
import { planDownConversion } from '../plan/down-conversion.ts';
import { Decimator } from '../summaries/down-conversion/decimator.ts';
import { Resampler } from './resampler.ts';

/** Turns a down-converted channel into sound. */
export interface Detector {
  /** How far into the channel's stream the first output lies. */
  delaySeconds: number;
  /** The result is lent, and may be changed. */
  push(channel: Planar): Float32Array;
}

export interface Rates {
  channelHz: number;
  audioHz: number;
}

/** Frequency, as a share of `fullScaleHz`, with sound up to `topHz`. */
export function frequencyDetector(rates: Rates, topHz: number, fullScaleHz: number): Detector {
  const [i, q, turns] = [new FloatQueue(), new FloatQueue(), new FloatQueue()];
  return filtered(rates, topHz, rates.channelHz / (2 * Math.PI * fullScaleHz), (channel) => {
    i.append(channel.i);
    q.append(channel.q);
    turns.drop();
    while (i.length > 1) {
      const block = { i: i.values.subarray(0, BLOCK_SAMPLES + 1), q: q.values.subarray(0, BLOCK_SAMPLES + 1) };
      turns.append(filterKernels().discriminate(block));
      // The last sample stays, for the turn to the next.
      for (const queue of [i, q]) queue.drop(block.i.length - 1);
    }
    return turns.values;
  });
}

/** The magnitude, with the carrier's own still in it. */
export function envelopeDetector(rates: Rates, topHz: number): Detector {
  const magnitudes = new FloatQueue();
  return filtered(rates, topHz, 1, ({ i, q }) => {
    magnitudes.drop();
    const output = magnitudes.extend(i.length);
    for (let n = 0; n < i.length; n++) output[n] = Math.sqrt(i[n] * i[n] + q[n] * q[n]);
    return output;
  });
}

/** The channel itself, with its centre moved to `pitchHz`. A negative pitch turns it over, as a lower sideband needs. */
export function productDetector({ channelHz, audioHz }: Rates, pitchHz: number): Detector {
  const resamplers = [new Resampler(), new Resampler()];
  let cycles = 0;
  return {
    delaySeconds: Resampler.DELAY_SAMPLES / channelHz,
    push(channel) {
      const [i, q] = [channel.i, channel.q].map((values, k) => resamplers[k].push(values, channelHz / audioHz));
      for (let at = 0; at < i.length; at += BLOCK_SAMPLES) {
        const block = { i: i.subarray(at, at + BLOCK_SAMPLES), q: q.subarray(at, at + BLOCK_SAMPLES) };
        i.set(filterKernels().mix(block, cycles, pitchHz / audioHz).i, at);
        cycles = (cycles + (block.i.length * pitchHz) / audioHz) % 1;
      }
      return i;
    },
  };
}

/** Steep enough to pass 14.5 kHz of a broadcast and stop its pilot at 19. */
const AUDIO_FILTER = { offsetHz: 0, slope: 0.06, oversampling: 1.7 };

function filtered(rates: Rates, topHz: number, scale: number, detect: (channel: Planar) => Float32Array): Detector {
  const filter = planDownConversion(rates.channelHz, { ...AUDIO_FILTER, bandwidthHz: 2 * topHz });
  const decimator = new Decimator(filter.stages, filterKernels());
  const resampler = new Resampler();
  return {
    delaySeconds: filter.spanSamples / 2 / rates.channelHz + Resampler.DELAY_SAMPLES / filter.sampleRateHz,
    push(channel) {
      decimator.output.drop();
      decimator.push(detect(channel));
      const sound = resampler.push(decimator.output.values, filter.sampleRateHz / rates.audioHz);
      for (let n = 0; n < sound.length; n++) sound[n] *= scale;
      return sound;
    },
  };
}
