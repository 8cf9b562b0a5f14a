import { UsageError } from '../../core/errors.ts';
import { Demodulator } from '../../core/listening/demodulator.ts';
import { FloorGauge } from '../../core/listening/floor-gauge.ts';
import { settleAudio } from '../../core/listening/reach.ts';
import { DEFAULT_ANALYSIS } from '../../core/model/analysis-settings.ts';
import { type AudioRequest, type AudioSettings, passbandOf } from '../../core/model/audio.ts';
import { DEFAULT_DETECTION } from '../../core/model/detection-settings.ts';
import type { RadioSettings } from '../../core/model/radio-settings.ts';
import { SAMPLE_FORMATS } from '../../core/model/sample-format.ts';
import { makePlan } from '../../core/plan/plan.ts';
import type { Capture, SampleSink, Source } from '../../drivers/source.ts';

export interface RenderJob {
  source: Source;
  radio: RadioSettings;
  request: AudioRequest;
  maxSeconds: number;
  /** The source moves between frequencies, so a band that lacks the signal need not be the end. */
  retunes?: boolean;
  /** Called once, before any sound. */
  begin(settings: AudioSettings, sampleRateHz: number): void;
  sound(samples: Int16Array): void;
  /** Ends the source early. What has arrived by then is still heard. */
  signal?: AbortSignal;
}

export interface Rendered {
  seconds: number;
  /** How much of that is silence, for samples that were lost or that lacked the signal. */
  missingSeconds: number;
}

/** Demodulates a source to its end, as fast as it delivers. Each sound lies at the time of the samples that made it. */
export async function renderAudio(job: RenderJob): Promise<Rendered> {
  const stopping = new AbortController();
  const renderer = new Renderer(job, () => stopping.abort());
  const signal = job.signal ? AbortSignal.any([job.signal, stopping.signal]) : stopping.signal;
  job.source.check(job.radio);
  const stream = await job.source.open(job.radio, renderer);
  const close = (): void => void stream.close();
  signal.addEventListener('abort', close);
  if (signal.aborted) close();
  try {
    await stream.done;
  } finally {
    await stream.close();
    renderer.flush();
  }
  return renderer.result();
}

class Renderer implements SampleSink {
  readonly #job: RenderJob;
  readonly #stop: () => void;
  #capture: Capture | null = null;
  #chain: { demodulator: Demodulator; gauge: FloorGauge } | null = null;
  /** Samples wait here until the floor is known, so that the squelch is right from the first. */
  #held: Uint8Array[] = [];
  #partial = new Uint8Array();
  #settings: AudioSettings | null = null;
  #audioRateHz = 0;
  #written = 0;
  #seconds = 0;
  #missingSeconds = 0;
  /** When the filters of the present capture are full. */
  #firstSoundSeconds = 0;
  #obstacle: unknown;
  #fault: { error: unknown } | undefined;

  constructor(job: RenderJob, stop: () => void) {
    this.#job = job;
    this.#stop = stop;
  }

  begin(capture: Capture): void {
    this.flush();
    [this.#capture, this.#chain, this.#partial] = [capture, null, new Uint8Array()];
    this.#guard(() => {
      const settings = this.#settle(capture);
      if (!settings) return;
      const demodulator = new Demodulator(settings, capture.format, capture.tuning);
      const plan = makePlan(capture.format, capture.tuning, DEFAULT_ANALYSIS, DEFAULT_DETECTION);
      this.#chain = { demodulator, gauge: new FloorGauge(passbandOf(settings), plan) };
      if (!this.#settings) this.#job.begin(settings, demodulator.sampleRateHz);
      [this.#settings, this.#audioRateHz] = [settings, demodulator.sampleRateHz];
      this.#firstSoundSeconds = this.#seconds + demodulator.delaySeconds;
    });
  }

  offer(bytes: Uint8Array): void {
    if (!this.#capture) return;
    const { bytesPerSample } = SAMPLE_FORMATS[this.#capture.format];
    const joined = this.#partial.length > 0 ? Buffer.concat([this.#partial, bytes]) : bytes;
    const samples = joined.subarray(0, joined.length - (joined.length % bytesPerSample));
    this.#partial = Uint8Array.from(joined.subarray(samples.length));
    this.#advance(samples.length / bytesPerSample, this.#chain === null);
    this.#guard(() => {
      this.#chain?.gauge.add(samples);
      if (this.#chain?.gauge.hasRead === false) this.#held.push(Uint8Array.from(samples));
      else this.#demodulate(samples);
    });
  }

  write(bytes: Uint8Array): Promise<void> {
    this.offer(bytes);
    return Promise.resolve();
  }

  skip(sampleCount: number): void {
    this.#partial = new Uint8Array();
    const lostSeconds = this.#advance(sampleCount, true);
    this.#guard(() => {
      this.#demodulate();
      this.#padTo(this.#written / this.#audioRateHz + lostSeconds);
    });
  }

  /** A sweep is refused at its `begin`. */
  offerHop(): void {
    this.#stop();
  }

  /** Gives out all the sound so far, and silence for what is still in the filters. */
  flush(): void {
    this.#guard(() => {
      this.#demodulate();
      this.#padTo(this.#seconds);
    });
  }

  result(): Rendered {
    if (this.#fault) throw this.#fault.error;
    if (!this.#settings && this.#obstacle instanceof UsageError) throw this.#obstacle;
    if (this.#seconds === this.#missingSeconds) {
      throw new UsageError('no-data', `${this.#job.source.info.label} gave no whole sample. Check its source.`);
    }
    return { seconds: this.#written / this.#audioRateHz, missingSeconds: this.#missingSeconds };
  }

  #settle({ tuning }: Capture): AudioSettings | null {
    const { request, source, retunes } = this.#job;
    try {
      return settleAudio(this.#settings ?? request, tuning, !source.info.adjustable.includes('centerHz'));
    } catch (error) {
      if (!retunes) throw error;
      this.#obstacle ??= error;
      return null;
    }
  }

  #advance(sampleCount: number, isMissing: boolean): number {
    const seconds = sampleCount / (this.#capture?.tuning.sampleRateHz ?? Infinity);
    this.#seconds += seconds;
    if (isMissing) this.#missingSeconds += seconds;
    return seconds;
  }

  /** What was held, and then these. */
  #demodulate(...samples: Uint8Array[]): void {
    if (!this.#chain) return;
    const { demodulator, gauge } = this.#chain;
    demodulator.floorDb = gauge.floorDb;
    this.#padTo(Math.min(this.#seconds, this.#firstSoundSeconds));
    for (const bytes of [...this.#held.splice(0), ...samples]) this.#emit(demodulator.push(bytes));
  }

  #padTo(seconds: number): void {
    if (!this.#settings) return;
    const end = Math.round(Math.min(seconds, this.#job.maxSeconds) * this.#audioRateHz);
    while (this.#written < end) this.#emit(new Int16Array(Math.min(end - this.#written, this.#audioRateHz)));
  }

  #emit(sound: Int16Array): void {
    const room = Math.round(this.#job.maxSeconds * this.#audioRateHz) - this.#written;
    const kept = sound.subarray(0, room);
    this.#written += kept.length;
    if (kept.length > 0) this.#job.sound(kept);
    if (sound.length >= room) this.#stop();
  }

  /** A source must not be thrown at. The first fault ends it, and is thrown once it has closed. */
  #guard(work: () => void): void {
    try {
      if (!this.#fault) work();
    } catch (error) {
      this.#fault = { error };
      this.#stop();
    }
  }
}
