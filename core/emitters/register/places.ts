import { areAlike, LINE_BINS, type Shape } from '../observation.ts';
import type { Burst, Entry } from './entry.ts';
import type { Place } from './record.ts';

/** Between a cold receiver and a warm one. */
const DRIFT_SHARE = 2e-6;
/** Speech, fading and the gain change a signal's width by up to this. */
const WIDTH_RATIO = 3;
const MEMORY = 8;
/** An event that lasts this long beside one that is open is not a piece of it. */
const LASTING_SECONDS = 1;
const OUTSHINES_DB = 10;
const GAIN_CHANGE_DB = 25;
const HOP = { widthRatio: 1.8, shortest: 0.7, longest: 3.3, levelDb: 12, handicap: 0.6 };
/** Of two emitters that share a place, each takes the bursts within this of its own length. */
export const LENGTH_RATIO = 1.25;

export function placeOf({ centerHz, widthHz, peakHz }: Shape, binHz: number): Place {
  return { fromHz: centerHz, toHz: centerHz, widthHz, peakHz, binHz };
}

export function middleOf({ fromHz, toHz }: Place): number {
  return (fromHz + toHz) / 2;
}

/** How badly an event fits an emitter's place: 0 at best, and Infinity if it is another transmitter's. */
export function misfit(entry: Entry, place: Place, shape: Shape, binHz: number): number {
  const { kind, usualDb, usualSeconds, ownSeconds } = entry.record;
  const lineHz = LINE_BINS * Math.max(binHz, place.binHz);
  const [ownHz, itsHz] = [Math.max(lineHz, place.widthHz), Math.max(lineHz, shape.widthHz)];
  const apartHz = Math.max(0, place.fromHz - shape.centerHz, shape.centerHz - place.toHz);
  const reachHz = Math.max(ownHz, itsHz) / 2 + DRIFT_SHARE * Math.abs(shape.centerHz);
  if (apartHz > reachHz) return Infinity;

  const lengthRatio = shape.durationSeconds / (usualSeconds ?? shape.durationSeconds);
  const overDb = shape.peakDb - usualDb;
  if (kind === 'hopper') {
    const isPiece = (!shape.isWhole || !shape.isClear) && itsHz <= HOP.widthRatio * ownHz;
    const isHop = lengthRatio >= HOP.shortest && areAlike(ownHz, itsHz, HOP.widthRatio) && overDb >= -HOP.levelDb;
    if (lengthRatio > HOP.longest || overDb > HOP.levelDb || !(isHop || isPiece)) return Infinity;
  } else {
    const isPiece = itsHz < ownHz && overDb < 0 && !shape.isClear && shape.durationSeconds < LASTING_SECONDS;
    const isCutShort = itsHz < ownHz && !shape.isWhole && lengthRatio < 1 && Math.abs(overDb) < OUTSHINES_DB;
    // The sidebands of AM or of keying come and go round a carrier that stays where it is.
    const hasItsCarrier =
      Math.abs(overDb) < GAIN_CHANGE_DB &&
      [shape.peakHz, shape.centerHz, middleOf(place)].every((hertz) => Math.abs(hertz - place.peakHz) <= lineHz / 2);
    if (!areAlike(ownHz, itsHz, WIDTH_RATIO) && !isPiece && !isCutShort && !hasItsCarrier) return Infinity;
    const isSecond = overDb > OUTSHINES_DB || shape.durationSeconds >= LASTING_SECONDS;
    if (isSecond && isTaken(entry, place, shape)) return Infinity;
    if (kind === 'comb' && shape.isClear && shape.isWhole && !isTaken(entry, place, shape)) return Infinity;
  }
  const isOtherLength = ownSeconds !== null && !areAlike(ownSeconds, shape.durationSeconds, LENGTH_RATIO);
  return (
    apartHz / reachHz +
    Math.abs(Math.log(itsHz / ownHz)) +
    Math.min(1, 0.3 * Math.abs(Math.log(lengthRatio))) +
    Math.abs(overDb) / 30 +
    (kind === 'hopper' ? HOP.handicap : 0) +
    (isOtherLength ? 1 : 0)
  );
}

/** Another event of the emitter was on in that place all the while. */
function isTaken({ open }: Entry, place: Place, { startSeconds }: Shape): boolean {
  for (const burst of open) if (burst.place === place && burst.startSeconds <= startSeconds) return true;
  return false;
}

/** Moves a place towards an event that was just given to it. */
export function adapt(shape: Burst, binHz: number): void {
  const { entry, place, centerHz, widthHz, peakHz } = shape;
  const { kind, events, isClear } = entry.record;
  if (shape.isClear && !isClear && kind === 'single') return void Object.assign(place, placeOf(shape, binHz));
  if (!shape.isClear && isClear) return;
  const weight = 1 / Math.min(MEMORY, events);
  const isLike = areAlike(widthHz, place.widthHz, 1.5);
  place.widthHz += weight * (widthHz - place.widthHz);
  place.binHz = binHz;
  if (kind === 'hopper' || !isLike) return;
  place.peakHz = peakHz;
  // What drifts is followed at once, and the range that it has left behind closes by and by.
  place.fromHz += Math.min(centerHz - place.fromHz, weight * (centerHz - place.fromHz));
  place.toHz += Math.max(centerHz - place.toHz, weight * (centerHz - place.toHz));
}

/** An open event that has grown wider has drifted, and its emitter may next be heard anywhere on the way. */
export function followDrift({ place, centerHz, widthHz, firstWidthHz }: Burst): void {
  if (widthHz < 1.5 * firstWidthHz) return;
  place.fromHz = Math.min(place.fromHz, centerHz - (widthHz - firstWidthHz) / 2);
  place.toHz = Math.max(place.toHz, centerHz + (widthHz - firstWidthHz) / 2);
}
