import { quote, suggest } from '../../../core/text/suggest.ts';
import { problemAt } from '../problems.ts';
import { quantityOf } from '../shape.ts';

const DELIMITERS = [',', ';', '\t', '|'];
const MAX_TITLE_ROWS = 20;

export interface TableLayout {
  /** For each key, the headings that it goes by, in lower case and without their unit. Of texts, the first is preferred. */
  columns: Record<string, readonly string[]>;
  /** A table must have every key of one of these sets. */
  needs: readonly (readonly string[])[];
  /** A header row, for messages. */
  example: string;
  /** For a table that a program wrote: the unit of its frequencies. Its other headings are then no slips of the pen. */
  frequencyUnit?: 'hz' | 'mhz';
  /** Its cells are never quoted, and may hold quotes. */
  isUnquoted?: boolean;
  /** For a column of levels: the units that it may have beside dB, and what to say of any other. */
  levels?: Record<string, { units: readonly string[]; advice: string }>;
}

export interface Column {
  index: number;
  key: string;
  /** From the heading, such as `mhz`. */
  unit: string;
}

export interface Header {
  delimiter: string;
  lineIndex: number;
  headings: string[];
  columns: Column[];
}

export const UNIT = /[kmg]?hz|db(?:m|fs|[uµμ]v)?(?:(?:per)?hz)?/;
const STEM_AND_UNIT = new RegExp(`^(.{2,}?)(?:in(?=[kmg]?hz$))?(${UNIT.source})$`);

export function lettersOf(text: string): string {
  return text.toLowerCase().replace(/[^\p{L}\d]/gu, '');
}

/** `Low (MHz)`, `low_mhz` and `lowMHz` all give `low` and `mhz`. */
function splitHeading(heading: string): { stem: string; unit: string } {
  const word = lettersOf(heading);
  const [, stem = word, unit = ''] = STEM_AND_UNIT.exec(word.slice(0, 60)) ?? [];
  return { stem, unit };
}

/** Of `Channel` and `Name`, one is the name. Two columns of one figure are both kept, to be refused. */
function columnsIn(headings: readonly string[], layout: TableLayout): Column[] {
  const found = headings.flatMap((heading, index) => {
    const { stem, unit } = splitHeading(heading);
    const match = Object.entries(layout.columns).find(([, names]) => names.includes(stem));
    return match ? [{ index, key: match[0], unit, rank: match[1].indexOf(stem) }] : [];
  });
  const isOutranked = ({ key, rank }: (typeof found)[number]): boolean =>
    quantityOf(key) === 'number' && found.some((other) => other.key === key && other.rank < rank);
  return found.filter((column) => !isOutranked(column));
}

/** The header row is found by its headings, and sets the delimiter. */
export function findHeader(lines: readonly string[], name: string, layout: TableLayout): Header {
  const unquote = (cell: string): string =>
    cell
      .trim()
      .replace(/^"(.*)"$/, '$1')
      .trim();
  const filled = [...lines.entries()].filter(([, line]) => line !== '');
  const candidates = filled.slice(0, MAX_TITLE_ROWS + 1).flatMap(([lineIndex, line]) =>
    DELIMITERS.map((delimiter) => {
      const headings = line.split(delimiter, 1000).map(unquote);
      return { delimiter, lineIndex, headings, columns: columnsIn(headings, layout) };
    }),
  );
  const lacks = (columns: readonly Column[]): string[] =>
    layout.needs
      .map((keys) => keys.filter((key) => !columns.some((column) => column.key === key)))
      .sort((a, b) => a.length - b.length)[0];
  const header =
    candidates.find(({ columns }) => lacks(columns).length === 0) ??
    candidates.toSorted((a, b) => b.columns.length - a.columns.length).at(0);
  if (!header?.columns.length)
    throw problemAt(name, `there is no header row. Start the table with "${layout.example}".`);
  const where = `${name} line ${header.lineIndex + 1}`;
  checkHeadings(header, where, layout);
  const missing = lacks(header.columns).at(0);
  if (missing === undefined) return header;
  throw problemAt(
    where,
    `there is no "${layout.columns[missing][0]}" column. Write the header as "${layout.example}".`,
  );
}

/** Other columns are welcome, but one that is nearly ours would be lost without a word. */
function checkHeadings({ headings, columns }: Header, where: string, layout: TableLayout): void {
  const twice = columns.find(({ key }, k) => columns.findIndex((column) => column.key === key) < k);
  if (twice) throw problemAt(where, `two columns give ${twice.key}. Rename ${quote(headings[twice.index])}.`);
  if (layout.frequencyUnit) return;
  // "Code" and "Model" are no misspelt "mode".
  const unused = Object.entries(layout.columns)
    .filter(([key]) => key !== 'mode' && !columns.some((column) => column.key === key))
    .map(([, names]) => names[0]);
  for (const heading of headings.filter((_, index) => !columns.some((column) => column.index === index))) {
    const likely = suggest(splitHeading(heading).stem, unused);
    if (likely !== undefined) throw problemAt(where, `${quote(heading)} is not a column. Did you mean "${likely}"?`);
  }
}
