import { FloatQueue } from '../kernels/float-queue.ts';
import { type AudioLevel, type AudioMode, type AudioSettings, CW_PITCH_HZ, passbandOf } from '../model/audio.ts';
import { SAMPLE_FORMATS, type SampleFormat } from '../model/sample-format.ts';
import { planDownConversion } from '../plan/down-conversion.ts';
import { DownConverter } from '../summaries/down-conversion/down-converter.ts';
import { fromDb } from '../units.ts';
import { type Detector, envelopeDetector, frequencyDetector, productDetector } from './detectors.ts';
import { GainControl } from './gain-control.ts';
import type { Band } from './reach.ts';
import { Squelch } from './squelch.ts';
import { ToneShaper } from './tone-shaper.ts';

interface Design {
  detector: 'frequency' | 'envelope' | 'product';
  /** Of the channel filter. A steeper one takes longer to respond, and costs more. */
  slope: number;
  /** The highest pitch, where the bandwidth allows it. */
  topHz: number;
  /** How long the squelch stays open. Without a carrier it must bridge the pauses. */
  hangSeconds: number;
}

const SIDEBAND: Design = { detector: 'product', slope: 0.06, topHz: 4000, hangSeconds: 0.7 };
const DESIGNS: Record<AudioMode, Design> = {
  nfm: { detector: 'frequency', slope: 0.05, topHz: 3600, hangSeconds: 0.03 },
  wfm: { detector: 'frequency', slope: 0.13, topHz: 16_400, hangSeconds: 0.03 },
  am: { detector: 'envelope', slope: 0.08, topHz: 15_000, hangSeconds: 0.2 },
  usb: SIDEBAND,
  lsb: SIDEBAND,
  cw: { ...SIDEBAND, slope: 0.15 },
};

/** The squelch decides between pieces of at most this length. */
const PIECE_SECONDS = 0.02;
/** Automatic gain leaves noise this many times under full loudness, so that a signal still stands out from it. */
const NOISE_HEADROOM = 4;

function topHzOf({ mode, bandwidthHz }: AudioSettings): number {
  return Math.min(DESIGNS[mode].topHz, bandwidthHz / 2);
}

/** Speech needs only a third of the bytes that music does. */
export function audioRateOf(settings: AudioSettings): number {
  return topHzOf(settings) <= 5000 ? 16_000 : 48_000;
}

/** From a band's raw samples to the sound of one signal in it. */
export class Demodulator {
  readonly sampleRateHz: number;
  /** How far into the samples the first of the sound lies. */
  readonly delaySeconds: number;
  /** The density of the noise near the signal, in dBFS/Hz. The squelch and the automatic gain go by it. */
  floorDb: number | null = null;
  readonly #settings: AudioSettings;
  readonly #format: SampleFormat;
  readonly #pieceBytes: number;
  readonly #converter: DownConverter;
  readonly #detector: Detector;
  readonly #gainControl: GainControl | null;
  readonly #shaper: ToneShaper;
  readonly #squelch: Squelch;
  readonly #sound = new FloatQueue();

  constructor(settings: AudioSettings, format: SampleFormat, band: Band) {
    const { mode, frequencyHz, bandwidthHz, gainDb, deemphasisSeconds } = settings;
    const { detector, slope, hangSeconds } = DESIGNS[mode];
    const middleHz = passbandOf(settings).lowHz + bandwidthHz / 2;
    const topHz = topHzOf(settings);
    // The resampler needs room over the highest pitch, which a channel much wider than its sound has anyway.
    const oversampling = Math.max(1 + 2 * slope, Math.min(2, (8 * topHz) / bandwidthHz));
    const selection = { offsetHz: middleHz - band.centerHz, bandwidthHz, slope, oversampling };
    const conversion = planDownConversion(band.sampleRateHz, selection);
    const rates = { channelHz: conversion.sampleRateHz, audioHz: audioRateOf(settings) };

    this.sampleRateHz = rates.audioHz;
    this.#settings = settings;
    this.#format = format;
    this.#pieceBytes = Math.ceil(PIECE_SECONDS * band.sampleRateHz) * SAMPLE_FORMATS[format].bytesPerSample;
    this.#converter = new DownConverter(conversion);
    if (detector === 'frequency') this.#detector = frequencyDetector(rates, topHz, bandwidthHz / 2);
    else if (detector === 'envelope') this.#detector = envelopeDetector(rates, topHz);
    else this.#detector = productDetector(rates, mode === 'cw' ? CW_PITCH_HZ : middleHz - frequencyHz);
    // The loudness of FM does not depend on the signal's strength.
    this.#gainControl = gainDb === 'auto' && detector !== 'frequency' ? new GainControl(rates.audioHz) : null;
    this.#shaper = new ToneShaper(rates.audioHz, deemphasisSeconds);
    this.#squelch = new Squelch(settings, rates.channelHz, hangSeconds);
    this.delaySeconds = conversion.spanSamples / 2 / band.sampleRateHz + this.#detector.delaySeconds;
  }

  get level(): AudioLevel {
    return this.#squelch.level;
  }

  /** Takes whole samples, and gives the sound that they complete. */
  push(bytes: Uint8Array): Int16Array {
    const { bandwidthHz, gainDb } = this.#settings;
    const noisePower = this.floorDb === null ? null : fromDb(this.floorDb) * bandwidthHz;
    this.#sound.drop();
    for (let at = 0; at < bytes.length; at += this.#pieceBytes) {
      const channel = this.#converter.pushBytes(this.#format, bytes.subarray(at, at + this.#pieceBytes));
      this.#squelch.measure(channel, noisePower);
      const sound = this.#detector.push(channel);
      // Before the DC is blocked, so that in AM the gain follows the carrier and not the speech.
      this.#gainControl?.apply(sound, NOISE_HEADROOM * Math.sqrt(noisePower ?? 0));
      this.#shaper.apply(sound);
      this.#squelch.apply(sound, this.sampleRateHz);
      this.#sound.append(sound);
    }
    return toIntegers(this.#sound.values, gainDb === 'auto' ? 1 : Math.sqrt(fromDb(gainDb)));
  }
}

function toIntegers(sound: Float32Array, gain: number): Int16Array {
  const integers = new Int16Array(sound.length);
  for (let n = 0; n < sound.length; n++) integers[n] = Math.round(32_767 * Math.max(-1, Math.min(1, gain * sound[n])));
  return integers;
}
