import { UsageError } from '../../core/errors.ts';
import { parseBytes, parseNumber, plainNumber } from '../../core/text/numbers.ts';
import { foldName, quote, suggest } from '../../core/text/suggest.ts';
import { parseHz, parseSeconds } from '../../core/units.ts';
import { type Quantity, quantityOf, type Shape, wordsOf } from './shape.ts';

const TRUE_WORDS = ['true', 'yes', 'on', 'y', '1'];
const FALSE_WORDS = ['false', 'no', 'off', 'n', '0'];
const NULL_WORDS = ['null', 'none', 'off'];

const NAME_KEYS = ['name', 'detailed'];

const PARSERS: Record<Quantity, (text: string) => number> = {
  frequency: parseHz,
  duration: parseSeconds,
  size: parseBytes,
  dB: parseLevel,
  number: (text) => (text.endsWith('%') ? parseNumber(text, '%') / 100 : parseNumber(text)),
};

/** Advice to drop the unit would turn a level of one kind into another. */
function parseLevel(text: string): number {
  const unit = /(?<=[\d\s])db[a-zµ/]+$/i.exec(text.trim())?.[0];
  if (unit === undefined) return parseNumber(text, 'dB');
  const units = "A channel's threshold is in dBFS, and other thresholds and masks in dBFS/Hz, also when calibrated";
  throw new UsageError('bad-number', `${quote(text)} must be a plain number of dB. ${units}: convert it if need be.`);
}

export function readBoolean(text: string): boolean | undefined {
  const word = text.trim().toLowerCase();
  if (TRUE_WORDS.includes(word)) return true;
  return FALSE_WORDS.includes(word) ? false : undefined;
}

export function meansNull(text: string): boolean {
  return NULL_WORDS.includes(text.trim().toLowerCase());
}

/** What a text means for the setting of this name, which may take any of these forms. */
export function readScalar(text: string, key: string, variants: readonly Shape[]): string | number | boolean {
  const allows = (...types: string[]): boolean => variants.some(({ type }) => types.includes(String(type)));
  const words = wordsOf(variants);
  const word = words.find((candidate) => foldName(candidate) === foldName(text));
  if (word !== undefined) return word;
  if (variants.some((variant) => variant.type === 'string' && wordsOf([variant]).length === 0)) {
    // An accent can be typed in two ways, which must not make two names. A path must stay as it is.
    return NAME_KEYS.includes(key) ? text.normalize() : text;
  }
  const isNumeric = allows('number', 'integer');
  const truth = allows('boolean') && !(isNumeric && /\d/.test(text)) ? readBoolean(text) : undefined;
  if (truth !== undefined) return truth;
  const likely = suggest(text, words);
  if (isNumeric && likely === undefined) return PARSERS[quantityOf(key)](plainNumber(text));
  const choices = allows('boolean') ? [...words, 'true', 'false'] : words;
  if (choices.length === 0) throw new UsageError('bad-value', `${key} is a group of settings, each as "key: value".`);
  const remedy = likely === undefined ? `Choose from ${choices.join(', ')}.` : `Did you mean "${likely}"?`;
  throw new UsageError('bad-value', `${quote(text)} is not a choice for ${key}. ${remedy}`);
}
