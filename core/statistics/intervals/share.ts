import type { Estimate } from '../../model/estimate.ts';
import { effectiveTrials, proportionInterval } from './intervals.ts';
import { type Mean, mergeMeans, timeAverage, UNOBSERVED } from './mean.ts';

/** Occupancy: the share of time, from 0 to 1, in which something was busy. More data do not settle its two doubts. */
export interface Share extends Mean {
  /** The further share in which it may have been busy. It adds to the upper bound. */
  doubtful: number;
  /** The share that counts as busy, but may have been idle. It comes off the lower bound. */
  overstated: number;
}

export const NO_DOUBT = { doubtful: 0, overstated: 0 } as const;
export const UNOBSERVED_SHARE: Readonly<Share> = { ...UNOBSERVED, ...NO_DOUBT };

/** What did not change for a second or less is taken to have been tried this many times. */
const STEADY_TRIALS = 32;
const LONGEST_UNSEEN_SPELL_SECONDS = 10;
/** With fewer independent spells than this, their scatter says little of those that were not seen. */
const ENOUGH_SPELLS = 2;

/**
 * How many trials something that never changed is worth. That depends on how long the spells are that were not seen,
 * which no data can tell. The longer the watch, the longer those allowed for: 0.03 s in a second, 3 s in 15 minutes.
 */
export function steadyTrialsIn(seconds: number): number {
  return Math.max(STEADY_TRIALS * Math.cbrt(Math.max(1, seconds)), seconds / LONGEST_UNSEEN_SPELL_SECONDS);
}

/**
 * The one policy for occupancy. Traffic is correlated, so Wilson's interval is taken for as many independent trials as
 * the scatter of the batches shows, and no more than there were `slices`.
 */
export function shareInterval(
  share: Share,
  confidence: number,
  slices: number,
  steadyTrials = Math.min(slices, steadyTrialsIn(Math.min(share.seconds, share.loopSeconds ?? Infinity))),
): Record<keyof Estimate, number> {
  // Sums of seconds are rounded, and what was always busy must read exactly 1.
  const value = share.mean > 1 - 1e-9 ? 1 : Math.max(0, share.mean);
  const rarer = Math.min(value, 1 - value);
  const trials = rarer > 0 ? Math.min(effectiveTrials(share, confidence), slices) : Infinity;
  let { low, high } = proportionInterval(value, trials, confidence);
  if (!(trials * rarer >= ENOUGH_SPELLS)) {
    // One short spell tells no more of the long ones that were missed than none does.
    const unseen = proportionInterval(0, steadyTrials, confidence).high;
    [low, high] = [Math.min(low, 1 - unseen), Math.max(high, unseen)];
  }
  return { value, low: Math.max(0, low - share.overstated), high: Math.min(1, high + share.doubtful) };
}

export function mergeShares(parts: readonly Share[]): Share {
  return {
    ...mergeMeans(parts),
    doubtful: timeAverage(parts, ({ doubtful }) => doubtful) || 0,
    overstated: timeAverage(parts, ({ overstated }) => overstated) || 0,
  };
}
