import { Resampler } from '../../core/listening/resampler.ts';

/** How much sound should be waiting when more arrives. It grows after each gap, and shrinks again slowly. */
const LEAD_SECONDS = { least: 0.12, most: 1, growth: 1.5, shrinkPerSecond: 0.001 };
/** The lead is judged by its mean over about this long, and an error in it is worked off over the second time. */
const SMOOTHING_SECONDS = 2;
const SETTLING_SECONDS = 15;
/** Far more than two crystals differ by, and a twentieth of a semitone. */
const MOST_SPEED_ERROR = 0.003;
/** Sound that has been this much too far behind for a whole second is skipped, since speed would take too long. */
const MOST_EXCESS_SECONDS = 0.05;
/** A new stream comes in fits while the daemon warms up. Playing begins once it keeps time this well, or after the most. */
const START_SECONDS = { tolerance: 0.025, most: 0.6 };
/** Sound that is due sooner than this may reach the browser's audio thread too late. */
const TOO_LATE_SECONDS = 0.01;

/**
 * Lays arriving sound end to end on the clock of the sound card. It keeps a lead against jitter, and plays a little
 * faster or slower to make up for the drift between that clock and the radio's.
 */
export class Playout {
  /** How often the sound ran out. */
  gaps = 0;
  readonly #rateHz: number;
  #resampler = new Resampler();
  /** Where the sound so far ends, in samples of the card; null before the first. */
  #end: number | null = null;
  #targetSeconds = LEAD_SECONDS.least;
  #meanLeadSeconds = 0;
  #watch = { untilSeconds: 0, leastLeadSeconds: Infinity };
  #skipSeconds = 0;
  /** When a new stream's first and latest sound came. */
  #arrivals: { firstSeconds: number; lastSeconds: number } | null = null;

  constructor(cardRateHz: number) {
    this.#rateHz = cardRateHz;
  }

  /** The next sound is of another stream, so its lateness says nothing of the network. */
  restart(): void {
    this.#end = this.#arrivals = null;
  }

  /** When to play what of this sound, or null if it is to be left out. The samples are lent. */
  place(sound: Float32Array, soundRateHz: number, nowSeconds: number): Placed | null {
    const seconds = sound.length / soundRateHz;
    if (this.#end === null && !this.#hasSettled(seconds, nowSeconds)) return null;
    if (this.#end !== null && this.#end / this.#rateHz - nowSeconds < TOO_LATE_SECONDS) {
      this.gaps++;
      this.#targetSeconds = Math.min(LEAD_SECONDS.most, LEAD_SECONDS.growth * this.#targetSeconds);
      this.#end = null;
    }
    const start = (this.#end ??= this.#begin(nowSeconds));
    const leadSeconds = start / this.#rateHz - nowSeconds;
    if (this.#isExcess(leadSeconds, seconds, nowSeconds)) return null;

    this.#targetSeconds = Math.max(LEAD_SECONDS.least, this.#targetSeconds - LEAD_SECONDS.shrinkPerSecond * seconds);
    this.#meanLeadSeconds += Math.min(1, seconds / SMOOTHING_SECONDS) * (leadSeconds - this.#meanLeadSeconds);
    const error = (this.#meanLeadSeconds - this.#targetSeconds) / SETTLING_SECONDS;
    const speed = 1 + Math.max(-MOST_SPEED_ERROR, Math.min(MOST_SPEED_ERROR, error));
    const samples = this.#resampler.push(sound, (speed * soundRateHz) / this.#rateHz);
    this.#end = start + samples.length;
    return samples.length > 0 ? { startSeconds: start / this.#rateHz, samples } : null;
  }

  #hasSettled(seconds: number, nowSeconds: number): boolean {
    const { firstSeconds = nowSeconds, lastSeconds = -Infinity } = this.#arrivals ?? {};
    this.#arrivals = { firstSeconds, lastSeconds: nowSeconds };
    const keepsTime = Math.abs(nowSeconds - lastSeconds - seconds) < START_SECONDS.tolerance;
    return keepsTime || nowSeconds - firstSeconds > START_SECONDS.most;
  }

  #begin(nowSeconds: number): number {
    this.#resampler = new Resampler();
    this.#meanLeadSeconds = this.#targetSeconds;
    this.#watch = { untilSeconds: nowSeconds + 1, leastLeadSeconds: Infinity };
    this.#skipSeconds = 0;
    return Math.round((nowSeconds + this.#targetSeconds) * this.#rateHz);
  }

  /** After a stall, all that was held up arrives at once. To play it all would leave the sound behind for good. */
  #isExcess(leadSeconds: number, seconds: number, nowSeconds: number): boolean {
    const watch = this.#watch;
    watch.leastLeadSeconds = Math.min(watch.leastLeadSeconds, leadSeconds);
    if (nowSeconds >= watch.untilSeconds) {
      const excessSeconds = watch.leastLeadSeconds - this.#targetSeconds;
      this.#skipSeconds = excessSeconds > MOST_EXCESS_SECONDS ? excessSeconds : 0;
      if (this.#skipSeconds > 0) this.#meanLeadSeconds = this.#targetSeconds;
      this.#watch = { untilSeconds: nowSeconds + 1, leastLeadSeconds: Infinity };
    }
    if (this.#skipSeconds < 0.75 * seconds) return leadSeconds > 3 * this.#targetSeconds;
    this.#skipSeconds -= seconds;
    return true;
  }
}

interface Placed {
  startSeconds: number;
  samples: Float32Array;
}
