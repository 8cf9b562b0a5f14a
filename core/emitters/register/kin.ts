import { areAlike, median, type Progress } from '../observation.ts';
import { isToothOf } from './comb.ts';
import type { Burst, Entry } from './entry.ts';
import { middleOf, misfit } from './places.ts';

/** One way in which a candidate is no transmitter of its own. */
interface Kinship {
  /** `equal` is heard at a place of its own from then on, `piece` only counts, and `artefact` is dropped. */
  role: 'equal' | 'piece' | 'artefact';
  holds: (burst: Burst, other: Entry, view: Progress) => boolean;
}

const IMAGE_DB = 20;
/** Two packets as strong as each other may coincide once or twice. */
const LOBE_DB = 6;
const SKIRT = { underDb: 12, seconds: 0.1 };

/** A rule must hold for every burst of the candidate. */
export const KINSHIPS: Record<string, Kinship> = {
  /** The other's place has grown to take it in. */
  samePlace: {
    role: 'piece',
    holds: (burst, other, { binHz }) =>
      other.record.places.some((place) => misfit(other, place, burst, binHz) < Infinity) && !overlaps(burst, other),
  },
  tooth: { role: 'equal', holds: (burst, other, { binHz }) => isToothOf(other, burst, binHz) },
  /** It began on a hopper's beat, and only its end was mistaken. */
  hop: {
    role: 'piece',
    holds: (burst, { record, bursts, extent }, { sliceSeconds }) => {
      const starts = bursts.map(({ startSeconds }) => startSeconds).sort((a, b) => a - b);
      const stepSeconds = median(starts.slice(1).map((start, k) => start - starts[k]));
      const isOnBeat = starts.some(
        (start) =>
          Math.abs(Math.abs(start - burst.startSeconds) - stepSeconds) <= Math.min(sliceSeconds, stepSeconds / 20),
      );
      const isAlike =
        areAlike(burst.widthHz, record.places[0].widthHz, 1.3) && Math.abs(burst.peakDb - record.usualDb) < 3;
      return (
        record.kind === 'hopper' &&
        isOnBeat &&
        isAlike &&
        burst.centerHz > extent.lowHz &&
        burst.centerHz < extent.highHz
      );
    },
  },
  /** The detector missed the tag: it mirrors a far stronger signal, and is heard only with it. */
  image: {
    role: 'artefact',
    holds: (burst, other, { isSweep, lowHz, highHz, binHz }) =>
      !isSweep &&
      during(burst, other, 0.05 + burst.durationSeconds / 4).some(
        ({ centerHz, widthHz, peakDb }) =>
          peakDb >= burst.peakDb + IMAGE_DB &&
          Math.abs(lowHz + highHz + binHz - centerHz - burst.centerHz) <= widthHz / 2,
      ),
  },
  /** Close by, it starts and stops with the other: a side lobe, or the second tone of FSK. */
  keyedTogether: {
    role: 'piece',
    holds: (burst, other, { isSweep, sliceSeconds }) =>
      !isSweep &&
      burst.isWhole &&
      during(burst, other, 2 * sliceSeconds).some(
        (its) =>
          its.isWhole &&
          (its.peakDb >= burst.peakDb + LOBE_DB || burst.entry.bursts.length >= 3) &&
          its.durationSeconds - burst.durationSeconds <= 4 * sliceSeconds &&
          gapHz(burst, its) <= 5 * Math.max(burst.widthHz, its.widthHz),
      ),
  },
  /** It is brief or faint, far weaker, and on the other's skirt while that is on. */
  skirt: {
    role: 'piece',
    holds: (burst, other, { sliceSeconds }) =>
      (burst.durationSeconds <= SKIRT.seconds || !burst.isClear) &&
      !burst.isOpen &&
      during(burst, other, 3 * sliceSeconds).some(
        (its) =>
          its.peakDb >= burst.peakDb + SKIRT.underDb && gapHz(burst, its) <= (burst.isClear ? 0.1 : 1) * its.widthHz,
      ),
  },
};

/** Where a kin of this candidate may lie. */
export function surroundingsOf({ record }: Entry, { lowHz, highHz }: Progress): { lowHz: number; highHz: number }[] {
  const [place] = record.places;
  const reachHz = 8 * place.widthHz;
  const middles = [middleOf(place), lowHz + highHz - middleOf(place)];
  return middles.map((middleHz) => ({ lowHz: middleHz - reachHz, highHz: middleHz + reachHz }));
}

function gapHz(a: Burst, b: Burst): number {
  return Math.abs(a.centerHz - b.centerHz) - (a.widthHz + b.widthHz) / 2;
}

function endOf({ isOpen, startSeconds, durationSeconds }: Burst): number {
  return isOpen ? Infinity : startSeconds + durationSeconds;
}

/** The other's bursts within which this one lies. */
function during(burst: Burst, { bursts, open }: Entry, slackSeconds: number): Burst[] {
  const endSeconds = burst.startSeconds + burst.durationSeconds;
  return [...bursts, ...open].filter(
    (its) => its.startSeconds - slackSeconds <= burst.startSeconds && endOf(its) + slackSeconds >= endSeconds,
  );
}

export function overlaps(burst: Burst, { bursts, open }: Entry): boolean {
  return [...bursts, ...open].some((its) => its.startSeconds < endOf(burst) && burst.startSeconds < endOf(its));
}
