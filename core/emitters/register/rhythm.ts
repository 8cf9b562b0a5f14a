import type { Estimate } from '../../model/estimate.ts';
import { areAlike, median, type Progress } from '../observation.ts';
import { periodOf } from '../period.ts';
import type { Burst } from './entry.ts';
import { LENGTH_RATIO } from './places.ts';

interface Rhythm {
  periodSeconds: Estimate;
  /** Of one transmission, with all its repeats. */
  usualSeconds: number;
  transmissions: number;
  repeats: number;
}

type Clock = Pick<Progress, 'sliceSeconds' | 'isSweep' | 'confidence'>;
type Transmission = Pick<Burst, 'startSeconds' | 'durationSeconds' | 'watchedSeconds'> & { repeats: number };

/** Pauses this many times longer than all the shorter ones lie between transmissions, and not within them. */
const PAUSE_RATIO = 4;
const WATCHED_SHARE = 0.9;
const LEAST_OF_EACH = 5;
/** Among calls of all lengths, a few of two lengths will some day keep time by chance. */
const EXPLAINED_SHARE = 0.6;

/** Null unless the bursts, or the groups in which they come, are of one length and keep time. */
export function rhythmOf(bursts: readonly Burst[], clock: Clock): Rhythm | null {
  const whole = bursts.filter(({ isWhole }) => isWhole).sort((a, b) => a.startSeconds - b.startSeconds);
  if (whole.length < 3) return null;
  const pauses = whole
    .slice(1)
    .map((burst, k) =>
      Math.max(clock.sliceSeconds, burst.startSeconds - whole[k].startSeconds - whole[k].durationSeconds),
    )
    .sort((a, b) => b - a);
  const longestWithin = pauses.find((pause, k) => k >= 2 && pauses[k - 1] >= PAUSE_RATIO * pause);
  const grouped = longestWithin === undefined ? null : beatOf(group(whole, 1.01 * longestWithin), clock);
  return grouped ?? beatOf(group(whole, -Infinity), clock);
}

/**
 * Two sensors on one channel: the bursts of a second length, if those of each length keep a time of their own. Morse has
 * two lengths and keeps no time, and one sensor with two messages keeps the same.
 */
export function secondRhythm(bursts: readonly Burst[], clock: Clock): { first: Burst[]; second: Burst[] } | null {
  const whole = bursts.filter(({ isWhole }) => isWhole);
  if (whole.length < 2 * LEAST_OF_EACH) return null;
  const likeThe = (model: Burst, all: Burst[]): Burst[] =>
    all.filter(({ durationSeconds }) => areAlike(durationSeconds, model.durationSeconds, Math.sqrt(LENGTH_RATIO)));
  const first = likeThe(whole[0], whole);
  const rest = whole.filter(
    ({ durationSeconds }) => !areAlike(durationSeconds, whole[0].durationSeconds, LENGTH_RATIO),
  );
  if (Math.min(first.length, rest.length) < LEAST_OF_EACH) return null;
  const second = likeThe(rest[rest.length - 1], rest);
  if (first.length + second.length < EXPLAINED_SHARE * whole.length) return null;
  // Two clocks run at once, so their bursts come mixed. A run of dots and then one of dashes is one key.
  const areFirst = whole
    .filter((burst) => first.includes(burst) || second.includes(burst))
    .map((burst) => first.includes(burst));
  if (areFirst.filter((isFirst, k) => k > 0 && isFirst !== areFirst[k - 1]).length < LEAST_OF_EACH) return null;
  const [a, b] = [first, second].map((own) => rhythmOf(own, clock)?.periodSeconds.value ?? NaN);
  const ratio = Math.max(a, b) / Math.min(a, b);
  return second.length >= LEAST_OF_EACH && Math.abs(ratio - Math.round(ratio)) > 0.01 ? { first, second } : null;
}

function group(bursts: readonly Burst[], pauseSeconds: number): Transmission[] {
  const groups: Transmission[] = [];
  for (const { startSeconds, durationSeconds, watchedSeconds } of bursts) {
    const last = groups.at(-1);
    if (last && startSeconds - last.startSeconds - last.durationSeconds <= pauseSeconds) {
      last.durationSeconds = Math.max(last.durationSeconds, startSeconds + durationSeconds - last.startSeconds);
      last.repeats++;
    } else groups.push({ startSeconds, durationSeconds, watchedSeconds, repeats: 1 });
  }
  return groups;
}

function beatOf(all: readonly Transmission[], { sliceSeconds, isSweep, confidence }: Clock): Rhythm | null {
  const repeats = median(all.map((each) => each.repeats));
  // The oldest group may have lost its first bursts, and the newest may be yet to get its last.
  const sent = all.filter((each, k) => each.repeats >= repeats || (k > 0 && k < all.length - 1));
  // A sensor repeats itself as often each time. The letters of slow Morse keep a rough beat, but differ in their marks.
  if (2 * sent.filter((each) => each.repeats === repeats).length <= sent.length) return null;
  const usualSeconds = median(sent.map(({ durationSeconds }) => durationSeconds));
  const alike = sent.filter(
    (each) => Math.abs(each.durationSeconds - usualSeconds) <= 0.3 * usualSeconds + 1.1 * sliceSeconds,
  );
  // A sweep sees only some of the bursts that are shorter than a pass, and they beat with it.
  if (alike.length < 0.75 * sent.length || (isSweep && usualSeconds < 1.5 * sliceSeconds)) return null;
  const steps = alike.slice(1).flatMap((each, k) => {
    const seconds = each.startSeconds - alike[k].startSeconds;
    return each.watchedSeconds - alike[k].watchedSeconds >= WATCHED_SHARE * seconds ? [seconds] : [];
  });
  const periodSeconds = periodOf(steps, sliceSeconds, confidence);
  return periodSeconds && { periodSeconds, usualSeconds, transmissions: steps.length + 1, repeats };
}
