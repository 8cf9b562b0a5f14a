import { CONFIDENCE } from './estimates.ts';

/** What every query of the tiers takes. */
export interface RangeQuery {
  receiver: string;
  fromMs: number;
  toMs: number;
  /** The channels to give, by name; all if it is left out. */
  channels?: string[];
  cursor?: string;
}

export function isoTime(timeMs: number): string {
  return new Date(timeMs).toISOString();
}

/** How every answer begins. */
export function heading(
  receiver: string,
  { fromMs, toMs }: { fromMs: number; toMs: number },
): { receiver: string; from: string; to: string; confidence: number } {
  return { receiver, from: isoTime(fromMs), to: isoTime(toMs), confidence: CONFIDENCE };
}
