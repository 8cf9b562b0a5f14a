import type { Emitter } from '../../core/model/emitter.ts';
import type { Estimate } from '../../core/model/estimate.ts';
import {
  type Comparison,
  type Difference,
  NOISE_FLOOR,
  type Survey,
  type SurveyChannel,
} from '../../core/model/survey.ts';
import { formatBounds, formatCount, formatFixed, formatPercent, formatShareBounds } from '../../core/text/figures.ts';
import { formatChange } from '../../core/text/changes.ts';
import { formatMoment } from '../../core/text/times.ts';
import { formatSeconds } from '../../core/units.ts';

const NAMED = 3;
/** A floor that surely differs by this much between two steps is worth a sentence. */
const NOTABLE_SWING_DB = 3;

const share = (estimate: Estimate): string => `${formatPercent(estimate.value)} (${formatShareBounds(estimate)})`;
const counted = (count: number, noun: string): string => `${formatCount(count)} ${noun}${count === 1 ? '' : 's'}`;
const periodOf = (from: string, to: string, timeZone: string): string =>
  [from, to].map((time) => formatMoment(Date.parse(time), timeZone)).join(' to ');

/** What a reader should take away, in plain sentences. Each claims only what its intervals support. */
export function findingsOf(survey: Survey, emitters: readonly Emitter[]): string[] {
  return [
    survey.setups[0].setup.simulated ? 'These data are simulated. None of this was on the air.' : [],
    coverage(survey),
    survey.comparison ? compared(survey.comparison, survey) : [],
    noise(survey),
    `Over all its frequencies and times, the band was ${share(survey.whole.bandOccupancy)} occupied.`,
    channels(survey.channels),
    heard(survey, emitters),
    faults(survey),
  ].flat();
}

function coverage({ from, to, whole, setups }: Survey): string[] {
  const part = (1000 * whole.measuredSeconds) / (Date.parse(to) - Date.parse(from));
  const others = setups.slice(1).reduce((sum, { measuredSeconds }) => sum + measuredSeconds, 0);
  return [
    `The band was watched for ${formatSeconds(whole.measuredSeconds)}, which is ${formatPercent(Math.min(1, part))} of the period.`,
    ...(others > 0 ? [`A further ${formatSeconds(others)} had other settings, and is left out of every figure.`] : []),
  ];
}

function compared({ from, to, differences }: Comparison, { timeZone, setups }: Survey): string[] {
  const period = periodOf(from, to, timeZone);
  if (differences.length === 0)
    return [`Nothing was measured with the same settings from ${period}, so nothing is compared.`];
  const real = differences.filter(({ isReal }) => isReal);
  if (real.length === 0)
    return [`Against ${period}, no difference is beyond chance. A small one could have been missed.`];
  const sizeOf = ({ change }: Difference): number => Math.abs(change.value ?? 0);
  const levels = real.filter(({ kind }) => kind === 'level');
  const shares = real.filter(({ kind }) => kind === 'share').sort((a, b) => sizeOf(b) - sizeOf(a));
  const hasThresholdMoved =
    typeof setups[0].setup.method.thresholdDb !== 'number' && levels.some(({ subject }) => subject === NOISE_FLOOR);
  return [
    `Against ${period}, ${counted(real.length, 'difference')} of ${differences.length} ${real.length === 1 ? 'is' : 'are'} real.`,
    ...[...levels, ...shares.slice(0, NAMED)].map((each) => {
      const { subject, change } = each;
      return `${subject} was ${(change.value ?? 0) > 0 ? 'higher' : 'lower'}, a change of ${formatChange(each)}.`;
    }),
    ...(hasThresholdMoved && shares.length > 0
      ? ['More of the weak signals count as busy over a lower floor, so occupancy may differ with the same traffic.']
      : []),
  ];
}

function noise({ whole: { noiseFloor }, steps, setups, timeZone }: Survey): string[] {
  if (noiseFloor.value === null) return [];
  const mean = `The noise floor averaged ${formatFixed(noiseFloor.value)} ${setups[0].setup.unit}/Hz (${formatBounds(noiseFloor)}).`;
  const lowest = Math.min(...steps.map(({ noiseFloor: { high } }) => high ?? Infinity));
  const risesDb = steps.map(({ noiseFloor: { low } }) => (low ?? -Infinity) - lowest);
  const swingDb = Math.floor(Math.max(...risesDb));
  if (swingDb < NOTABLE_SWING_DB) return [mean];
  const peak = risesDb.indexOf(Math.max(...risesDb));
  const isRaised = (step: number): boolean => risesDb[step] >= swingDb / 2;
  let [first, last] = [peak, peak];
  while (isRaised(first - 1)) first--;
  while (isRaised(last + 1)) last++;
  const spell = periodOf(steps[first].first, steps[last].last, timeZone);
  return [mean, `It was highest from ${spell}, at least ${formatFixed(swingDb, 0)} dB over its lowest.`];
}

function channels(all: readonly SurveyChannel[]): string[] {
  if (all.length === 0) return [];
  const [{ name, occupancy, busyHour }, second] = all;
  if (!occupancy.value) return [`None of the ${counted(all.length, 'channel')} was ever busy.`];
  const isClear = all.length === 1 || (occupancy.low ?? 0) > (second.occupancy.high ?? 1);
  const standsOut = busyHour && (busyHour.occupancy.low ?? 0) > occupancy.value;
  const hour = standsOut ? ` Its busy hour began at ${busyHour.start}, with ${share(busyHour.occupancy)}.` : '';
  const quietest = all.slice(1).slice(-NAMED).reverse();
  return [
    `${name} was the busiest channel, at ${share(occupancy)}${isClear ? '' : `, though ${second.name} may be as busy`}.${hour}`,
    ...(quietest.length > 0
      ? [`The quietest: ${quietest.map((channel) => `${channel.name}, ${share(channel.occupancy)}`).join('; ')}.`]
      : []),
  ];
}

function heard({ from }: Survey, emitters: readonly Emitter[]): string[] {
  if (emitters.length === 0) return [];
  const fresh = emitters.filter(({ status, firstSeen }) => status === 'new' && (firstSeen ?? '') >= from);
  const some = fresh.slice(0, NAMED).map(({ summary }) => summary);
  const news =
    fresh.length > 0
      ? ` New in it: ${some.join('; ')}${fresh.length > NAMED ? `; and ${fresh.length - NAMED} more` : ''}.`
      : '';
  return [
    `${counted(emitters.length, 'emitter')} ${emitters.length === 1 ? 'was' : 'were'} heard in or around this period.${news}`,
  ];
}

function faults({ steps }: Survey): string[] {
  const sentence = (flag: string, what: string): string[] => {
    const count = steps.filter(({ quality }) => quality.flags.includes(flag)).length;
    return count > 0 ? [`At times in ${count} of the ${counted(steps.length, 'step')}, ${what}.`] : [];
  };
  return [
    ...sentence('overload', 'the receiver was overloaded, so levels read low and some signals may be false'),
    ...sentence('floor-uncertain', 'the noise floor could not be told for sure, which widens the intervals'),
    ...sentence('floor-raised', "the floor lay over the receiver's own noise, and was taken for external noise"),
  ];
}
