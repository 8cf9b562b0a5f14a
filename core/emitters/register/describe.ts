import type { Channel } from '../../model/detection-settings.ts';
import type { Emitter, EmitterDetail, Modulation } from '../../model/emitter.ts';
import { summariseEmitter } from '../../text/emitters.ts';
import { formatCount, formatPercent } from '../../text/figures.ts';
import { formatHz, formatSeconds } from '../../units.ts';
import { median, type Progress, type Verdict } from '../observation.ts';
import type { Coverage } from './coverage.ts';
import type { Entry } from './entry.ts';
import { rhythmOf } from './rhythm.ts';
import { onAirSecondsOf, readTimeline } from './timeline.ts';

interface Setting {
  receiver: string;
  channels: readonly Channel[];
  coverage: Coverage;
  view: Progress;
}

const CONTINUOUS = { share: 0.9, seconds: 10 };
/** A verdict stands with this share of those that name a modulation, and this share of all. */
const AGREED = { ofNamed: 2 / 3, ofAll: 1 / 4 };
/** A carrier that comes and goes faster than this is being keyed. */
const KEYING = { bursts: 3, seconds: 0.4, pauseSeconds: 0.7 };
/** With fewer bursts since a restart, the period that was stored still stands. */
const FRESH_BURSTS = 12;

/** Brings the stored period up to date, and gives what was found with it. */
export function refreshRhythm({ record, bursts }: Entry, view: Progress): ReturnType<typeof rhythmOf> {
  if (record.kind === 'comb') record.periodSeconds = null;
  const rhythm = record.kind === 'comb' || record.impulsesPerSecond !== null ? null : rhythmOf(bursts, view);
  if (rhythm) record.periodSeconds = rhythm.periodSeconds;
  else if (record.kind !== 'impulses' && bursts.length >= Math.min(FRESH_BURSTS, record.events))
    record.periodSeconds = null;
  return rhythm;
}

export function describe(entry: Entry, { receiver, channels, coverage, view }: Setting): EmitterDetail {
  const { record, extent } = entry;
  const { id, note, spacingHz, events, unit, peakDb, snrDb, timeline } = record;
  const rhythm = refreshRhythm(entry, view);
  const onAir = entry.open.size > 0;
  // An open event is reported once a second, and has not been silent since.
  const nowSeconds = onAir ? timeline.untilSeconds : coverage.watchedSeconds(timeline.anchorHz);
  const { dutyCycle, activity } = readTimeline(timeline, nowSeconds, view);
  const onAirSeconds = onAirSecondsOf(timeline);
  const hasStayed = onAirSeconds >= CONTINUOUS.share * (nowSeconds - timeline.firstSeconds);
  const isMostlyOn = (dutyCycle.value ?? 0) >= CONTINUOUS.share;
  const isContinuous = isMostlyOn || (hasStayed && (onAir || onAirSeconds >= CONTINUOUS.seconds));
  const timing = record.periodSeconds && !isMostlyOn ? 'periodic' : isContinuous ? 'continuous' : 'intermittent';
  const pattern = ({ single: timing, hopper: 'hopping', comb: 'comb', impulses: 'impulses' } as const)[record.kind];
  const { modulation, evidence } = verdictOn(entry, view);
  const centerHz = (extent.lowHz + extent.highHz) / 2;
  const emitter: Omit<Emitter, 'summary'> = {
    ...{ id, receiver, name: record.name ?? channelOf(extent, channels), note, status: record.status ?? 'new' },
    ...{ centerHz, ...extent, bandwidthHz: median(record.places.map(({ widthHz }) => widthHz)), spacingHz },
    ...{ firstSeen: isoTime(record.firstMs), lastSeen: isoTime(record.lastMs), onAir, events, onAirSeconds, dutyCycle },
    usualSeconds: rhythm?.usualSeconds ?? record.usualSeconds,
    ...{ unit, peakDb, snrDb, pattern, periodSeconds: record.periodSeconds, modulation, evidence },
  };
  if (record.status === null && record.isLearned) emitter.status = 'known';
  emitter.evidence = [patternEvidence(entry, emitter, rhythm), ...evidence];
  const hours = coverage.at(timeline.anchorHz)?.hours ?? 0;
  const hourlySeconds = Array.from(
    { length: 24 },
    (_, hour) => record.hourlySeconds[hour] ?? (hours & (1 << hour) ? 0 : null),
  );
  return { ...emitter, summary: summariseEmitter(emitter), activity, hourlySeconds, picture: record.picture };
}

export function withoutDetail({ activity, hourlySeconds, picture, ...emitter }: EmitterDetail): Emitter {
  return emitter;
}

function isoTime(timeMs: number | null): string | null {
  return timeMs === null ? null : new Date(timeMs).toISOString();
}

/** The narrowest that holds its middle and most of its width. */
function channelOf({ lowHz, highHz }: Entry['extent'], channels: readonly Channel[]): string | null {
  const middleHz = (lowHz + highHz) / 2;
  const holding = channels.filter(
    (channel) =>
      channel.lowHz <= middleHz && middleHz < channel.highHz && 2 * (channel.highHz - channel.lowHz) >= highHz - lowHz,
  );
  return holding.sort((a, b) => a.highHz - a.lowHz - (b.highHz - b.lowHz)).at(0)?.name ?? null;
}

function patternEvidence(
  { record }: Entry,
  emitter: Omit<Emitter, 'summary'>,
  rhythm: ReturnType<typeof rhythmOf>,
): string {
  const { pattern, events, dutyCycle, onAirSeconds, bandwidthHz, spacingHz } = emitter;
  const count = `${formatCount(events)} ${events === 1 ? 'event' : 'events'}`;
  if (pattern === 'comb')
    return `${record.places.length} lines, evenly spaced by ${formatHz(spacingHz ?? 0, 4)}, are on together.`;
  if (pattern === 'hopping')
    return `Like bursts, ${formatHz(bandwidthHz, 2)} wide, follow one clock from frequency to frequency.`;
  if (pattern === 'impulses') {
    const rate = record.impulsesPerSecond
      ? `, about ${Number(record.impulsesPerSecond.toPrecision(2))} times a second`
      : '';
    return `The whole band rises for an instant${rate}.`;
  }
  if (pattern === 'continuous')
    return `It has been on for ${formatSeconds(onAirSeconds)}, in ${count}, with hardly a pause.`;
  if (pattern === 'intermittent')
    return `It was on for ${formatPercent(dutyCycle.value)} of the time, in ${count}, with no period found.`;
  const repeats = rhythm && rhythm.repeats > 1 ? `, each of ${rhythm.repeats} bursts,` : '';
  return `${rhythm ? `The last ${rhythm.transmissions}` : 'Its'} transmissions${repeats} are of one length and evenly spaced.`;
}

/** What the looks at its IQ agree on. */
function verdictOn({ record, bursts }: Entry, { isSweep }: Progress): Verdict {
  if (record.kind === 'impulses' || record.kind === 'comb') return { modulation: null, evidence: [] };
  const { unsure, carrier, ...modulated } = record.verdicts;
  const tallies = Object.entries(modulated).sort(([, a], [, b]) => b.count - a.count);
  const named = tallies.reduce((sum, [, { count }]) => sum + count, 0);
  const all = named + (unsure?.count ?? 0) + (carrier?.count ?? 0);
  if (all === 0)
    return {
      modulation: null,
      evidence: [isSweep ? 'A sweep gives no IQ to examine.' : 'No stretch of its IQ has been examined.'],
    };
  const [kind, leading] = tallies.at(0) ?? [];
  // A modulated signal may idle, so a bare carrier now and then does not speak against it.
  if (leading && leading.count >= Math.max(AGREED.ofNamed * named, AGREED.ofAll * all)) {
    return { modulation: kind as Modulation, evidence: leading.evidence };
  }
  if (carrier && carrier.count >= AGREED.ofNamed * all) {
    const whole = bursts.filter(({ isWhole }) => isWhole);
    const pauses = whole
      .slice(1)
      .map((burst, k) => burst.startSeconds - whole[k].startSeconds - whole[k].durationSeconds);
    const isBrief = (record.usualSeconds ?? Infinity) < KEYING.seconds && record.kind === 'single';
    if (isBrief && whole.length >= KEYING.bursts && median(pauses) < KEYING.pauseSeconds) {
      const keying = `It is keyed in marks of about ${formatSeconds(record.usualSeconds ?? 0, 2)}, each a bare carrier.`;
      return { modulation: 'ook', evidence: [keying] };
    }
    if (!isBrief || (record.periodSeconds?.value ?? 0) > KEYING.seconds + KEYING.pauseSeconds)
      return { modulation: 'carrier', evidence: carrier.evidence };
    return {
      modulation: null,
      evidence: ['Its bursts are a bare carrier, too few yet to tell whether they are keying.'],
    };
  }
  const kinds = Object.keys(record.verdicts).filter((key) => key !== 'unsure');
  const isSplit = kinds.length > 1 || !unsure;
  return {
    modulation: null,
    evidence: isSplit ? [`Its stretches of IQ disagree: ${kinds.join(', ')}.`] : unsure.evidence,
  };
}
