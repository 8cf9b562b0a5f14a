import { Playout } from './playout.ts';

/** The browser converts from this rate if the card has another. */
const CARD_RATE_HZ = 48_000;
const VOLUME_GLIDE_SECONDS = 0.02;

/**
 * Plays a stream of sound as short buffers, each scheduled to the sample. That needs no AudioWorklet, which browsers
 * withhold over plain HTTP, and plays on while the page is busy. Browsers allow sound only if this is made in answer to a click.
 */
export class Player {
  readonly #context = new AudioContext({ sampleRate: CARD_RATE_HZ });
  readonly #volume = new GainNode(this.#context);
  readonly #playout = new Playout(CARD_RATE_HZ);
  readonly #closed = new AbortController();
  /** What is scheduled plays through this, so that it can all be cut off at once. */
  #stream = new GainNode(this.#context);

  constructor() {
    // Without this, an iPhone is silent while its ringer is.
    const { audioSession } = navigator as { audioSession?: { type: string } };
    if (audioSession) audioSession.type = 'playback';
    this.#stream.connect(this.#volume).connect(this.#context.destination);
    // A phone suspends sound for a call or a locked screen, and may want a touch before it goes on.
    const resume = (): void => void this.#context.resume();
    for (const name of ['click', 'visibilitychange']) {
      document.addEventListener(name, resume, { signal: this.#closed.signal });
    }
    resume();
  }

  get gaps(): number {
    return this.#playout.gaps;
  }

  /** The browser has no sound device, or wants a touch first. */
  get isHeldBack(): boolean {
    return this.#context.state !== 'running';
  }

  /** From 0 to 1, in steps that sound even. */
  setVolume(share: number): void {
    this.#volume.gain.setTargetAtTime(share ** 2, this.#context.currentTime, VOLUME_GLIDE_SECONDS);
  }

  /** Drops what has yet to be heard, before the sound of another stream. */
  restart(): void {
    this.#stream.disconnect();
    this.#stream = new GainNode(this.#context);
    this.#stream.connect(this.#volume);
    this.#playout.restart();
  }

  play(integers: Int16Array, sampleRateHz: number): void {
    if (this.isHeldBack) {
      this.#playout.restart();
      return;
    }
    const sound = new Float32Array(integers).map((value) => value / 32_768);
    const placed = this.#playout.place(sound, sampleRateHz, this.#context.currentTime);
    if (!placed) return;
    const buffer = new AudioBuffer({ length: placed.samples.length, sampleRate: CARD_RATE_HZ });
    buffer.getChannelData(0).set(placed.samples);
    const source = new AudioBufferSourceNode(this.#context, { buffer });
    source.connect(this.#stream);
    source.start(placed.startSeconds);
  }

  close(): void {
    this.#closed.abort();
    void this.#context.close();
  }
}
