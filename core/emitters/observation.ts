import type { FrequencyRange } from '../model/detection-settings.ts';
import type { Modulation, Picture } from '../model/emitter.ts';
import type { Estimate } from '../model/estimate.ts';
import type { DetectedEvent } from '../model/event.ts';

/** How far the analysis has come, and what it watches. It is the only clock that emitters have. */
export interface Progress extends FrequencyRange {
  /** On the clock of events. */
  offsetSeconds: number;
  /** The same moment in Unix time; null if unknown. */
  timeMs: number | null;
  /** Since the progress before, without gaps. */
  watchedSeconds: number;
  binHz: number;
  sliceSeconds: number;
  isSweep: boolean;
  confidence: number;
}

/** What a stretch of IQ is, or why that cannot be said. */
export interface Verdict {
  modulation: Modulation | null;
  evidence: string[];
}

/** What was seen of an event beyond its figures. */
export interface Look {
  picture: Picture | null;
  verdict?: Verdict;
  /** For a broadband event that is a train of sparks. */
  impulses?: { perSecond: number; periodSeconds: Estimate | null };
}

/** An event, as far as it tells one transmitter from another. */
export interface Shape {
  centerHz: number;
  widthHz: number;
  peakHz: number;
  peakDb: number;
  startSeconds: number;
  durationSeconds: number;
  /** Noise cannot have made it, and its edges are its own. */
  isClear: boolean;
  /** Both its start and its end were seen. */
  isWhole: boolean;
}

type Found = Omit<DetectedEvent, 'sequence'>;

/** The taper makes a bare carrier this wide. */
export const LINE_BINS = 3;
/** Sparks and a rise of the noise cover this much of the band. A receiver's filter takes the rest. */
export const WHOLE_BAND = 0.8;
const CLEAR_SNR_DB = 6;
/** A key click or a stray spark is this brief. */
const BRIEF = { seconds: 0.005, snrDb: 9 };
/** The log of the odds against noise. The false events that the detector allows reach about 30. */
const CLEAR_LOG_ODDS = 80;

export function shapeOf(event: Found, binHz: number): Shape {
  const { peakHz, peakDb, durationSeconds, occupiedBandwidthHz } = event;
  const { lowHz, highHz } = ownEdgesOf(event);
  const widthHz = Math.max(LINE_BINS * binHz, Math.min(highHz - lowHz, occupiedBandwidthHz));
  // The edges of a strong signal lie far out on its skirts, where a neighbour or a key click moves them.
  const middleHz = highHz - lowHz <= (LINE_BINS + 1) * binHz ? peakHz : (lowHz + highHz) / 2;
  const snr = 10 ** (event.snrDb / 10);
  const logOdds = Math.max(1, durationSeconds * (highHz - lowHz)) * (snr - Math.log1p(snr));
  return {
    centerHz: Math.min(peakHz + widthHz / 2, Math.max(peakHz - widthHz / 2, middleHz)),
    widthHz,
    peakHz,
    peakDb,
    startSeconds: event.offsetSeconds,
    durationSeconds,
    isClear: event.snrDb >= (durationSeconds < BRIEF.seconds ? BRIEF.snrDb : CLEAR_SNR_DB) && logOdds >= CLEAR_LOG_ODDS,
    isWhole: !event.open && !event.tags.includes('truncated'),
  };
}

/** An event whose middle lies outside its body has taken in something far weaker on one side, which is left out. */
function ownEdgesOf({ lowHz, highHz, body }: Found): FrequencyRange {
  const middleHz = (lowHz + highHz) / 2;
  if (!body || (body.lowHz <= middleHz && middleHz <= body.highHz)) return { lowHz, highHz };
  const reachHz = Math.min(body.lowHz - lowHz, highHz - body.highHz);
  return { lowHz: body.lowHz - reachHz, highHz: body.highHz + reachHz };
}

export function areAlike(a: number, b: number, ratio: number): boolean {
  return a <= ratio * b && b <= ratio * a;
}

export function quantile(values: ArrayLike<number>, share: number): number {
  return Float64Array.from(values).sort()[Math.min(values.length - 1, Math.floor(share * values.length))];
}

export function median(values: ArrayLike<number>): number {
  return quantile(values, 0.5);
}
