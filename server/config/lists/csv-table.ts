import { type DecimalMark, decimalMarkOf, plainNumber } from '../../../core/text/numbers.ts';
import { quote } from '../../../core/text/suggest.ts';
import { askForUnit, isBareNumber, judgeAsHertz } from '../bare-hertz.ts';
import { locating, problemAt, type Written } from '../problems.ts';
import { quantityOf } from '../shape.ts';
import type { ListFile } from './list-file.ts';
import { type Column, findHeader, type Header, lettersOf, type TableLayout, UNIT } from './table-header.ts';
import { type Row, rowsUnder } from './table-rows.ts';

const ONLY_A_UNIT = new RegExp(`^(?:${UNIT.source})?$`);
const WORDY_HEADING = /note|comment|remark|descr|info|mod|tag|group/i;

/** One entry of a list: its texts by key, with a decimal point in every number and a unit on every frequency. */
export interface Entry {
  where: string;
  fields: Partial<Record<string, string>>;
}

export function asWritten(entries: readonly Entry[], where: string): Written {
  const value = entries.map(({ where, fields }) => ({
    where,
    value: new Map(Object.entries(fields).map(([key, value = '']) => [key, { where, value }])),
  }));
  return { where, value };
}

/** Reads a table as spreadsheets save it. Titles above the header, and columns that we do not know, are passed over. */
export function parseTable(file: ListFile, layout: TableLayout): Entry[] {
  const lines = file.text.split('\n');
  const header = findHeader(lines, file.name, layout);
  const rows = rowsUnder(header, lines, file, !layout.isUnquoted);
  const numeric = header.columns.filter(({ key }) => quantityOf(key) !== 'number');
  if (rows.length > 0 && takeUnits(rows[0], numeric)) rows.shift();
  if (rows.length === 0) throw problemAt(file.name, 'there are no rows under the header. Add one.');
  if (!layout.frequencyUnit) numeric.forEach((column) => checkForSplitNumbers(column, header, rows, file));

  const marks = new Set(rows.flatMap(({ cells }) => numeric.map(({ index }) => decimalMarkOf(cells[index] ?? ''))));
  const usual = usualMark(marks, header.delimiter);
  const entries = rows.map(({ where, cells }): Entry => {
    const textOf = (column: Column, cell = ''): string =>
      numeric.includes(column) ? locating(where, () => plainNumber(cell.replace(/^±\s*/, ''), usual)) : cell;
    return {
      where,
      fields: Object.fromEntries(header.columns.map((each) => [each.key, textOf(each, cells[each.index])])),
    };
  });
  // Only offsets from the centre of a recording are negative, and those are as small as they look.
  const areOffsets = entries.some(({ fields }) => (fields.lowHz ?? fields.centerHz)?.startsWith('-'));
  const assumed = layout.frequencyUnit ?? (areOffsets ? 'hz' : '');
  for (const { key, unit, index } of numeric) {
    const heading = { text: header.headings[index], where: `${file.name} line ${header.lineIndex + 1}` };
    if (quantityOf(key) === 'frequency') settleHertz(entries, key, unit || assumed, heading.text, file);
    else settleLevels(entries, key, { ...heading, unit }, layout.levels?.[key]);
  }
  return entries;
}

/** Whether the row holds the columns' units and no numbers. If so, the columns take them. */
function takeUnits({ cells }: Row, numeric: readonly Column[]): boolean {
  const units = numeric.map(({ index }) => lettersOf(cells[index] ?? ''));
  if (!units.some(Boolean) || !units.every((unit) => ONLY_A_UNIT.test(unit))) return false;
  numeric.forEach((column, k) => (column.unit ||= units[k]));
  return true;
}

function usualMark(proven: ReadonlySet<DecimalMark | undefined>, delimiter: string): DecimalMark | null {
  if (proven.has('.') !== proven.has(',')) return proven.has('.') ? '.' : ',';
  return delimiter === ',' && !proven.has(',') ? '.' : null;
}

/** Between commas, `12,5` is two cells, and the 5 vanishes if the next column is one that we pass over. */
function checkForSplitNumbers({ index }: Column, header: Header, rows: readonly Row[], file: ListFile): void {
  const next = header.columns.find((column) => column.index === index + 1);
  if (header.delimiter !== ',' || (next && next.key !== 'mode')) return;
  const isDigits = (cell = ''): boolean => /^\d+$/.test(cell);
  const split = rows.find(({ cells }) => /^[-−+]?\d{1,4}$/.test(cells[index]) && isDigits(cells[index + 1]));
  if (!split) return;
  const [whole, fraction] = split.cells.slice(index);
  const message = `"${whole},${fraction}" may be one number or two cells. Write ${whole}.${fraction}, or ${whole}.0,${fraction}.`;
  if (WORDY_HEADING.test(header.headings[index + 1])) throw problemAt(split.where, message);
  if (!rows.every(({ cells }) => isDigits(cells[index + 1]))) file.warn(`${split.where}: ${message}`);
}

function settleHertz(entries: Entry[], key: string, unit: string, heading: string, file: ListFile): void {
  let hasWarned = false;
  for (const { where, fields } of entries) {
    const text = fields[key] ?? '';
    if (!isBareNumber(text)) continue;
    fields[key] = text + (unit || 'hz');
    const verdict = unit ? 'likely' : judgeAsHertz(key, Number(text));
    const remedy = `Give the unit in the heading, as in ${quote(`${heading} (${key === 'widthHz' ? 'kHz' : 'MHz'})`)}.`;
    if (verdict === 'absurd') throw problemAt(where, `${text} has no unit, and is unlikely to be Hz. ${remedy}`);
    if (verdict === 'doubtful' && !hasWarned) file.warn(`${where}: ${askForUnit(text)} ${remedy}`);
    hasWarned ||= verdict === 'doubtful';
  }
}

function settleLevels(
  entries: Entry[],
  key: string,
  heading: { where: string; unit: string },
  { units, advice } = { units: [] as readonly string[], advice: 'Give it in dB.' },
): void {
  const check = (unit: string, where: string): void => {
    if (['', 'db', ...units].includes(unit)) return;
    const shown = unit
      .replace('db', 'dB')
      .replace('fs', 'FS')
      .replace('v', 'V')
      .replace(/(?<=.)(per)?hz$/, '/Hz');
    throw problemAt(where, `${key.replace(/Db$/, '')} cannot be in ${shown}. ${advice}`);
  };
  check(heading.unit, heading.where);
  for (const { where, fields } of entries) {
    const [, number = fields[key], unit = ''] = /^([-+\d.]+)\s*(db.*)$/i.exec(fields[key] ?? '') ?? [];
    check(lettersOf(unit), where);
    fields[key] = number;
  }
}
