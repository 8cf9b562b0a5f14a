import { steadyTrialsIn } from './share.ts';

/** A window that is this close to never or always busy is steady: false alarms alone keep it from being exactly so. */
const BLIP_SHARE = 0.01;
/** A window looks no further back than this. The totals and history do. */
const LONGEST_RUN_SECONDS = 900;

/** Follows many things from window to window, so that all the time for which one has not changed counts towards its bound. */
export class Steadiness {
  /** Whether each was last steadily busy. */
  readonly #states: Uint8Array;
  readonly #runSeconds: Float32Array;
  /** The share of the run for which it was otherwise. */
  readonly #blipShares: Float32Array;
  /** How long it was otherwise before the run. Spells of that length may come again. */
  readonly #spellSeconds: Float32Array;

  constructor(width: number) {
    this.#states = new Uint8Array(width);
    [this.#runSeconds, this.#blipShares, this.#spellSeconds] = [0, 0, 0].map(() => new Float32Array(width));
  }

  /** Takes one's share of the next window, and gives the trials that its not changing is worth. */
  trialsAfter(index: number, share: number, { seconds, slices }: { seconds: number; slices: number }): number {
    const [runs, blips, spells] = [this.#runSeconds, this.#blipShares, this.#spellSeconds];
    const own = Math.min(slices, steadyTrialsIn(seconds));
    let departure = Math.abs(share - this.#states[index]);
    if (departure > 1 - BLIP_SHARE) {
      // It has turned over, and what was the run is now a spell.
      this.#states[index] ^= 1;
      [spells[index], runs[index], departure] = [Math.max(spells[index], runs[index]), 0, 1 - departure];
    } else if (departure > BLIP_SHARE) {
      [spells[index], runs[index]] = [(runs[index] > 0 ? 0 : spells[index]) + departure * seconds, 0];
      return own;
    }
    const run = (runs[index] = Math.min(LONGEST_RUN_SECONDS, runs[index] + seconds));
    blips[index] += (departure - blips[index]) * Math.min(1, seconds / run);
    const most = Math.min((slices * run) / seconds, run / spells[index], 1 / blips[index]);
    return Math.max(own, Math.min(steadyTrialsIn(run), most));
  }
}
