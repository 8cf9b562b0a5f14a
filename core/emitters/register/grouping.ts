import { areAlike, median, type Progress } from '../observation.ts';
import { commonSpacingHz, findComb, fittedSpacingHz, SAME_SPACING_RATIO } from './comb.ts';
import type { Coverage } from './coverage.ts';
import { type Burst, Entry } from './entry.ts';
import { KINSHIPS, overlaps, surroundingsOf } from './kin.ts';
import { middleOf } from './places.ts';
import { secondRhythm } from './rhythm.ts';
import type { Roster } from './roster.ts';
import { newTimeline, noteOnAir } from './timeline.ts';

const TWIN_WIDTH_RATIO = 2.5;
/** So many of the latest bursts on a hopper's channel are hops. */
const CHANNEL = { bursts: 6, share: 0.5 };
const MOST_TEETH = 400;

/** Joins entries that turn out to be one transmitter, and parts one that turns out to be two. */
export class Grouping {
  readonly #roster: Roster;
  readonly #coverage: Coverage;

  constructor(roster: Roster, coverage: Coverage) {
    this.#roster = roster;
    this.#coverage = coverage;
  }

  /** A hop that fell on another transmitter's channel does not make that one a part of the hopper. */
  joinHops(hops: readonly Burst[]): void {
    const isChannel = ({ record, bursts }: Entry): boolean => {
      const latest = bursts.slice(-CHANNEL.bursts);
      const isMostlyHops =
        latest.filter(({ isHop }) => isHop).length >= CHANNEL.share * Math.min(CHANNEL.bursts, record.events);
      return record.kind === 'hopper' || (record.kind === 'single' && isMostlyHops);
    };
    const parts = this.#present(hops).filter((entry) => isChannel(entry) && entry.open.size === 0);
    if (parts.length < 2) return;
    const places = parts.flatMap(({ record }) => record.places);
    const hopper = this.#join(parts, false);
    const [fromHz, toHz] = [
      Math.min(...places.map((place) => place.fromHz)),
      Math.max(...places.map((place) => place.toHz)),
    ];
    const widthHz = median(hops.map((hop) => hop.widthHz));
    Object.assign(hopper.record, { kind: 'hopper', places: [{ ...places[0], fromHz, toHz, widthHz }] });
    this.#roster.put(hopper);
  }

  /** A comb that has drifted since it was last heard is known by its spacing. */
  joinCombs(onAir: readonly Burst[], view: Progress): void {
    for (let rest = onAir, found; (found = findComb(rest, view.binHz));) {
      const { teeth, spacingHz } = found;
      const range = { lowHz: teeth[0].centerHz, highHz: teeth[teeth.length - 1].centerHz };
      const before = [...this.#roster.near(range)].filter(
        ({ record, extent }) =>
          areAlike(record.spacingHz ?? 0, spacingHz, SAME_SPACING_RATIO) &&
          extent.lowHz < range.highHz &&
          extent.highHz > range.lowHz,
      );
      const spacingWith = ({ record }: Entry): number | null =>
        commonSpacingHz(record.spacingHz ?? spacingHz, spacingHz);
      const parts = [...new Set([...before, ...this.#present(teeth)])].filter((part) => spacingWith(part) !== null);
      rest = rest.filter((burst) => !teeth.includes(burst));
      if (parts.length === 0) continue;
      const finestHz = Math.min(...parts.map((part) => spacingWith(part) ?? spacingHz));
      const ownPlaces = teeth.filter(({ entry }) => parts.includes(entry)).map(({ place }) => place);
      const outOfView = before
        .flatMap(({ record }) => record.places)
        .filter(({ toHz, fromHz }) => toHz < view.lowHz || fromHz > view.highHz);
      const comb = this.#join(parts, true);
      const inView = [...new Set([...ownPlaces, ...[...comb.open].map(({ place }) => place)])];
      const places = [...inView, ...outOfView].slice(0, MOST_TEETH);
      Object.assign(comb.record, { kind: 'comb', spacingHz: fittedSpacingHz(inView, finestHz), places });
      this.#roster.put(comb);
    }
  }

  /** Gives a candidate to the emitter of which it is a part, or drops it as an artefact. False if it stands alone. */
  joinKin(candidate: Entry, view: Progress): boolean {
    const { record, bursts } = candidate;
    if (record.kind !== 'single' || bursts.length === 0) return false;
    const others = surroundingsOf(candidate, view)
      .flatMap((range) => [...this.#roster.near(range)])
      .filter((other) => other !== candidate && other.record.kind !== 'impulses' && other.bursts.length > 0)
      .filter(
        (other) =>
          other.record.status !== null || other.record.kind !== 'single' || other.record.peakDb >= record.peakDb,
      );
    for (const { role, holds } of Object.values(KINSHIPS)) {
      const owner = others.find((other) => bursts.every((burst) => holds(burst, other, view)));
      if (!owner) continue;
      if (role === 'artefact') this.#roster.delete(candidate);
      else this.#absorb(owner, candidate, true);
      if (role === 'equal' && owner.record.places.length < MOST_TEETH) owner.record.places.push(...record.places);
      this.#roster.put(owner);
      return true;
    }
    return false;
  }

  /** Two that began with unlike events may have grown into one place. They are one if they were never on together. */
  joinTwins(a: Entry, b: Entry): void {
    const [[own], [its]] = [a.record.places, b.record.places];
    const arePlain = [a, b].every(
      ({ record }) => record.kind === 'single' && record.ownSeconds === null && record.status !== null,
    );
    const areTwins =
      arePlain &&
      areAlike(own.widthHz, its.widthHz, TWIN_WIDTH_RATIO) &&
      Math.abs(middleOf(own) - middleOf(its)) <= Math.min(own.widthHz, its.widthHz) / 3 &&
      ![...a.bursts, ...a.open].some((burst) => overlaps(burst, b));
    if (areTwins) this.#join([a, b], false);
  }

  /** Returns a candidate for the second of two sensors that share the entry's channel, if there is one. */
  part(entry: Entry, view: Progress, newId: () => string): Entry | null {
    const { record } = entry;
    const found = record.kind === 'single' ? secondRhythm(entry.bursts, view) : null;
    if (!found || !this.#roster.makeRoom(view.timeMs)) return null;
    const { first, second } = found;
    const lengthOf = (bursts: Burst[]): number => median(bursts.map(({ durationSeconds }) => durationSeconds));
    const timeOf = ({ startSeconds }: Burst): number | null =>
      view.timeMs && view.timeMs - 1000 * (view.offsetSeconds - startSeconds);
    const { anchorHz } = record.timeline;
    const other = new Entry({
      ...structuredClone(record),
      ...{
        id: newId(),
        aliases: [],
        name: null,
        note: null,
        status: null,
        hourlySeconds: {},
        verdicts: {},
        picture: null,
      },
      ...{
        events: second.length,
        ownSeconds: lengthOf(second),
        usualSeconds: lengthOf(second),
        firstMs: timeOf(second[0]),
      },
      isLearned: this.#coverage.wasLearning(anchorHz, second[0].watchedSeconds),
      peakDb: Math.max(...second.map(({ peakDb }) => peakDb)),
      usualDb: median(second.map(({ peakDb }) => peakDb)),
      timeline: newTimeline(anchorHz, second[0].watchedSeconds, second[0].watchedSeconds),
    });
    for (const burst of second) {
      const { watchedSeconds, durationSeconds, peakDb } = burst;
      noteOnAir(other.record.timeline, watchedSeconds, watchedSeconds + durationSeconds, peakDb);
      const step = record.timeline.steps.find(
        ([index]) => index === Math.floor(watchedSeconds / record.timeline.stepSeconds),
      );
      if (step) step[1] = Math.max(0, step[1] - durationSeconds);
      Object.assign(burst, { entry: other, place: other.record.places[0] });
    }
    other.bursts = second;
    other.provenSeconds = second[0].startSeconds;
    entry.bursts = entry.bursts.filter((burst) => burst.entry === entry);
    Object.assign(record, {
      events: record.events - second.length,
      ownSeconds: lengthOf(first),
      usualSeconds: lengthOf(first),
    });
    this.#roster.put(other);
    return other;
  }

  #present(bursts: readonly Burst[]): Entry[] {
    return [...new Set(bursts.map(({ entry }) => entry))].filter((entry) => this.#roster.has(entry));
  }

  /** The one that the user named lives on, or else the first that was listed. A second that they named stays apart. */
  #join(parts: readonly Entry[], areTogether: boolean): Entry {
    const rank = (entry: Entry): number => (entry.isKept ? 0 : entry.record.status === null ? 2 : 1);
    const [owner, ...rest] = parts.toSorted((a, b) => rank(a) - rank(b) || b.record.events - a.record.events);
    for (const part of rest.filter(({ isKept }) => !isKept)) {
      owner.pool(part);
      this.#absorb(owner, part, areTogether);
    }
    return owner;
  }

  #absorb(owner: Entry, part: Entry, areTogether: boolean): void {
    const [own, its] = [owner, part].map(({ record }) => this.#coverage.watchedSeconds(record.timeline.anchorHz));
    this.#roster.delete(part);
    this.#roster.delete(owner);
    owner.absorb(part, own - its, areTogether);
    this.#roster.put(owner);
  }
}
