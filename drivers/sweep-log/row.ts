/** One hop, as a log has it. */
export interface Row {
  /** Unix time. */
  timeMs: number;
  /** Level k is centred on firstHz + k·stepHz. */
  firstHz: number;
  stepHz: number;
  /** As they were written, and NaN where one is missing. */
  levels: Float32Array;
}

/** The program that wrote a log. */
export interface Writer {
  name: string;
  /** None of them says which zone its times are in. */
  clock: 'local' | 'UTC';
}

/** Turns the lines of one log into rows. */
export interface RowParser {
  /** Null until the first row. */
  readonly writer: Writer | null;
  /** Takes a line without its line feed, which the last one may lack. A row may need many lines. */
  read(line: Buffer, isEnded: boolean): Row | 'unreadable' | null;
  /** The row that was still open at the end of the log. */
  finish(): Row | null;
}

/** A time such as `2026-03-29 14:05:09.25`, as a pattern with its seven numbers in groups. */
export function timePattern(separator: string): string {
  return String.raw`(\d{4})-(\d\d)-(\d\d)${separator}(\d\d?):(\d\d):(\d\d)([.,]\d{3,9})?`;
}

const HOUR_MS = 3_600_000;

/** From the groups of `timePattern`. In the hour that autumn repeats, it is the reading that follows `afterMs`. */
export function timeOf(groups: readonly (string | undefined)[], clock: Writer['clock'], afterMs = -Infinity): number {
  const [year, month, day, hour, minute, second] = groups.map(Number);
  const fractionMs = 1000 * Number(`0.${groups[6]?.slice(1) ?? ''}`);
  if (clock === 'UTC') return Date.UTC(year, month - 1, day, hour, minute, second) + fractionMs;
  const timeMs = new Date(year, month - 1, day, hour, minute, second).getTime() + fractionMs;
  const isRepeated = timeMs < afterMs - HOUR_MS / 60 && new Date(timeMs + HOUR_MS).getHours() === hour;
  return isRepeated ? timeMs + HOUR_MS : timeMs;
}

/** As C, Python and Windows print what is not a number, such as `-nan`, `-inf` and `-1.#J`. */
const NO_LEVEL = /^(?:[+-]?(?:nan(?:\(\w*\))?|inf(?:inity)?|1\.#[a-z$]+\d*))?$/i;

/** NaN for a level that is missing, and null for text that is no level at all. */
export function levelOf(text: string): number | null {
  if (NO_LEVEL.test(text)) return NaN;
  return /^[+-]?(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?$/i.test(text) ? Number(text) : null;
}
