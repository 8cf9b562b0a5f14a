import { UsageError } from '../../core/errors.ts';
import { HERTZ_UNITS } from '../../core/text/figures.ts';
import { parseHz, scaleFor } from '../../core/units.ts';

const BARE_NUMBER = /^[+-]?(\d+\.?\d*|\.\d+)$/;

/** As on the command line, but a short bare number keeps the field's unit: 433.92 over 434 MHz means MHz. */
export function parseFrequency(text: string, presentHz: number): number {
  const isShort = BARE_NUMBER.test(text) && Math.abs(Number(text)) < 10_000;
  return parseHz(isShort ? text + scaleFor(presentHz, HERTZ_UNITS)[1] : text);
}

/** A level or a gain, with or without its unit. */
export function parseDb(text: string): number {
  const digits = text.replace(/\s*db\S*$/i, '');
  if (BARE_NUMBER.test(digits)) return Number(digits);
  throw new UsageError('bad-level', `${JSON.stringify(text)} is not a number of dB. Write it like 20 or -62.5.`);
}
