import { SAMPLE_FORMATS, type SampleFormat } from '../../core/model/sample-format.ts';
import { fromDb } from '../../core/units.ts';
import { bandwidthOf, type Emitter } from './emitter.ts';
import { BLOCK_SAMPLES, createModulator, type Block, type Modulator } from './modulators.ts';
import { WhiteNoise } from './noise.ts';
import { PASSBAND_NOISE_GAIN, PassbandFilter, passbandGain } from './passband.ts';
import { createQuantiser, roundingPower, type Quantiser } from './quantise.ts';
import type { Schedule } from './schedule.ts';

/** The gain at which a scene's levels are as stated. */
const REFERENCE_GAIN_DB = 30;

/** What a generator needs of a Scene. */
interface Air {
  seed: number;
  floorDb: number;
  passband: 'flat' | 'receiver';
  dcOffset: number;
  schedules: Schedule[];
  nowSeconds: number;
}

interface SceneTuning {
  centerHz: number;
  sampleRateHz: number;
  /** The reference gain if left out. */
  gainDb?: number | 'auto';
}

/** A simulated receiver that listens to a scene. Its samples do not depend on the sizes in which they are read. */
export class SceneGenerator {
  readonly scene: Air;
  readonly format: SampleFormat;
  readonly #noise: WhiteNoise;
  readonly #filter = new PassbandFilter();
  readonly #quantise: Quantiser;
  readonly #block: Block = { iq: new Float32Array(2 * BLOCK_SAMPLES), startSeconds: 0 };
  readonly #modulators = new Map<Schedule, Modulator>();
  #tuning: SceneTuning;
  /** Scene time of the last retune or skip, and the samples made since. */
  #originSeconds: number;
  #madeSamples = 0;
  #unread: Uint8Array = new Uint8Array(0);

  constructor(scene: Air, tuning: SceneTuning, format: SampleFormat = 'cf32', startSeconds = 0) {
    this.scene = scene;
    this.format = format;
    this.#tuning = tuning;
    this.#originSeconds = startSeconds;
    this.#noise = new WhiteNoise(scene.seed ^ Math.round(1e6 * startSeconds));
    this.#quantise = createQuantiser(format, BLOCK_SAMPLES);
  }

  /** Scene time of the next sample. */
  get nowSeconds(): number {
    const unreadSamples = this.#unread.length / SAMPLE_FORMATS[this.format].bytesPerSample;
    return this.#originSeconds + (this.#madeSamples - unreadSamples) / this.#tuning.sampleRateHz;
  }

  /** Takes effect with the next sample, and takes no scene time. */
  tune(tuning: SceneTuning): void {
    this.skip(0);
    if (tuning.sampleRateHz !== this.#tuning.sampleRateHz) this.#modulators.clear();
    this.#tuning = tuning;
  }

  /** Lets time pass unobserved, at no cost. */
  skip(sampleCount: number): void {
    this.#originSeconds = this.nowSeconds + sampleCount / this.#tuning.sampleRateHz;
    this.#madeSamples = 0;
    this.#unread = this.#unread.subarray(0, 0);
  }

  /** The next samples, in a new array. */
  read(sampleCount: number): Uint8Array<ArrayBuffer> {
    return this.fill(new Uint8Array(sampleCount * SAMPLE_FORMATS[this.format].bytesPerSample));
  }

  /** Overwrites `bytes` with the next samples. */
  fill<Bytes extends Uint8Array>(bytes: Bytes): Bytes {
    for (let filled = 0; filled < bytes.length;) {
      if (this.#unread.length === 0) this.#unread = this.#makeBlock();
      const part = this.#unread.subarray(0, bytes.length - filled);
      bytes.set(part, filled);
      filled += part.length;
      this.#unread = this.#unread.subarray(part.length);
    }
    return bytes;
  }

  /** The true noise density in the samples, linear and per Hz, with the rounding error and without any emitter. */
  floorDensity(frequencyHz = this.#tuning.centerHz): number {
    const { centerHz, sampleRateHz } = this.#tuning;
    const received = this.#amplified(this.scene.floorDb) * this.#passbandGain(frequencyHz - centerHz);
    return received + roundingPower(this.format) / sampleRateHz;
  }

  /** The expected mean power of the samples over this time at the present tuning, linear, without DC or clipping. */
  meanPower(fromSeconds: number, toSeconds: number): number {
    const noiseGain = this.scene.passband === 'flat' ? 1 : PASSBAND_NOISE_GAIN;
    let power = noiseGain * this.#floorPower() + roundingPower(this.format);
    for (const schedule of this.scene.schedules) {
      const { emitter } = schedule;
      for (const { startSeconds, endSeconds, offsetHz } of schedule.bursts(fromSeconds, toSeconds)) {
        const onSeconds = Math.min(endSeconds, toSeconds) - Math.max(startSeconds, fromSeconds);
        const heardHz = this.#heardAtHz(emitter, offsetHz);
        const gain = emitter.modulation === 'broadband' ? noiseGain : this.#passbandGain(heardHz);
        power += (gain * this.#receivedPower(emitter, heardHz) * onSeconds) / (toSeconds - fromSeconds);
      }
    }
    return power;
  }

  #amplified(levelDb: number): number {
    const { gainDb } = this.#tuning;
    return fromDb(typeof gainDb === 'number' ? levelDb + gainDb - REFERENCE_GAIN_DB : levelDb);
  }

  #floorPower(): number {
    return this.#amplified(this.scene.floorDb) * this.#tuning.sampleRateHz;
  }

  #passbandGain(offsetHz: number): number {
    return this.scene.passband === 'flat' ? 1 : passbandGain(offsetHz / this.#tuning.sampleRateHz);
  }

  #heardAtHz(emitter: Emitter, hopOffsetHz: number): number {
    return emitter.modulation === 'broadband' ? 0 : emitter.centerHz + hopOffsetHz - this.#tuning.centerHz;
  }

  /** An emitter is heard if its centre is in the band. What then spills over the edge folds back, as in a real radio. */
  #receivedPower(emitter: Emitter, heardHz: number): number {
    const { sampleRateHz } = this.#tuning;
    if (emitter.modulation === 'broadband') return this.#amplified(emitter.densityDb) * sampleRateHz;
    if (Math.abs(heardHz) >= sampleRateHz / 2) return 0;
    return this.#amplified(emitter.powerDb) * Math.min(1, sampleRateHz / bandwidthOf(emitter));
  }

  #makeBlock(): Uint8Array {
    const { scene } = this;
    const block = this.#block;
    block.startSeconds = this.#originSeconds + this.#madeSamples / this.#tuning.sampleRateHz;
    this.#madeSamples += BLOCK_SAMPLES;
    const endSeconds = this.#originSeconds + this.#madeSamples / this.#tuning.sampleRateHz;
    scene.nowSeconds = Math.max(scene.nowSeconds, endSeconds);

    this.#noise.add(block.iq.fill(scene.dcOffset), 0, BLOCK_SAMPLES, Math.sqrt(this.#floorPower()));
    for (const schedule of scene.schedules) this.#addBursts(schedule, endSeconds);
    if (scene.passband === 'receiver') this.#filter.apply(block.iq);
    return this.#quantise(block.iq);
  }

  #addBursts(schedule: Schedule, endSeconds: number): void {
    const { emitter } = schedule;
    const { sampleRateHz } = this.#tuning;
    const block = this.#block;
    const staysPut = emitter.modulation !== 'broadband' && !emitter.hopOffsetsHz;
    if (staysPut && Math.abs(this.#heardAtHz(emitter, 0)) >= sampleRateHz / 2) return;
    for (const burst of schedule.bursts(block.startSeconds, endSeconds)) {
      const heardHz = this.#heardAtHz(emitter, burst.offsetHz);
      const power = this.#receivedPower(emitter, heardHz);
      if (power === 0) continue;
      const from = Math.max(0, Math.round((burst.startSeconds - block.startSeconds) * sampleRateHz));
      const to = Math.min(BLOCK_SAMPLES, Math.round((burst.endSeconds - block.startSeconds) * sampleRateHz));
      this.#modulatorOf(schedule)(block, from, to, Math.sqrt(power), heardHz);
    }
  }

  #modulatorOf(schedule: Schedule): Modulator {
    let modulator = this.#modulators.get(schedule);
    if (!modulator) {
      modulator = createModulator(schedule.emitter, schedule.seed, this.#tuning.sampleRateHz);
      this.#modulators.set(schedule, modulator);
    }
    return modulator;
  }
}
