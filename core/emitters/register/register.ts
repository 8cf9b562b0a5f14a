import type { Channel } from '../../model/detection-settings.ts';
import type { EmitterDetail, EmitterPatch } from '../../model/emitter.ts';
import { isArtefact } from '../../model/artefacts.ts';
import { type Look, type Progress, type Shape, shapeOf } from '../observation.ts';
import { Coverage } from './coverage.ts';
import { describe, refreshRhythm } from './describe.ts';
import { type Burst, Entry, type HeardEvent } from './entry.ts';
import { Grouping } from './grouping.ts';
import { HopFinder } from './hops.ts';
import { adapt, followDrift, middleOf, misfit, placeOf } from './places.ts';
import type { CoveredRange, EmitterRecord, Place } from './record.ts';
import { Roster } from './roster.ts';
import { isStray, SPARK_SLICES } from './strays.ts';
import { newTimeline, onAirSecondsOf } from './timeline.ts';

export interface StoredEmitters {
  records: Iterable<EmitterRecord>;
  coverage: CoveredRange[];
}

interface RegisterOptions {
  receiver: string;
  learnSeconds: number;
  newId: () => string;
  channels: () => readonly Channel[];
  stored?: StoredEmitters;
  /** An emitter has been listed, as known or as new. */
  onListed?: (entry: Entry) => void;
  /** The last of the band in view has been learned. */
  onLearned?: () => void;
}

interface Match {
  entry: Entry;
  place: Place;
  misfit: number;
}

/** An open event is given to an emitter once it is this old. Before that, its width and its tags may yet change. */
const MATURE_SECONDS = 1;
/** A candidate waits for this long from its start, in case it is one hop, tooth or side lobe of something larger. */
const SETTLE_SECONDS = 1.75;
const OVERDUE_SECONDS = 2.25;
/** What a faint candidate needs to be listed: little while its band is learned, and much to be called new. */
const PROOF = { learning: { events: 4, seconds: 1 }, later: { events: 30, seconds: 60 } };
const BEFORE_ANY_SAMPLE: Progress = {
  ...{ lowHz: 0, highHz: 0, offsetSeconds: 0, timeMs: null, watchedSeconds: 0 },
  ...{ binHz: 1, sliceSeconds: 0.002, isSweep: false, confidence: 0.95 },
};

/** Groups one receiver's events into emitters. Its results depend only on what it is given, and on the order of that. */
export class Register {
  readonly roster = new Roster();
  readonly coverage: Coverage;
  readonly #options: RegisterOptions;
  readonly #grouping: Grouping;
  readonly #hops = new HopFinder();
  /** By the detector's sequence number. A young event has only its looks. */
  readonly #open = new Map<number, { burst?: Burst; looks: Look[] }>();
  /** Candidates that will be listed once they have settled. */
  readonly #settling = new Set<Entry>();
  /** Long events that have not been tried as the teeth of a comb, or that ended with the samples. */
  #lines: Burst[] = [];
  /** When sparks were last heard. */
  #sparksSeconds = -Infinity;
  #view = BEFORE_ANY_SAMPLE;

  constructor(options: RegisterOptions) {
    this.#options = options;
    this.coverage = new Coverage(options.learnSeconds, options.stored?.coverage);
    this.#grouping = new Grouping(this.roster, this.coverage);
    for (const record of options.stored?.records ?? []) this.roster.put(new Entry(record));
    this.roster.takeChanges();
  }

  /** Call it before the first event of each plan, and several times a second. */
  advance(progress: Progress): void {
    const wasLearning = this.coverage.learningSecondsLeft > 0;
    this.#view = progress;
    this.coverage.add(progress);
    this.#review(progress.offsetSeconds);
    if (wasLearning && this.coverage.learningSecondsLeft === 0) this.#options.onLearned?.();
  }

  /** Lists what has yet to settle, since no more will be heard. */
  finish(): void {
    this.#review(Infinity);
  }

  /** Takes an event each time that it is published, and returns the id of its emitter. */
  hear(sequence: number, event: HeardEvent, look?: Look): string | null {
    const followed = this.#open.get(sequence) ?? { looks: [] };
    if (look) followed.looks = [...followed.looks.slice(-2), look];
    if (event.open) this.#open.set(sequence, followed);
    else this.#open.delete(sequence);
    const shape = shapeOf(event, this.#view.binHz);
    shape.isClear ||= look?.impulses !== undefined;
    if (followed.burst && !this.roster.has(followed.burst.entry)) followed.burst = undefined;
    if (!followed.burst) {
      if (isArtefact(event)) return null;
      const isSparks = this.#isSparks(event, followed.looks);
      const matches = this.#matches(shape, isSparks);
      const [match, rival] = [matches.at(0), matches.at(1)];
      const [view, sparksSeconds, isMatched] = [this.#view, this.#sparksSeconds, match !== undefined];
      if (isStray({ view, roster: this.roster, sparksSeconds, event, isSparks, isMatched })) return null;
      if (event.open && event.durationSeconds < MATURE_SECONDS)
        return match?.entry.record.status ? match.entry.record.id : null;
      followed.burst = this.#begin(event, shape, match, isSparks);
      if (match && rival && match.entry !== rival.entry) this.#grouping.joinTwins(match.entry, rival.entry);
    }
    const { burst } = followed;
    if (!burst) return null;
    for (const each of followed.looks.splice(0)) burst.entry.see(each);
    this.#follow(Object.assign(burst, shape, { isOpen: event.open }), event);
    const { record, provenSeconds } = burst.entry;
    return record.status !== null || provenSeconds !== null ? record.id : null;
  }

  listed(): Entry[] {
    return [...this.roster.all()].filter(({ record }) => record.status !== null);
  }

  describe(entry: Entry): EmitterDetail {
    const { receiver, channels } = this.#options;
    return describe(entry, { receiver, channels: channels(), coverage: this.coverage, view: this.#view });
  }

  /** As it should be stored. */
  recordOf(entry: Entry): EmitterRecord {
    refreshRhythm(entry, this.#view);
    return entry.record;
  }

  amend(entry: Entry, { name, note, status }: EmitterPatch): void {
    const { record } = entry;
    if (name !== undefined) record.name = name;
    if (note !== undefined) record.note = note;
    record.status = status ?? record.status ?? (record.isLearned ? 'known' : 'new');
    this.roster.put(entry);
  }

  #isSparks({ tags, open, durationSeconds }: HeardEvent, looks: readonly Look[]): boolean {
    const { isSweep, sliceSeconds } = this.#view;
    const isModulated = looks.some(({ verdict }) => verdict?.modulation && verdict.modulation !== 'noise-like');
    const isOneSpark = !open && !isSweep && !isModulated && durationSeconds <= SPARK_SLICES * sliceSeconds;
    return tags.includes('broadband') && (isOneSpark || looks.some(({ impulses }) => impulses));
  }

  /** The emitters that an event may be of, the likeliest first. */
  #matches(shape: Shape, isSparks: boolean): Match[] {
    const { centerHz, widthHz } = shape;
    const found: Match[] = [];
    for (const entry of this.roster.near({ lowHz: centerHz - widthHz, highHz: centerHz + widthHz })) {
      if (isSparks !== (entry.record.kind === 'impulses')) continue;
      // A blip that happened to fall there is no part of the history of a clear signal.
      if (shape.isClear && entry.record.status === null && !entry.record.isClear && entry.record.events < 3) continue;
      for (const place of entry.record.places) {
        const offShare = Math.abs(middleOf(place) - centerHz) / widthHz;
        const own = isSparks ? (offShare < 0.5 ? offShare : Infinity) : misfit(entry, place, shape, this.#view.binHz);
        // A candidate must not draw events away from the emitter that it may be a piece of.
        if (own < Infinity) found.push({ entry, place, misfit: own + (entry.record.status === null ? 0.3 : 0) });
      }
    }
    return found.sort((a, b) => a.misfit - b.misfit);
  }

  #watchedAt(frequencyHz: number, offsetSeconds: number): number {
    return Math.max(0, this.coverage.watchedSeconds(frequencyHz) + offsetSeconds - this.#view.offsetSeconds);
  }

  #begin(event: HeardEvent, shape: Shape, match: Match | undefined, isSparks: boolean): Burst | undefined {
    const { binHz, timeMs, lowHz, highHz } = this.#view;
    if (!match && !this.roster.makeRoom(timeMs)) return undefined;
    const anchorHz = match?.entry.record.timeline.anchorHz ?? Math.min(highHz, Math.max(lowHz, shape.centerHz));
    const watchedSeconds = this.#watchedAt(anchorHz, shape.startSeconds);
    const place = match?.place ?? placeOf(shape, binHz);
    // What was there from the first was silent until now. What came later did not exist.
    const sinceSeconds = this.coverage.wasLearning(anchorHz, watchedSeconds) ? 0 : watchedSeconds;
    const entry =
      match?.entry ??
      Entry.of(this.#options.newId(), event, place, newTimeline(anchorHz, sinceSeconds, watchedSeconds));
    if (isSparks) entry.record.kind = 'impulses';
    const burst = {
      entry,
      place,
      watchedSeconds,
      isOpen: event.open,
      isHop: false,
      firstWidthHz: shape.widthHz,
      ...shape,
    };
    entry.begin(burst, event);
    adapt(burst, binHz);
    if (!shape.isWhole && !isSparks) this.#lines.push(burst);
    return burst;
  }

  #follow(burst: Burst, event: HeardEvent): void {
    const { entry } = burst;
    const view = this.#view;
    entry.follow(
      burst,
      event,
      this.#watchedAt(entry.record.timeline.anchorHz, burst.startSeconds + burst.durationSeconds),
    );
    followDrift(burst);
    if (entry.record.impulsesPerSecond !== null) this.#sparksSeconds = burst.startSeconds + burst.durationSeconds;
    this.roster.put(entry);
    if (entry.record.status === null) this.#weigh(burst);
    if (burst.isOpen || view.isSweep || entry.record.kind === 'impulses') return;
    const hops = this.#hops.add(burst, view.sliceSeconds);
    if (hops) this.#grouping.joinHops(hops);
    const second =
      burst.entry.record.status === null ? null : this.#grouping.part(burst.entry, view, this.#options.newId);
    if (second) this.#list(second);
    else if (burst.entry.record.status === null && burst.entry.provenSeconds !== null) this.#settling.add(burst.entry);
  }

  /** Decides whether a candidate has shown enough to be listed. */
  #weigh({ entry, isClear, startSeconds, watchedSeconds }: Burst): void {
    const { record } = entry;
    const isLearning = this.coverage.wasLearning(record.timeline.anchorHz, watchedSeconds);
    const proof = isLearning ? PROOF.learning : PROOF.later;
    // A slow sweep has only a few looks in that time, and needs as many as there would be events.
    const neededSeconds = Math.max(proof.seconds, proof.events * this.#view.sliceSeconds);
    const isLasting = record.events >= proof.events || onAirSecondsOf(record.timeline) >= neededSeconds;
    if (!isClear && !isLasting) return;
    record.isLearned ||= this.coverage.wasLearning(
      record.timeline.anchorHz,
      isClear ? watchedSeconds : record.timeline.firstSeconds,
    );
    entry.provenSeconds ??= startSeconds;
    this.#settling.add(entry);
  }

  #review(nowSeconds: number): void {
    const view = this.#view;
    if (this.#lines.length > 0) {
      const open = [...this.#open.values()].flatMap(({ burst }) => burst ?? []);
      const cutOff = this.#lines.filter((line) => line.startSeconds + line.durationSeconds >= view.offsetSeconds - 0.5);
      const onAir = [...new Set([...open, ...cutOff])].filter(({ entry }) => entry.record.kind !== 'impulses');
      if (this.#lines.some(({ entry }) => entry.record.status === null)) this.#grouping.joinCombs(onAir, view);
      for (const { entry } of onAir)
        if (entry.record.status === null && entry.provenSeconds !== null) this.#settling.add(entry);
      this.#lines = [];
    }
    for (const entry of this.#settling) {
      const isWaiting = this.roster.has(entry) && entry.record.status === null;
      const ageSeconds = nowSeconds - (entry.provenSeconds ?? 0);
      const isSettled =
        ageSeconds >= SETTLE_SECONDS && !this.#hops.isPending(entry, nowSeconds, ageSeconds >= OVERDUE_SECONDS);
      if (isWaiting && !isSettled) continue;
      this.#settling.delete(entry);
      if (isWaiting && !this.#grouping.joinKin(entry, view)) this.#list(entry);
    }
  }

  #list(entry: Entry): void {
    entry.record.status = entry.record.isLearned ? 'known' : 'new';
    this.roster.put(entry);
    this.#options.onListed?.(entry);
  }
}
