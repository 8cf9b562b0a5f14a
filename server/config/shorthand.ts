import { UsageError } from '../../core/errors.ts';
import { quote } from '../../core/text/suggest.ts';
import type { Written } from './problems.ts';
import { readBoolean } from './scalars.ts';

/** The first whose fields a group has is its shorthand. A group with a name starts with `NAME=`. */
const SHORTHANDS = [
  { fields: ['startHz', 'spacingHz', 'count', 'widthHz'], least: 3, form: 'START:SPACING:COUNT', like: '118M:25k:40' },
  { fields: ['lowHz', 'highHz', 'limitDb'], least: 3, form: 'LOW:HIGH:LIMIT', like: '88M:108M:-90' },
  { fields: ['lowHz', 'highHz', 'binHz'], least: 2, form: 'LOW:HIGH', like: '88M:108M' },
  { fields: ['lowHz', 'highHz'], least: 2, form: 'LOW:HIGH', like: '433.8M:434M' },
];

/** The entries that one text stands for in a group with these keys, or null if the group has no shorthand. */
export function expandShorthand(text: string, where: string, keys: readonly string[]): Map<string, Written> | null {
  if (keys.includes('enabled') && readBoolean(text) !== undefined)
    return new Map([['enabled', { where, value: text }]]);
  if (keys.includes('url')) return new Map([['url', { where, value: text }]]);
  const shorthand = SHORTHANDS.find(({ fields }) => fields.every((field) => keys.includes(field)));
  if (!shorthand) return null;
  const { fields, least, form, like } = shorthand;
  const isNamed = keys.includes('name');
  const split = isNamed ? text.lastIndexOf('=') : -1;
  const parts = text.slice(split + 1).split(':');
  if (parts.length < least || parts.length > fields.length || parts.includes('') || (isNamed && split < 1)) {
    const remedy = isNamed ? `NAME=${form}, like mine=${like}` : `${form}, like ${like}`;
    throw new UsageError('bad-value', `${quote(text)} is not in the form ${remedy}.`);
  }
  const entries = new Map(parts.map((value, k): [string, Written] => [fields[k], { where, value }]));
  return isNamed ? entries.set('name', { where, value: text.slice(0, split).trim() }) : entries;
}
