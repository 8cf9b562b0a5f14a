const LOWEST_HZ = 200;
const HIGHEST_HZ = 3200;
/** A semitone for each dB, so that the ear hears a step of 1 dB. */
const DB_PER_OCTAVE = 12;
const VOLUME = 0.15;
const GLIDE_SECONDS = 0.05;
/** Without a new level it falls silent, so that a frozen pitch is never taken for a steady signal. */
const HOLD_SECONDS = 1.5;

function pitchHz(aboveFloorDb: number): number {
  return Math.min(HIGHEST_HZ, LOWEST_HZ * 2 ** (Math.max(0, aboveFloorDb) / DB_PER_OCTAVE));
}

/** Browsers allow sound only if this is made in answer to a click. */
export class Tone {
  readonly #context = new AudioContext();
  readonly #oscillator = new OscillatorNode(this.#context, { type: 'triangle', frequency: LOWEST_HZ });
  readonly #volume = new GainNode(this.#context, { gain: 0 });

  constructor() {
    this.#oscillator.connect(this.#volume).connect(this.#context.destination);
    this.#oscillator.start();
  }

  play(aboveFloorDb: number): void {
    const now = this.#context.currentTime;
    this.#oscillator.frequency.setTargetAtTime(pitchHz(aboveFloorDb), now, GLIDE_SECONDS);
    const { gain } = this.#volume;
    gain.cancelScheduledValues(now).setTargetAtTime(VOLUME, now, GLIDE_SECONDS);
    gain.setTargetAtTime(0, now + HOLD_SECONDS, GLIDE_SECONDS);
  }

  close(): void {
    void this.#context.close();
  }
}
