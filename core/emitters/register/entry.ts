import type { FrequencyRange } from '../../model/detection-settings.ts';
import type { DetectedEvent, SpectrumEvent } from '../../model/event.ts';
import { type Look, median, type Shape } from '../observation.ts';
import type { EmitterRecord, Place, Timeline } from './record.ts';
import { joinTimelines, noteOnAir } from './timeline.ts';

export type HeardEvent = Omit<SpectrumEvent, 'id' | 'receiver' | 'emitter'> & Pick<DetectedEvent, 'body'>;

/** An event, and the emitter and place that it was given to. */
export interface Burst extends Shape {
  entry: Entry;
  place: Place;
  isOpen: boolean;
  /** It kept time with a hopper. */
  isHop?: boolean;
  /** The watched time at its start. */
  watchedSeconds: number;
  /** When it was given to the emitter. A line that drifts grows wider. */
  firstWidthHz: number;
}

/** Running means follow about this many events. */
const MEMORY = 8;
const MOST_BURSTS = 48;
const MOST_ALIASES = 128;
/** Old verdicts fade, so that another transmitter on the channel is described in the end. */
const MOST_VERDICTS = 24;
const HOUR_MS = 3_600_000;

/** An emitter while the register runs: its record, and what need not outlast a restart. */
export class Entry {
  readonly record: EmitterRecord;
  /** The latest, in the order in which they were given to it. */
  bursts: Burst[] = [];
  readonly open = new Set<Burst>();
  /** While it is a candidate: when the event began that makes it worth listing. */
  provenSeconds: number | null = null;

  constructor(record: EmitterRecord) {
    this.record = record;
  }

  static of(id: string, event: HeardEvent, place: Place, timeline: Timeline): Entry {
    const { unit, peakDb, snrDb } = event;
    return new Entry({
      ...{ id, aliases: [], name: null, note: null, status: null, kind: 'single', places: [place], spacingHz: null },
      ...{ isLearned: false, isClear: false, firstMs: null, lastMs: null, events: 0, timeline, hourlySeconds: {} },
      ...{ unit, peakDb, snrDb, usualDb: peakDb, usualSeconds: null, ownSeconds: null, periodSeconds: null },
      ...{ impulsesPerSecond: null, verdicts: {}, picture: null },
    });
  }

  get extent(): FrequencyRange {
    const extent = { lowHz: Infinity, highHz: -Infinity };
    for (const { fromHz, toHz, widthHz } of this.record.places) {
      extent.lowHz = Math.min(extent.lowHz, fromHz - widthHz / 2);
      extent.highHz = Math.max(extent.highHz, toHz + widthHz / 2);
    }
    return extent;
  }

  /** The user has said something about it. */
  get isKept(): boolean {
    return this.record.name !== null || this.record.note !== null;
  }

  /** Counts an event, once. */
  begin(burst: Burst, event: HeardEvent): void {
    const { record } = this;
    if (event.unit !== record.unit) Object.assign(record, { unit: event.unit, peakDb: event.peakDb });
    const weight = 1 / Math.min(MEMORY, ++record.events);
    record.usualDb += weight * (event.peakDb - record.usualDb);
    record.snrDb += weight * (event.snrDb - record.snrDb);
    if (this.bursts.push(burst) > MOST_BURSTS) this.bursts.shift();
  }

  /** Takes in an event as it now stands. */
  follow(burst: Burst, event: HeardEvent, watchedUntilSeconds: number): void {
    const { record } = this;
    const { durationSeconds, peakDb } = event;
    if (burst.isOpen) this.open.add(burst);
    else this.open.delete(burst);
    record.isClear ||= burst.isClear;
    record.peakDb = Math.max(record.peakDb, peakDb);
    if (record.events === 1) record.snrDb = event.snrDb;
    const addedSeconds = noteOnAir(record.timeline, burst.watchedSeconds, watchedUntilSeconds, peakDb);
    if (burst.isWhole) {
      const whole = this.bursts.filter(({ isWhole }) => isWhole).slice(-2 * MEMORY);
      if (whole.length > 0) record.usualSeconds = median(whole.map((each) => each.durationSeconds));
    }
    if (event.start === null) return;
    const startMs = Date.parse(event.start);
    const endMs = startMs + 1000 * durationSeconds;
    record.firstMs ??= startMs;
    record.lastMs = Math.max(endMs, record.lastMs ?? endMs);
    const hour = ((Math.floor(endMs / HOUR_MS) % 24) + 24) % 24;
    record.hourlySeconds[hour] = (record.hourlySeconds[hour] ?? 0) + addedSeconds;
  }

  see({ picture, verdict, impulses }: Look): void {
    const { record } = this;
    // One from IQ is far finer than one from the spectrogram, and one that showed its kind is the most telling.
    const kinds = Object.keys(record.verdicts);
    const isAsGood = verdict?.modulation || kinds.length === 0 || (verdict && kinds.every((kind) => kind === 'unsure'));
    if (picture && isAsGood) record.picture = picture;
    if (impulses) {
      record.impulsesPerSecond = impulses.perSecond;
      record.periodSeconds = impulses.periodSeconds ?? record.periodSeconds;
    }
    if (!verdict) return;
    const tallies = Object.values(record.verdicts);
    if (tallies.reduce((sum, { count }) => sum + count, 0) >= MOST_VERDICTS) {
      for (const tally of tallies) tally.count /= 2;
    }
    const key = verdict.modulation ?? 'unsure';
    record.verdicts[key] = { count: (record.verdicts[key]?.count ?? 0) + 1, evidence: verdict.evidence };
  }

  /** Takes over all of another but its places. `shiftSeconds` is as for `joinTimelines`. */
  absorb(other: Entry, shiftSeconds: number, areTogether: boolean): void {
    const [own, its] = [this.record, other.record];
    const join = areTogether ? Math.max : (a: number, b: number): number => a + b;
    joinTimelines(own.timeline, its.timeline, shiftSeconds, areTogether);
    for (const [hour, seconds = 0] of Object.entries(its.hourlySeconds)) {
      own.hourlySeconds[hour] = join(own.hourlySeconds[hour] ?? 0, seconds);
    }
    own.aliases = [...own.aliases, ...its.aliases, its.id].slice(-MOST_ALIASES);
    own.name ??= its.name;
    own.note ??= its.note;
    if (own.status === null || (own.status === 'new' && its.status !== null)) own.status = its.status;
    own.isLearned ||= its.isLearned;
    own.isClear ||= its.isClear;
    own.events += its.events;
    own.picture ??= its.picture;
    own.usualSeconds ??= its.usualSeconds;
    if (its.unit === own.unit) own.peakDb = Math.max(own.peakDb, its.peakDb);
    if (its.firstMs !== null) own.firstMs = Math.min(its.firstMs, own.firstMs ?? Infinity);
    if (its.lastMs !== null) own.lastMs = Math.max(its.lastMs, own.lastMs ?? -Infinity);
    if (other.provenSeconds !== null)
      this.provenSeconds = Math.min(other.provenSeconds, this.provenSeconds ?? Infinity);
    for (const burst of new Set([...other.bursts, ...other.open])) {
      burst.entry = this;
      burst.watchedSeconds += shiftSeconds;
      if (burst.isOpen) this.open.add(burst);
    }
  }

  /** Takes over the bursts and the verdicts of a part that is its equal, such as one channel of a hopper. */
  pool(other: Entry): void {
    this.bursts = [...this.bursts, ...other.bursts].sort((a, b) => a.startSeconds - b.startSeconds).slice(-MOST_BURSTS);
    const verdicts: Partial<Record<string, { count: number; evidence: string[] }>> = this.record.verdicts;
    for (const [key, tally] of Object.entries(other.record.verdicts)) {
      verdicts[key] = { evidence: tally.evidence, count: tally.count + (verdicts[key]?.count ?? 0) };
    }
  }
}
