import { areAlike } from '../observation.ts';
import type { Burst, Entry } from './entry.ts';

/** Like bursts that follow each other to the beat of one clock. */
interface Chain {
  bursts: Burst[];
  stepSeconds: number | null;
}

const RECENT_CHAINS = 24;
const ENOUGH = { hops: 8, frequencies: 4 };
const LONGEST_HOP_SECONDS = 2;
/** Hops may be lost under other signals, or lie outside the band. */
const MOST_STEPS = 4;
const CLOCK_SHARE = 0.02;

/** Finds hoppers: bursts of one width, length and level that follow one clock from frequency to frequency. */
export class HopFinder {
  #chains: Chain[] = [];

  /** Takes each burst as it ends. Returns the latest hops if it is one of a hopper's. */
  add(burst: Burst, sliceSeconds: number): Burst[] | null {
    if (!burst.isWhole || burst.durationSeconds > LONGEST_HOP_SECONDS) return null;
    let best: Chain = { bursts: [burst], stepSeconds: null };
    for (const chain of this.#chains) {
      const longer = extend(chain, burst, sliceSeconds);
      if (longer && longer.bursts.length >= best.bursts.length) best = longer;
    }
    if (this.#chains.push(best) > RECENT_CHAINS) this.#chains.shift();
    return best.bursts.length >= ENOUGH.hops && frequenciesIn(best) >= ENOUGH.frequencies ? best.bursts : null;
  }

  /** The next few bursts will tell whether it is one channel of a hopper. */
  isPending(entry: Entry, nowSeconds: number): boolean {
    return this.#chains.some((chain) => {
      const { bursts, stepSeconds } = chain;
      const isAlive = nowSeconds < bursts[bursts.length - 1].startSeconds + 2.5 * (stepSeconds ?? 0);
      const isGrowing = isAlive && bursts.length < ENOUGH.hops;
      return isGrowing && frequenciesIn(chain) >= 3 && bursts.some((burst) => burst.entry === entry);
    });
  }
}

function extend({ bursts, stepSeconds }: Chain, burst: Burst, sliceSeconds: number): Chain | null {
  const last = bursts[bursts.length - 1];
  const apartSeconds = burst.startSeconds - last.startSeconds;
  const isAlike =
    areAlike(burst.widthHz, last.widthHz, 1.6) &&
    Math.abs(burst.peakDb - last.peakDb) < 12 &&
    Math.abs(burst.durationSeconds - last.durationSeconds) < 0.15 * last.durationSeconds + sliceSeconds;
  if (!isAlike || apartSeconds < Math.max(last.durationSeconds - sliceSeconds, 2 * sliceSeconds)) return null;
  if (stepSeconds === null) return { bursts: [last, burst], stepSeconds: apartSeconds };
  const steps = Math.round(apartSeconds / stepSeconds);
  const slackSeconds = Math.min(stepSeconds / 6, CLOCK_SHARE * stepSeconds + steps * sliceSeconds);
  if (steps < 1 || steps > MOST_STEPS || Math.abs(apartSeconds - steps * stepSeconds) > slackSeconds) return null;
  const meanSeconds = stepSeconds + (apartSeconds / steps - stepSeconds) / bursts.length;
  return { bursts: [...bursts, burst].slice(-ENOUGH.hops), stepSeconds: meanSeconds };
}

function frequenciesIn({ bursts }: Chain): number {
  const sorted = bursts.toSorted((a, b) => a.centerHz - b.centerHz);
  return sorted.filter((burst, k) => k === 0 || burst.centerHz - sorted[k - 1].centerHz > burst.widthHz / 2).length;
}
