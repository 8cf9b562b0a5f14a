import { homedir } from 'node:os';
import { resolve } from 'node:path';
import type { z } from 'zod';
import { UsageError } from '../../core/errors.ts';
import { foldName, quote, suggest } from '../../core/text/suggest.ts';
import { askForUnit, looksUnitless } from './bare-hertz.ts';
import { describeIssue, pinpoint } from './issues.ts';
import { ConfigError, nest, NULL, problemAt, type Written } from './problems.ts';
import { meansNull, readScalar } from './scalars.ts';
import { quantityOf, type Shape, variantsOf, wordsOf } from './shape.ts';
import { expandShorthand } from './shorthand.ts';

const MAX_VALUES = 200_000;
const MAX_PROBLEMS = 50;

type Path = readonly PropertyKey[];
export type Values = Record<string, unknown>;

export interface InterpretOptions {
  /** Relative paths start here. Without it they stay as written. */
  folder?: string;
  /** Other names for keys, such as `freq` for `centerHz`. A dot leads into a group. */
  aliases?: ReadonlyMap<string, string>;
}

/**
 * Turns what was written into values, as a schema directs: units, yes and no, letter case, shorthand.
 * It remembers where each value stood, so that the schema's own complaints get a place too.
 */
export class Interpreter {
  readonly #problems: string[] = [];
  readonly #places = new Map<string, string>();
  #options: InterpretOptions = {};
  #valueCount = 0;
  readonly #warn: ((warning: string) => void) | undefined;

  constructor(warn?: (warning: string) => void) {
    this.#warn = warn;
  }

  /** Faults are kept for `validate` to throw. A later call's places replace an earlier one's. */
  read(written: Written, shape: Shape, options: InterpretOptions = {}): unknown {
    this.#options = options;
    return this.#read(written, shape, [], 'the config');
  }

  validate<T>(schema: z.ZodType<T>, values: unknown): T {
    const result = schema.safeParse(values, { reportInput: true });
    // A value that could not be read is absent, and has been reported once already.
    const issues = (result.error?.issues ?? [])
      .flatMap(pinpoint)
      .filter((issue) => this.#problems.length === 0 || (issue.input !== undefined && issue.code !== 'invalid_union'));
    const described = issues.map((issue) => `${this.whereIs(issue.path)}: ${describeIssue(issue)}`);
    if (result.success && this.#problems.length === 0) return result.data;
    throw new ConfigError([...this.#problems, ...described].slice(0, MAX_PROBLEMS));
  }

  /** The place of a value, or of the nearest group around it. */
  whereIs(path: Path): string {
    const place = this.#places.get(path.map(String).join('.'));
    return place ?? (path.length > 0 ? this.whereIs(path.slice(0, -1)) : 'settings');
  }

  #read(written: Written, shape: Shape, path: Path, key: string): unknown {
    const { where, value } = written;
    if (++this.#valueCount > MAX_VALUES) throw problemAt(where, `there are over ${MAX_VALUES} values. Use fewer.`);
    if (this.#problems.length >= MAX_PROBLEMS) return undefined;
    this.#places.set(path.map(String).join('.'), where);
    const variants = variantsOf(shape);
    const list = variants.find(({ type }) => type === 'array');
    const groups = variants.filter(({ type }) => type === 'object');
    if (typeof value === 'string') {
      // Any word could be a token, so in free text no word is taken for null.
      const isNull = value === NULL || (meansNull(value) && !isFreeText(variants));
      if (isNull && variants.some(({ type }) => type === 'null')) return null;
      if (value === '' || value === NULL) return undefined;
    }
    const hasOwnForm = value instanceof Map ? groups.length > 0 : variants.some(isText);
    if (list && (Array.isArray(value) || !hasOwnForm)) {
      const items = Array.isArray(value) ? value : [written];
      return items.map((item, index) => this.#read(item, list.items ?? {}, [...path, index], key));
    }
    try {
      if (Array.isArray(value)) throw new UsageError('bad-value', `${key} cannot be a list. Remove the "-" or "[ ]".`);
      const properties = Object.assign({}, ...groups.map((group) => group.properties)) as Record<string, Shape>;
      const entries = value instanceof Map ? value : expandShorthand(value, where, Object.keys(properties));
      if (!entries) return this.#readScalar(value as string, where, key, variants);
      if (groups.length === 0) throw new UsageError('bad-value', `${key} takes one value. Check the indentation.`);
      return this.#readGroup(entries, properties, path);
    } catch (error) {
      if (!(error instanceof UsageError) || error instanceof ConfigError) throw error;
      this.#problems.push(`${where}: ${error.message}`);
      return undefined;
    }
  }

  #readGroup(entries: Map<string, Written>, properties: Record<string, Shape>, path: Path): Values {
    const names = namesFor(properties, this.#options.aliases);
    const targets = new Map([...names].map(([name, target]) => [foldName(name), target]));
    const seen = new Set<string>();
    let values: Values = {};
    for (const [name, written] of entries) {
      if (this.#problems.length >= MAX_PROBLEMS) break;
      const target = targets.get(foldName(name));
      if (target === undefined || seen.has(target)) {
        const message = target ? `${target} is given twice. Remove one.` : unknownKey(name, written, names);
        this.#problems.push(`${written.where}: ${message}`);
        continue;
      }
      seen.add(target);
      const [key, ...inner] = target.split('.');
      const nested = inner.length > 0 ? nest(inner.join('.'), written) : written;
      values = mergeValues(values, { [key]: this.#read(nested, properties[key], [...path, key], key) });
    }
    return values;
  }

  #readScalar(text: string, where: string, key: string, variants: readonly Shape[]): unknown {
    const value = readScalar(text, key, variants);
    // A bare number has always been hertz here, and scripts rely on it, so it is never refused.
    if (quantityOf(key) === 'frequency' && !/[a-z]$/i.test(text.trim()) && looksUnitless(key, Number(value))) {
      this.#warn?.(`${where}: ${askForUnit(text)} Write it like ${text}M, ${text}k or ${text}Hz.`);
    }
    if (typeof value !== 'string' || !variants.some(({ format }) => format === 'path')) return value;
    const path = value.replace(/^~(?=\/)/, homedir);
    return this.#options.folder === undefined ? path : resolve(this.#options.folder, path);
  }
}

/** Groups merge key by key. Everything else, lists included, is replaced. */
export function mergeValues(base: Values, overrides: Values): Values {
  const merged = { ...base };
  for (const [key, value] of Object.entries(overrides)) {
    const old = merged[key];
    if (value !== undefined) merged[key] = isGroup(old) && isGroup(value) ? mergeValues(old, value) : value;
  }
  return merged;
}

export function isGroup(value: unknown): value is Values {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

function isFreeText(variants: readonly Shape[]): boolean {
  return variants.some((variant) => isText(variant) && !variant.format && wordsOf([variant]).length === 0);
}

function isText({ type }: Shape): boolean {
  return type === 'string';
}

/** Each key goes by its own name, by that name less its unit, and by its aliases. */
function namesFor(properties: Record<string, Shape>, aliases: InterpretOptions['aliases']): Map<string, string> {
  const keys = Object.keys(properties);
  return new Map([
    ...keys.map((key) => [key.replace(/(?:Hz|Seconds|Bytes|Db)$/, ''), key] as const),
    ...[...(aliases ?? [])].filter(([, target]) => keys.includes(target.split('.')[0])),
    ...keys.map((key) => [key, key] as const),
  ]);
}

function unknownKey(name: string, written: Written, names: Map<string, string>): string {
  if (written.value === '' && /^\d/.test(name)) return 'a comma splits a number between braces. Use a decimal point.';
  // What follows a colon or an equals sign is a value, and may be a token.
  if (/[:=]/.test(name)) return 'a key runs into its value. Write "key: value", with a space after the colon.';
  const likely = suggest(name, names.keys());
  const keys = [...new Set(names.values())];
  const choices = keys.length > 12 ? 'docs/settings.md lists them.' : `Choose from ${keys.join(', ')}.`;
  const remedy = likely === undefined ? choices : `Did you mean "${likely}"?`;
  return `${quote(name)} is not a setting here. ${remedy}`;
}
