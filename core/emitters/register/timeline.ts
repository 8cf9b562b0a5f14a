import type { EmitterDetail } from '../../model/emitter.ts';
import type { Estimate } from '../../model/estimate.ts';
import { BatchMeans } from '../../statistics/intervals/batch-means.ts';
import { NO_DOUBT, shareInterval } from '../../statistics/intervals/share.ts';
import type { Timeline } from './record.ts';

/** Steps double in length as often as it takes to keep within this many. */
const MOST_STEPS = 64;
const SHORTEST_STEP_SECONDS = 2 ** -14;

type Step = [index: number, onSeconds: number, peakDb: number];

export function newTimeline(anchorHz: number, sinceSeconds: number, firstSeconds: number): Timeline {
  const times = { sinceSeconds, firstSeconds, untilSeconds: firstSeconds };
  return { anchorHz, ...times, stepSeconds: SHORTEST_STEP_SECONDS, steps: [] };
}

/** Notes time on the air, and returns how much of it had not been noted before. */
export function noteOnAir(timeline: Timeline, fromSeconds: number, toSeconds: number, peakDb: number): number {
  const startSeconds = Math.max(fromSeconds, timeline.untilSeconds);
  if (!(toSeconds > startSeconds)) return 0;
  stretch(timeline, toSeconds);
  const { stepSeconds, steps } = timeline;
  for (let index = Math.floor(startSeconds / stepSeconds); index * stepSeconds < toSeconds; index++) {
    const onSeconds = Math.min(toSeconds, (index + 1) * stepSeconds) - Math.max(startSeconds, index * stepSeconds);
    append(steps, [index, onSeconds, peakDb]);
  }
  timeline.untilSeconds = toSeconds;
  return toSeconds - startSeconds;
}

/** `shiftSeconds` puts the other's times on this one's clock. Parts that are on together count once. */
export function joinTimelines(own: Timeline, other: Timeline, shiftSeconds: number, areTogether: boolean): void {
  own.sinceSeconds = Math.max(0, Math.min(own.sinceSeconds, other.sinceSeconds + shiftSeconds));
  own.firstSeconds = Math.max(0, Math.min(own.firstSeconds, other.firstSeconds + shiftSeconds));
  own.untilSeconds = Math.max(own.untilSeconds, other.untilSeconds + shiftSeconds);
  stretch(own, own.untilSeconds);
  const moved: Step[] = [];
  for (const [index, ...figures] of other.steps) {
    const middleSeconds = Math.max(own.sinceSeconds, (index + 0.5) * other.stepSeconds + shiftSeconds);
    append(moved, [Math.floor(middleSeconds / own.stepSeconds), ...figures]);
  }
  const all = [...own.steps, ...moved].sort((a, b) => a[0] - b[0]);
  own.steps = [];
  for (const step of all) append(own.steps, step, areTogether);
  for (const step of own.steps) step[1] = Math.min(step[1], own.stepSeconds);
}

export function onAirSecondsOf({ steps }: Timeline): number {
  return steps.reduce((sum, [, onSeconds]) => sum + onSeconds, 0);
}

/** The duty cycle and the steps, up to `nowSeconds`. */
export function readTimeline(
  timeline: Timeline,
  nowSeconds: number,
  { confidence, sliceSeconds }: { confidence: number; sliceSeconds: number },
): Pick<EmitterDetail, 'activity'> & { dutyCycle: Estimate } {
  const copy = { ...timeline };
  const endSeconds = Math.max(nowSeconds, copy.untilSeconds, copy.sinceSeconds + SHORTEST_STEP_SECONDS);
  stretch(copy, endSeconds);
  const { sinceSeconds, stepSeconds } = copy;
  const first = Math.floor(sinceSeconds / stepSeconds);
  const watched = Array.from(
    { length: Math.ceil(endSeconds / stepSeconds) - first },
    (_, k) => Math.min(endSeconds, (first + k + 1) * stepSeconds) - Math.max(sinceSeconds, (first + k) * stepSeconds),
  );
  const heard = new Map(copy.steps.map(([index, onSeconds, peakDb]) => [index - first, { onSeconds, peakDb }]));
  const onAir = watched.map((seconds, k) => Math.min(seconds, heard.get(k)?.onSeconds ?? 0));
  const seconds = endSeconds - sinceSeconds;
  const share = { ...new BatchMeans(watched).mean(onAir), seconds, ...NO_DOUBT };
  return {
    dutyCycle: shareInterval(share, confidence, Math.max(1, seconds / sliceSeconds)),
    activity: {
      stepSeconds,
      shares: onAir.map((onSeconds, k) => Number((onSeconds / watched[k] || 0).toPrecision(3))),
      peakDb: watched.map((_, k) => heard.get(k)?.peakDb ?? null),
    },
  };
}

function stretch(timeline: Timeline, untilSeconds: number): void {
  let factor = 1;
  while ((untilSeconds - timeline.sinceSeconds) / (factor * timeline.stepSeconds) > MOST_STEPS - 1) factor *= 2;
  if (factor === 1) return;
  const steps: Step[] = [];
  for (const [index, ...figures] of timeline.steps) append(steps, [Math.floor(index / factor), ...figures]);
  timeline.steps = steps;
  timeline.stepSeconds *= factor;
}

function append(steps: Step[], [index, onSeconds, peakDb]: Step, areTogether = false): void {
  const last = steps.at(-1);
  const levelDb = Math.round(10 * peakDb) / 10;
  if (last?.[0] !== index) return void steps.push([index, onSeconds, levelDb]);
  last[1] = areTogether ? Math.max(last[1], onSeconds) : last[1] + onSeconds;
  last[2] = Math.max(last[2], levelDb);
}
