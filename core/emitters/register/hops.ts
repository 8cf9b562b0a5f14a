import { areAlike } from '../observation.ts';
import type { Burst, Entry } from './entry.ts';

/** Like bursts that follow each other to the beat of one clock. */
interface Chain {
  /** The latest few. */
  bursts: Burst[];
  stepSeconds: number | null;
  /** The log of the odds against unrelated bursts keeping time so well. */
  logOdds: number;
}

const RECENT_CHAINS = 24;
/** A month of a busy band offers ten million chances, and emitters that are joined stay so. */
const ENOUGH_LOG_ODDS = 25;
/** Sensors that take turns look like a hopper that is seldom on, so that must show more hops. */
const ENOUGH = { hops: 8, briefHops: 14, briefShare: 0.25, frequencies: 4, adjoiningShare: 0.7 };
/** A chain that is quick or unlikely enough holds its emitters back until it is settled. */
const PROMISING = { stepSeconds: 0.5, logOdds: 14 };
const LONGEST_HOP_SECONDS = 2;
/** Hops may be lost under other signals, or lie outside the band. */
const MOST_STEPS = 4;
const CLOCK_SHARE = 0.02;

/** Finds hoppers: bursts of one width, length and level that follow one clock from frequency to frequency. */
export class HopFinder {
  #chains: Chain[] = [];

  /** Takes each burst as it ends. If it is a hopper's, it marks the latest hops and returns them. */
  add(burst: Burst, sliceSeconds: number): Burst[] | null {
    if (!burst.isWhole || burst.durationSeconds > LONGEST_HOP_SECONDS) return null;
    const alike = this.#chains.filter((chain) => mayFollow(lastOf(chain), burst, sliceSeconds));
    const perSecond = alike.length / (burst.startSeconds - (alike.length > 0 ? lastOf(alike[0]).startSeconds : 0));
    let best: Chain = { bursts: [burst], stepSeconds: null, logOdds: 0 };
    for (const chain of alike) {
      const longer = extend(chain, burst, sliceSeconds, perSecond);
      if (longer && longer.logOdds >= best.logOdds) best = longer;
    }
    // Any burst may also be the first of a hopper.
    const before = alike.at(-1);
    if (before && best.bursts.length === 1) {
      best = {
        bursts: [lastOf(before), burst],
        stepSeconds: burst.startSeconds - lastOf(before).startSeconds,
        logOdds: 0,
      };
    }
    if (this.#chains.push(best) > RECENT_CHAINS) this.#chains.shift();
    if (!isHopper(best)) return null;
    for (const hop of best.bursts) hop.isHop = true;
    return best.bursts;
  }

  /** The next few bursts will tell whether it is one channel of a hopper. One that is overdue waits only behind another channel. */
  isPending(entry: Entry, nowSeconds: number, isOverdue: boolean): boolean {
    return this.#chains.some((chain) => {
      const { bursts, stepSeconds } = chain;
      const isAlive = nowSeconds < lastOf(chain).startSeconds + 2.5 * (stepSeconds ?? 0);
      const isGrowing = isAlive && bursts.length < ENOUGH.briefHops && !lastOf(chain).isHop;
      const isWorthWaiting = (stepSeconds ?? 0) <= PROMISING.stepSeconds || chain.logOdds >= PROMISING.logOdds;
      if (!isWorthWaiting) return false;
      if (isOverdue && bursts.every((burst) => burst.entry.record.status === null)) return false;
      return isGrowing && frequenciesIn(chain) >= 3 && bursts.some((burst) => burst.entry === entry);
    });
  }
}

function lastOf({ bursts }: Chain): Burst {
  return bursts[bursts.length - 1];
}

function mayFollow(last: Burst, burst: Burst, sliceSeconds: number): boolean {
  return (
    areAlike(burst.widthHz, last.widthHz, 1.6) &&
    Math.abs(burst.peakDb - last.peakDb) < 12 &&
    Math.abs(burst.durationSeconds - last.durationSeconds) < 0.15 * last.durationSeconds + sliceSeconds &&
    burst.startSeconds - last.startSeconds >= Math.max(last.durationSeconds - sliceSeconds, 2 * sliceSeconds)
  );
}

function extend(chain: Chain, burst: Burst, sliceSeconds: number, perSecond: number): Chain | null {
  const { bursts, stepSeconds, logOdds } = chain;
  if (stepSeconds === null) return null;
  const apartSeconds = burst.startSeconds - lastOf(chain).startSeconds;
  const steps = Math.round(apartSeconds / stepSeconds);
  const offSeconds = Math.abs(apartSeconds - steps * stepSeconds);
  const slackSeconds = Math.min(stepSeconds / 6, CLOCK_SHARE * stepSeconds + steps * sliceSeconds);
  if (steps < 1 || steps > MOST_STEPS || offSeconds > slackSeconds) return null;
  const chance = Math.min(1, (2 * offSeconds + sliceSeconds / 2) * perSecond * steps ** 2);
  return {
    bursts: [...bursts, burst].slice(-ENOUGH.briefHops),
    stepSeconds: stepSeconds + (apartSeconds / steps - stepSeconds) / bursts.length,
    logOdds: logOdds - Math.log(chance),
  };
}

function isHopper(chain: Chain): boolean {
  const { bursts, stepSeconds, logOdds } = chain;
  if (stepSeconds === null || logOdds < ENOUGH_LOG_ODDS) return false;
  const isBrief = lastOf(chain).durationSeconds < ENOUGH.briefShare * stepSeconds;
  const adjoining = bursts.filter(
    (burst, k) => k > 0 && burst.startSeconds - bursts[k - 1].startSeconds < 1.5 * stepSeconds,
  );
  return (
    bursts.length >= (isBrief ? ENOUGH.briefHops : ENOUGH.hops) &&
    adjoining.length >= ENOUGH.adjoiningShare * (bursts.length - 1) &&
    frequenciesIn(chain) >= ENOUGH.frequencies
  );
}

function frequenciesIn({ bursts }: Chain): number {
  const sorted = bursts.toSorted((a, b) => a.centerHz - b.centerHz);
  return sorted.filter((burst, k) => k === 0 || burst.centerHz - sorted[k - 1].centerHz > burst.widthHz / 2).length;
}
