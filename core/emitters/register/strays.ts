import type { Progress } from '../observation.ts';
import type { HeardEvent } from './entry.ts';
import type { Place } from './record.ts';
import type { Roster } from './roster.ts';

/** An event that has yet to be given to an emitter, and what is around it. */
interface Setting {
  event: HeardEvent;
  view: Progress;
  roster: Roster;
  /** It is itself sparks. */
  isSparks: boolean;
  /** It fits an emitter, or a candidate. */
  isMatched: boolean;
  /** When sparks were last heard. */
  sparksSeconds: number;
}

export const SPARK_SLICES = 3.5;
const NOISE_RISE = { share: 0.96, seconds: 0.5, snrDb: 15 };
const LUMP = { snrDb: 14, seconds: 3 };
/** A click is this brief, its emitter's transmissions are so many times longer, and it is no more than so much stronger. */
const CLICK = { slices: 2, lengthRatio: 10, overDb: 10 };

/** The ways in which an event that the detector did not tag is no transmitter's. One is enough. */
const STRAYS: Record<string, (setting: Setting) => boolean> = {
  /** It covers all of the band, and lasts. */
  noiseRise: ({ event: { lowHz, highHz, durationSeconds, snrDb, open }, view, isSparks }) =>
    !isSparks &&
    highHz - lowHz >= NOISE_RISE.share * (view.highHz - view.lowHz) &&
    snrDb < NOISE_RISE.snrDb &&
    (open || durationSeconds >= NOISE_RISE.seconds),

  /** A spark's spectrum is lumpy, and now and then a lump passes for a burst. */
  lump: ({ event: { offsetSeconds, durationSeconds, snrDb, open }, view, isSparks, sparksSeconds }) =>
    !isSparks &&
    !open &&
    durationSeconds <= SPARK_SLICES * view.sliceSeconds &&
    snrDb < LUMP.snrDb &&
    offsetSeconds < sparksSeconds + LUMP.seconds,

  /** Now and then the detector parts a moment of a signal, or its switching, from the rest. */
  click({ event, view: { isSweep, sliceSeconds }, roster, isMatched }) {
    if (isMatched || isSweep || event.open || event.durationSeconds > CLICK.slices * sliceSeconds) return false;
    const covers = ({ fromHz, toHz, widthHz }: Place): boolean =>
      fromHz - widthHz / 2 < event.highHz && toHz + widthHz / 2 > event.lowHz;
    return [...roster.near(event)].some(
      ({ record: { status, kind, usualSeconds, usualDb, places } }) =>
        status !== null &&
        kind !== 'impulses' &&
        (usualSeconds ?? 0) > CLICK.lengthRatio * sliceSeconds &&
        event.peakDb < usualDb + CLICK.overDb &&
        places.some(covers),
    );
  },
};

export function isStray(setting: Setting): boolean {
  return Object.values(STRAYS).some((holds) => holds(setting));
}
